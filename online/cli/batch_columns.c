#include "online/cli/batch_columns.h"

#include <math.h>
#include <string.h>

#include "common/defaults.h"
#include "common/text/words.h"

#define SETS(member) offsetof(batch_row, member)

/* These lie close to the names of users' own columns, such as mass2 and duration_error. */
#define WATCHED .optional = true, .watched = true

enum {
    P0,
    E0,
    MASS_RATIO,
    QR0,
    PHI0,
    PHI_R0,
    PHI_PHI0,
    SPIN,
    CHI2,
    MASS,
    DURATION,
    E_FINAL,
    T_END,
    ROW_COLUMNS
};

/* A column that is added here is no longer refused for the option or the look-alike of its name.
   The mass comes before the times, which need it. */
static const struct {
    wanted_column column;
    size_t offset;
} row_columns[ROW_COLUMNS] = {
    [P0] = {{.name = "p0", .kind = QUANTITY_LENGTH, ALIASES("p\u2080"), .stand_in = DURATION},
            SETS(run.p0)},
    [E0] = {{.name = "e0", ALIASES("e\u2080"), .stand_in = E_FINAL}, SETS(run.e0)},
    [MASS_RATIO] = {{.name = "mass_ratio"}, SETS(run.mass_ratio)},
    [QR0] = {{.name = "qr0", .optional = true, .kind = QUANTITY_ANGLE, ALIASES("qr\u2080")},
             SETS(run.qr0)},
    [PHI0] = {{.name = "phi0",
               .optional = true,
               .kind = QUANTITY_ANGLE,
               ALIASES("\u03c60", "\u03d50", "\u03c6\u2080", "\u03d5\u2080", "phi\u2080",
                       "varphi0")},
              SETS(run.phi0)},
    [PHI_R0] = {{.name = "Phi_r0", WATCHED, .kind = QUANTITY_ANGLE}, SETS(run.Phi_r0)},
    [PHI_PHI0] = {{.name = "Phi_phi0", WATCHED, .kind = QUANTITY_ANGLE}, SETS(run.Phi_phi0)},
    [SPIN] = {{.name = "a", WATCHED, ALIASES("spin", "a*", "a_star", "a1", "chi", "chi1")},
              SETS(run.a)},
    [CHI2] = {{.name = "chi2", WATCHED, ALIASES("a2", "spin2")}, SETS(run.chi2)},
    [MASS] = {{.name = "mass", WATCHED, .kind = QUANTITY_MASS}, SETS(mass)},
    [DURATION] = {{.name = "duration", WATCHED, .kind = QUANTITY_TIME}, SETS(run.duration)},
    [E_FINAL] = {{.name = "e_final", WATCHED, ALIASES("e_end")}, SETS(run.e_final)},
    [T_END] = {{.name = "t_end", .optional = true, .kind = QUANTITY_TIME}, SETS(run.t_end)}};
_Static_assert(E_FINAL - SPIN + 1 == ECHO_LIMIT, "the echoed columns must lie together");

/* The units and other names of options. */
static const wanted_column option_columns[] = {
    {.name = "x0", ALIASES("x", "xI0", "xI", "Y0", "cos_iota", "cos_iota0")},
    {.name = "qz0", .kind = QUANTITY_ANGLE, ALIASES("q_theta0", "Phi_theta0")},
    {.name = "p-end", .kind = QUANTITY_LENGTH, ALIASES("p_final", "p_stop", "p_min")},
    {.name = "tolerance", ALIASES("tol")}};

static const char end_advice[] = "the time to stop at is t_end";
static const char phase_advice[] = "the starting phases are Phi_r0 and Phi_phi0";

/* What other codes call a run's parameters. */
static const look_alike look_alikes[] = {
    {{.name = "t_max",
      .kind = QUANTITY_TIME,
      ALIASES("t_final", "t_stop", "t_obs", "end_time", "final_time", "time")},
     end_advice,
     false},
    {{.name = "inclination", .kind = QUANTITY_ANGLE, ALIASES("iota", "iota0")},
     "--x0 sets the inclination of every row",
     true},
    /* Names are read in any case, and m is often the secondary's. */
    {{.name = "M", .kind = QUANTITY_MASS, ALIASES("m1")},
     "the primary's mass is the column mass",
     false}};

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
enum { FIRST_RESULT = ROW_COLUMNS };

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
    own.part = kerrnit_part_name(setup->source.part);
    own.force = setup->force ? own.force : setup->source.spec;
    own.method = kerrnit_method_name(setup->parameters.method);
    own.parameters.initial = setup->initial;
    own.parameters.conservative_scale = setup->parameters.conservative_scale;
    if (isnan(own.tables.pn_order) && setup->parameters.method == KERRNIT_NIT &&
        kerrnit_tables_describe(setup->tables).invariant)
        own.tables.pn_order = DEFAULT_PN_ORDER;
    if (isnan(own.parameters.tolerance))
        own.parameters.tolerance = DEFAULT_TOLERANCE;
    return own;
}

