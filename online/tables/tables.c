#include "online/tables/tables.h"

#include <stdio.h>

#include "common/defaults.h"
#include "common/force/force.h"
#include "common/sources/shipped_data.h"
#include "online/tables/invariant.h"
#include "online/tables/tiles.h"

/* A table whose spot checks are worse than this gets a warning. */
kerrnit_status kerrnit_tables_open(const char *path, kerrnit_tables **tables,
                                   kerrnit_error *error) {
    *tables = NULL;
    const kerrnit_status as_tiled = tiled_tables_open(path, tables, error);
    if (as_tiled != KERRNIT_OK) {
        /* This leaves a file of version 1 alone, and so the message about it. */
        TRY(invariant_tables_open(path, tables, error));
        if (!*tables)
            return as_tiled;
    }
    kerrnit_tables *self = *tables;
    if (self->info.interpolation_error > COARSE_TABLE_ERROR)
        snprintf(
            self->warning, sizeof self->warning,
            "the tables are coarse: they interpolate to only %.1g, and the phases inherit that",
            self->info.interpolation_error);
    return KERRNIT_OK;
}

kerrnit_status tables_open_shipped(kerrnit_tables **tables, kerrnit_error *error) {
    char path[SHIPPED_PATH_SIZE];
    *tables = NULL;
    TRY(shipped_data_find("invariant.h5", path, error));
    TRY(invariant_tables_open(path, tables, error));
    if (!*tables)
        return bad_input(error, "%s does not hold the gauge-invariant model", path);
    (*tables)->shipped = true;
    return KERRNIT_OK;
}

kerrnit_status kerrnit_tables_open_shipped(kerrnit_tables **tables, kerrnit_error *error) {
    return tables_open_shipped(tables, error);
}

void kerrnit_tables_close(kerrnit_tables *tables) {
    if (tables)
        tables->methods->close(tables);
}

kerrnit_status kerrnit_tables_load(const kerrnit_tables *tables, kerrnit_error *error) {
    return tables->methods->load ? tables->methods->load(tables, error) : KERRNIT_OK;
}

const char *kerrnit_tables_warning(const kerrnit_tables *tables, size_t index) {
    return index == 0 && *tables->warning ? tables->warning : NULL;
}

kerrnit_tables_info kerrnit_tables_describe(const kerrnit_tables *tables) {
    return tables->info;
}

static kerrnit_status check_choice(const kerrnit_tables *tables, term_choice choice,
                                   kerrnit_error *error) {
    const double order = choice.pn_order;
    TRY(grid_check_spin(tables->grid, "the table", choice.a, error));
    if (!(fabs(choice.chi2) <= 1))
        return bad_input(error, "chi2 = %g is no black hole's spin: need -1 <= chi2 <= 1",
                         choice.chi2);
    if (order != 0 && order != 2.5 && order != 3 && order != 3.5 && order != 4)
        return bad_input(error, "pn_order = %g: need 2.5, 3, 3.5 or 4", order);
    if (!tables->invariant && (choice.chi2 != 0 || order != 0))
        return bad_input(error, "%s needs the invariant tables, and these come from a force",
                         choice.chi2 != 0 ? "chi2" : "pn_order");
    return KERRNIT_OK;
}

kerrnit_status tables_check_spin(const kerrnit_tables *tables, double a, kerrnit_error *error) {
    if (isnan(a))
        return bad_input(error, "give the spin a, from %g to %g", tables->grid.a_min,
                         tables->grid.a_max);
    return grid_check_spin(tables->grid, "the table", a, error);
}

kerrnit_status term_source_open(const kerrnit_tables *tables, kerrnit_orbit orbit,
                                term_choice choice, term_source **source, kerrnit_error *error) {
    choice.a = isnan(orbit.a) ? tables->info.a : orbit.a;
    TRY(tables_check_spin(tables, choice.a, error));
    TRY(check_choice(tables, choice, error));
    return tables->methods->bind(tables, choice, source, error);
}

static void release(term_source *source) {
    free(source);
}

kerrnit_status tables_bind(const kerrnit_tables *tables, term_choice choice, term_binding *binding,
                           kerrnit_error *error) {
    term_source *source;
    TRY(check_choice(tables, choice, error));
    TRY(tables->methods->bind(tables, choice, &source, error));
    *binding = (term_binding){source, release};
    return KERRNIT_OK;
}

void term_binding_release(term_binding binding) {
    if (binding.release)
        binding.release(binding.source);
}
