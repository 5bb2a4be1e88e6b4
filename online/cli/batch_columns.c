#include "online/cli/batch_columns.h"

#include <math.h>
#include <string.h>

#include "common/defaults.h"
#include "common/text/words.h"

#define SETS(member)                                                                               \
    offsetof(kerrnit_batch_row, member), offsetof(kerrnit_inspiral_parameters, member)

/* A column that is added here is no longer refused for the option or the look-alike of its name. */
static const struct {
    wanted_column column;
    size_t in_row, in_shared;
} row_columns[] = {
    {{.name = "p0", .kind = QUANTITY_LENGTH, ALIASES("p\u2080")}, SETS(p0)},
    {{.name = "e0", ALIASES("e\u2080")}, SETS(e0)},
    {{.name = "mass_ratio"}, SETS(mass_ratio)},
    {{.name = "qr0", .optional = true, .kind = QUANTITY_ANGLE, ALIASES("qr\u2080")}, SETS(qr0)},
    {{.name = "phi0",
      .optional = true,
      .kind = QUANTITY_ANGLE,
      ALIASES("\u03c60", "\u03d50", "\u03c6\u2080", "\u03d5\u2080", "phi\u2080", "varphi0")},
     SETS(phi0)},
    {{.name = "t_end", .optional = true, .kind = QUANTITY_TIME}, SETS(t_end)}};

/* The units and other names of options. */
static const wanted_column option_columns[] = {
    {.name = "a", ALIASES("spin", "a*", "a_star", "a1", "chi", "chi1")},
    {.name = "x0", ALIASES("x", "xI0", "xI", "Y0", "cos_iota", "cos_iota0")},
    {.name = "qz0", .kind = QUANTITY_ANGLE, ALIASES("q_theta0", "Phi_theta0")},
    {.name = "mass", .kind = QUANTITY_MASS, ALIASES("M", "m1")},
    {.name = "duration", .kind = QUANTITY_TIME},
    {.name = "p-end", .kind = QUANTITY_LENGTH, ALIASES("p_final", "p_stop", "p_min")},
    {.name = "tolerance", ALIASES("tol")}};

static const char end_advice[] = "the time to stop at is t_end";
static const char phase_advice[] = "the starting phases are qr0 and phi0";

/* What other codes call a run's parameters. */
static const look_alike look_alikes[] = {
    {{.name = "t_max",
      .kind = QUANTITY_TIME,
      ALIASES("t_final", "t_stop", "t_obs", "end_time", "final_time", "time")},
     end_advice,
     false},
    {{.name = "Phi_r0", .kind = QUANTITY_ANGLE}, phase_advice, true},
    {{.name = "Phi_phi0", .kind = QUANTITY_ANGLE}, phase_advice, true},
    {{.name = "inclination", .kind = QUANTITY_ANGLE, ALIASES("iota", "iota0")},
     "--x0 sets the inclination of every row",
     true},
    {{.name = "e_final", ALIASES("e_end")}, "a run starts from p0 and e0", false},
    {{.name = "chi2", ALIASES("a2", "spin2")}, "the secondary has no spin", true}};

/* A batch's own results. On their own, some look like a run's parameters. */
enum { RESULT_STOP, RESULT_T, RESULT_PHI_R, RESULT_PHI_PHI, RESULT_P, RESULT_E, RESULT_COUNT };
static const look_alike results[RESULT_COUNT] = {
    {{.name = "stop"}, NULL, false},
    {{.name = "t", .kind = QUANTITY_TIME}, end_advice, false},
    {{.name = "Phi_r", .kind = QUANTITY_ANGLE}, phase_advice, true},
    {{.name = "Phi_phi", .kind = QUANTITY_ANGLE}, phase_advice, true},
    {{.name = "p"}, NULL, false},
    {{.name = "e"}, NULL, false}};

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
enum { ROW_COLUMNS = COUNT(row_columns), FIRST_RESULT = ROW_COLUMNS };

static void watch(batch_columns *self, wanted_column column, const field *option,
                  const look_alike *other) {
    if (self->count == WANTED_COLUMN_LIMIT - 1 || header_knows(column.name, self->wanted))
        return;
    column.optional = column.watched = true;
    self->options[self->count] = option;
    self->look_alikes[self->count] = other;
    self->wanted[self->count++] = column;
}

static void watch_options(batch_columns *self, const field *options) {
    for (const field *option = options; option->name; option++) {
        wanted_column column = {.name = option->name};
        for (int i = 0; i < COUNT(option_columns); i++)
            if (strcmp(option_columns[i].name, option->name) == 0)
                column = option_columns[i];
        watch(self, column, option, NULL);
    }
}

static run_options complete_options(const run_options *options, const run_setup *setup) {
    run_options own = *options;
    if (setup->force) {
        own.a = kerrnit_force_describe(setup->force).a;
        own.part = kerrnit_part_name(kerrnit_force_describe(setup->force).part);
    } else {
        const kerrnit_tables_info info = kerrnit_tables_describe(setup->tables);
        own.a = info.a;
        own.part = kerrnit_part_name(info.part);
        own.force = info.force;
    }
    own.method = kerrnit_method_name(setup->parameters.method);
    if (!own.parameters.initial)
        own.parameters.initial =
            setup->force ? KERRNIT_INITIAL_OSCULATING : KERRNIT_INITIAL_AVERAGED;
    if (isnan(own.parameters.tolerance))
        own.parameters.tolerance = DEFAULT_TOLERANCE;
    return own;
}