void batch_columns_init(batch_columns *self, const run_options *options, const run_setup *setup) {
    *self =
        (batch_columns){.preset = {kerrnit_population_defaults(&setup->parameters), setup->mass},
                        .setup = setup,
                        .own = complete_options(options, setup)};
    self->request.columns = self->wanted;
    for (; self->count < ROW_COLUMNS; self->count++)
        self->wanted[self->count] = row_columns[self->count].column;
    self->wanted[P0].optional = !isnan(options->duration.value);
    self->wanted[E0].optional = !isnan(options->parameters.e_final);
    for (int i = 0; i < RESULT_COUNT; i++)
        watch(self, results[i].column, NULL, &results[i]);
    watch_options(self, table_fields);
    watch_options(self, run_source_fields);
    watch_options(self, run_start_fields);
    watch_options(self, run_end_fields);
    for (int i = 0; i < COUNT(look_alikes); i++)
        watch(self, look_alikes[i].column, NULL, &look_alikes[i]);
}

static bool has_column(const text_table *table, int column) {
    return text_table_header(table)->columns[column].place >= 0;
}

/* A batch's own output has nan where its input had an empty cell. */
static bool is_empty(const text_table *table, int column) {
    const char *cell = text_table_cell(table, column);
    return !*cell || (column >= MASS && column <= E_FINAL && same_name(cell, "nan"));
}

static kerrnit_status read_time(const batch_columns *self, const text_table *table, int column,
                                batch_row *row, double *value, kerrnit_error *error) {
    time_value time = column == T_END ? self->own.t_end : self->own.duration;
    if (!is_empty(table, column))
        TRY(text_table_time(table, column, &time, error));
    if (column == DURATION)
        row->run.duration_has_unit = !time.is_bare;
    if (isnan(time.value) || time_in_M(time, row->mass, value, NULL) == KERRNIT_OK)
        return KERRNIT_OK;
    return bad_row(
        table, error,
        "a time with a unit needs --mass or the column mass, the primary's in solar masses");
}

static double *cell_value(batch_row *row, int column) {
    return (double *)((char *)row + row_columns[column].offset);
}

/* Leaves the value alone where nothing gives one. */
static kerrnit_status read_cell(const batch_columns *self, const text_table *table, int column,
                                batch_row *row, kerrnit_error *error) {
    double *value = cell_value(row, column);
    const wanted_column *wanted = &self->wanted[column];
    if (!is_empty(table, column) && isnan(text_table_header(table)->columns[column].unit.factor))
        return bad_row(table, error, "the column's unit is not known: %s takes %s", wanted->name,
                       unit_choices(wanted->kind));
    if (wanted->kind == QUANTITY_TIME)
        return read_time(self, table, column, row, value, error);
    if (column > MASS_RATIO && is_empty(table, column))
        return KERRNIT_OK;
    TRY(text_table_number(table, column, value, error));
    if (column != MASS || kerrnit_mass_check("mass", *value, error) == KERRNIT_OK)
        return KERRNIT_OK;
    return text_table_blame(table, error);
}

kerrnit_status batch_columns_read(const batch_columns *self, const text_table *table,
                                  batch_row *row, kerrnit_error *error) {
    *row = self->preset;
    kerrnit_status status = KERRNIT_OK;
    for (int column = 0; column < ROW_COLUMNS; column++) {
        if (read_cell(self, table, column, row, status ? NULL : error) != KERRNIT_OK) {
            status = KERRNIT_BAD_INPUT;
            *cell_value(row, column) = NAN;
        }
    }
    return status;
}

kerrnit_status batch_columns_check_header(const batch_columns *self, const text_table *table,
                                          kerrnit_error *error) {
    if (isnan(self->preset.run.a) && !has_column(table, SPIN))
        return bad_input(
            error, "give the spin as --a or in the column a, or else --tables FILE for one spin");
    if (has_column(table, MASS))
        return KERRNIT_OK;
    double unused;
    TRY(time_in_M(self->own.t_end, self->preset.mass, &unused, error));
    return time_in_M(self->own.duration, self->preset.mass, &unused, error);
}

