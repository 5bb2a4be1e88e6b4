#include "online/tables/tables.h"

#include <stdio.h>

#include "common/defaults.h"
#include "common/sources/shipped_data.h"

static void describe_grid(const node_grid *grid, const box_list *boxes, kerrnit_tables_info *info) {
    const grid_axis y = grid->axes[AXIS_Y], e = grid->axes[AXIS_E], a = grid->axes[AXIS_A];
    const orbit_box *left_out = boxes_find(boxes, BOX_LEFT_OUT);
    info->a = axis_is_fixed(a) ? a.least : NAN;
    info->a_min = a.least, info->a_max = a.largest;
    info->y_min = y.least, info->y_max = y.largest, info->n_y = y.nodes;
    info->e_max = e.largest, info->n_e = e.nodes;
    info->corner_e = left_out ? left_out->least.e : e.largest;
    info->corner_y = left_out ? y_of_u(left_out->largest.u) : y.largest;
}

static kerrnit_status finish_opening(kerrnit_tables *self, kerrnit_error *error) {
    TRY(self->methods->open(self, error));
    describe_grid(&self->grid, &self->boxes, &self->info);
    if (self->info.interpolation_error > COARSE_TABLE_ERROR)
        snprintf(
            self->warning, sizeof self->warning,
            "the tables are coarse: they interpolate to only %.1g, and the phases inherit that",
            self->info.interpolation_error);
    return table_file_reads_lazily() ? KERRNIT_OK : self->methods->load(self, error);
}

/* The tables own the file, if they are made. */
static kerrnit_status allocate(table_file *file, kerrnit_tables **tables, kerrnit_error *error) {
    const tables_methods *methods =
        table_file_version(file) == TILES_VERSION ? &tiled_tables : &invariant_tables;
    if (!(*tables = calloc(1, methods->size)))
        return out_of_memory(error);
    **tables = (kerrnit_tables){.methods = methods, .file = file};
    return KERRNIT_OK;
}

kerrnit_status kerrnit_tables_open(const char *path, kerrnit_tables **tables,
                                   kerrnit_error *error) {
    *tables = NULL;
    table_file *file;
    kerrnit_status status = table_file_open(path, &file, error);
    if (status == KERRNIT_OK)
        status = allocate(file, tables, error);
    if (status != KERRNIT_OK) {
        table_file_close(file, NULL);
    } else if ((status = finish_opening(*tables, error)) != KERRNIT_OK) {
        kerrnit_tables_close(*tables);
        *tables = NULL;
    }
    return status;
}

kerrnit_status kerrnit_tables_open_shipped(kerrnit_tables **tables, kerrnit_error *error) {
    char path[SHIPPED_PATH_SIZE];
    *tables = NULL;
    TRY(shipped_data_find("invariant.h5", path, error));
    TRY(kerrnit_tables_open(path, tables, error));
    if ((*tables)->methods == &invariant_tables)
        return KERRNIT_OK;
    kerrnit_tables_close(*tables);
    *tables = NULL;
    return bad_input(error, "%s does not hold the gauge-invariant model", path);
}

void kerrnit_tables_close(kerrnit_tables *tables) {
    if (!tables)
        return;
    tables->methods->release(tables);
    table_file_close(tables->file, NULL);
    free(tables);
}

kerrnit_status kerrnit_tables_load(const kerrnit_tables *tables, kerrnit_error *error) {
    return tables->methods->load(tables, error);
}

const char *kerrnit_tables_warning(const kerrnit_tables *tables, size_t index) {
    return index == 0 && *tables->warning ? tables->warning : NULL;
}

kerrnit_tables_info kerrnit_tables_describe(const kerrnit_tables *tables) {
    return tables->info;
}

static kerrnit_status check_choice(const kerrnit_tables *tables, kerrnit_term_choice choice,
                                   kerrnit_error *error) {
    const double order = choice.pn_order;
    if (!(fabs(choice.chi2) <= 1))
        return bad_input(error, "chi2 = %g is no black hole's spin: need -1 <= chi2 <= 1",
                         choice.chi2);
    if (order != 0 && order != 2.5 && order != 3 && order != 3.5 && order != 4)
        return bad_input(error, "pn_order = %g: need 2.5, 3, 3.5 or 4", order);
    if (!tables->info.invariant && (choice.chi2 != 0 || order != 0))
        return bad_input(error, "%s needs the invariant tables, and these come from a force",
                         choice.chi2 != 0 ? "chi2" : "pn_order");
    return KERRNIT_OK;
}

kerrnit_status tables_check_fixed(const kerrnit_tables *tables, kerrnit_orbit orbit,
                                  kerrnit_error *error) {
    if (isnan(orbit.a))
        return bad_input(error, "give the spin a, from %g to %g", tables->info.a_min,
                         tables->info.a_max);
    TRY(grid_check_value(&tables->grid, AXIS_A, orbit.a, "the table", error));
    return grid_check_value(&tables->grid, AXIS_X, orbit.x, "the table", error);
}

kerrnit_status term_source_open(const kerrnit_tables *tables, kerrnit_orbit orbit,
                                kerrnit_term_choice choice, term_source **source,
                                kerrnit_error *error) {
    orbit.a = isnan(orbit.a) ? tables->info.a : orbit.a;
    TRY(tables_check_fixed(tables, orbit, error));
    TRY(check_choice(tables, choice, error));
    return tables->methods->bind(tables, orbit, choice, source, error);
}