void batch_columns_init(batch_columns *self, const run_options *options, const run_setup *setup) {
    *self = (batch_columns){.setup = setup, .own = complete_options(options, setup)};
    self->request.columns = self->wanted;
    for (; self->count < ROW_COLUMNS; self->count++)
        self->wanted[self->count] = row_columns[self->count].column;
    for (int i = 0; i < RESULT_COUNT; i++)
        watch(self, results[i].column, NULL, &results[i]);
    watch_options(self, run_source_fields);
    watch_options(self, run_start_fields);
    watch_options(self, run_end_fields);
    for (int i = 0; i < COUNT(look_alikes); i++)
        watch(self, look_alikes[i].column, NULL, &look_alikes[i]);
}

static kerrnit_status read_cell(const batch_columns *self, const text_table *table, int column,
                                double *value, kerrnit_error *error) {
    if (self->wanted[column].kind != QUANTITY_TIME)
        return text_table_number(table, column, value, error);
    time_value time;
    *value = NAN;
    TRY(text_table_time(table, column, &time, error));
    if (isnan(time.value) || time_in_M(time, self->setup->mass, value, error) == KERRNIT_OK)
        return KERRNIT_OK;
    return text_table_blame(table, error);
}

kerrnit_status batch_columns_read(const batch_columns *self, const text_table *table,
                                  kerrnit_batch_row *row, kerrnit_error *error) {
    *row = (kerrnit_batch_row){0};
    kerrnit_status status = KERRNIT_OK;
    for (int column = 0; column < ROW_COLUMNS; column++) {
        double *value = (double *)((char *)row + row_columns[column].in_row);
        if (read_cell(self, table, column, value, status ? NULL : error) != KERRNIT_OK)
            status = KERRNIT_BAD_INPUT;
        else if (isnan(*value))
            memcpy(value, (const char *)&self->setup->parameters + row_columns[column].in_shared,
                   sizeof *value);
    }
    return status;
}

static bool is_same_text(const char *cell, const char *own) {
    double given, used;
    return own && (same_name(cell, own) ||
                   (number_parse(cell, &given, NULL) == KERRNIT_OK &&
                    number_parse(own, &used, NULL) == KERRNIT_OK && given == used));
}

static bool repeats_option(const batch_columns *self, const text_table *table, int column) {
    const field *option = self->options[column];
    const char *cell = text_table_cell(table, column);
    const void *own = (const char *)&self->own + option->offset;
    if (option->type == FIELD_NUMBER) {
        double value;
        return text_table_number(table, column, &value, NULL) == KERRNIT_OK &&
               value == *(const double *)own;
    }
    if (option->type == FIELD_TEXT)
        return is_same_text(cell, *(const char *const *)own);
    run_options changed = self->own;
    const size_t size = option->type == FIELD_FLAG ? sizeof(bool) : sizeof(int);
    return option->type != FIELD_TIME && field_set(option, cell, &changed, NULL) == KERRNIT_OK &&
           memcmp((char *)&changed + option->offset, own, size) == 0;
}

static bool holds_results(const header_map *names) {
    const found_column *found = names->columns + FIRST_RESULT;
    bool others = false;
    for (int i = RESULT_T + 1; i < RESULT_COUNT; i++)
        others |= found[i].place >= 0;
    return found[RESULT_STOP].place >= 0 || (found[RESULT_T].place >= 0 && others);
}

static bool is_harmless(const batch_columns *self, const text_table *table, int column,
                        const kerrnit_batch_row *row) {
    const header_map *names = text_table_header(table);
    const wanted_column *wanted = &self->wanted[column];
    const look_alike *other = self->look_alikes[column];
    if (!other) {
        /* A catalogue's M or m1 could matter only to a time with a unit, which needs --mass. */
        const bool is_note = wanted->kind == QUANTITY_MASS && isnan(self->setup->mass) &&
                             names->columns[column].name != wanted->name;
        return is_note || repeats_option(self, table, column);
    }
    if (!other->advice || (column < FIRST_RESULT + RESULT_COUNT && holds_results(names)))
        return true;
    double value;
    return other->zero_by_default && row->qr0 == 0 && row->phi0 == 0 &&
           self->own.parameters.x0 == 1 &&
           text_table_number(table, column, &value, NULL) == KERRNIT_OK && value == 0;
}

kerrnit_status batch_columns_check(const batch_columns *self, const text_table *table,
                                   const kerrnit_batch_row *row, kerrnit_error *error) {
    for (int column = ROW_COLUMNS; column < self->count; column++) {
        const char *cell = text_table_cell(table, column);
        if (!*cell || is_harmless(self, table, column, row))
            continue;
        const char *name = text_table_header(table)->columns[column].name;
        if (self->options[column])
            error_write(error,
                        "a row cannot set %s, and '%.40s' is not what this run uses; --%s holds "
                        "for a whole batch. If the column is only a note, rename it",
                        name, cell, self->options[column]->name);
        else
            error_write(error, "a row cannot set %s: %s. If the column is only a note, rename it",
                        name, self->look_alikes[column]->advice);
        return text_table_blame(table, error);
    }
    return KERRNIT_OK;
}