echoed_columns batch_columns_echoed(const text_table *table) {
    echoed_columns echoed = {0};
    for (int column = SPIN; column <= E_FINAL; column++)
        if (has_column(table, column)) {
            echoed.names[echoed.count] = row_columns[column].column.name;
            echoed.offsets[echoed.count++] = row_columns[column].offset;
        }
    return echoed;
}

static void list_name(char *text, size_t size, const char *name, size_t length) {
    kerrnit_error printable;
    error_write(&printable, "%.*s", (int)length, name);
    if (length > 0)
        append(text, size, "%s'%s'", *text ? ", " : "", printable.message);
}

void batch_columns_unread(const batch_columns *self, const text_table *table, char *text,
                          size_t size) {
    const header_map *names = text_table_header(table);
    *text = '\0';
    for (int column = ROW_COLUMNS; column < self->count; column++)
        if (self->look_alikes[column] && has_column(table, column))
            list_name(text, size, names->columns[column].name, strlen(names->columns[column].name));
    int listed = 0;
    for (const char *name = names->unknown_names, *end; (end = strchr(name, '\n'));
         name = end + 1, listed++)
        list_name(text, size, name, (size_t)(end - name));
    if (listed < names->unknown)
        append(text, size, " and %d more", names->unknown - listed);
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
    bool is_of_tables = false;
    for (const field *other = table_fields; other->name; other++)
        is_of_tables = is_of_tables || other == option;
    const void *own = (const char *)&self->own + option->offset +
                      (is_of_tables ? offsetof(run_options, tables) : 0);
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
                        const batch_row *row) {
    const header_map *names = text_table_header(table);
    const look_alike *other = self->look_alikes[column];
    if (!other)
        return repeats_option(self, table, column);
    if (!other->advice || (column < FIRST_RESULT + RESULT_COUNT && holds_results(names)))
        return true;
    double value = NAN;
    text_table_number(table, column, &value, NULL);
    /* A catalogue's M or m1 could matter only to a time with a unit, which needs a mass. */
    if (other->column.kind == QUANTITY_MASS)
        return isnan(row->mass) || value == row->mass || !is_empty(table, MASS);
    const kerrnit_population_row *run = &row->run;
    return other->zero_by_default && run->qr0 == 0 && run->phi0 == 0 && !(fabs(run->Phi_r0) > 0) &&
           !(fabs(run->Phi_phi0) > 0) && self->own.parameters.x0 == 1 && value == 0;
}

/* Every row would be refused for these alike. */
static kerrnit_status check_spins(const batch_columns *self, const text_table *table,
                                  const kerrnit_population_row *row, kerrnit_error *error) {
    const kerrnit_inspiral_parameters *shared = &self->setup->parameters;
    const double own = shared->tables ? kerrnit_tables_describe(shared->tables).a : NAN;
    if (!isnan(own) && row->a != own)
        return bad_row(
            table, error,
            "a row cannot set a = %.15g on tables for a = %.15g; the shipped ones take any spin",
            row->a, own);
    if (row->chi2 != shared->chi2 &&
        !(shared->method == KERRNIT_NIT && kerrnit_tables_describe(shared->tables).invariant))
        return bad_row(table, error,
                       "a row cannot set chi2, which needs the nit method on the invariant tables");
    return KERRNIT_OK;
}

kerrnit_status batch_columns_check(const batch_columns *self, const text_table *table,
                                   const batch_row *row, kerrnit_error *error) {
    TRY(check_spins(self, table, &row->run, error));
    for (int column = ROW_COLUMNS; column < self->count; column++) {
        const char *cell = text_table_cell(table, column);
        if (!*cell || is_harmless(self, table, column, row))
            continue;
        const char *name = text_table_header(table)->columns[column].name;
        if (self->options[column])
            return bad_row(table, error,
                           "a row cannot set %s, and '%.40s' is not what this run uses; --%s holds "
                           "for a whole batch. If the column is only a note, rename it",
                           name, cell, self->options[column]->name);
        return bad_row(table, error,
                       "a row cannot set %s: %s. If the column is only a note, rename it", name,
                       self->look_alikes[column]->advice);
    }
    return KERRNIT_OK;
}
