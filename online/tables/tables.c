#include "online/tables/tables.h"

#include <stdio.h>

#include "online/tables/tiles.h"

/* A table whose spot checks are worse than this gets a warning. */
static const double coarse_error = 1e-6;

kerrnit_status kerrnit_tables_open(const char *path, kerrnit_tables **tables,
                                   kerrnit_error *error) {
    *tables = NULL;
    TRY(tiled_tables_open(path, tables, error));
    kerrnit_tables *self = *tables;
    if (self->info.interpolation_error > coarse_error)
        snprintf(
            self->warning, sizeof self->warning,
            "the tables are coarse: they interpolate to only %.1g, and the phases inherit that",
            self->info.interpolation_error);
    return KERRNIT_OK;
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

kerrnit_status tables_bind(const kerrnit_tables *tables, term_choice choice, term_binding *binding,
                           kerrnit_error *error) {
    term_source *source;
    TRY(grid_check_spin(tables->grid, "the table", choice.a, error));
    TRY(tables->methods->bind(tables, choice, &source, error));
    *binding = (term_binding){source, source->methods->release};
    return KERRNIT_OK;
}

void term_binding_release(term_binding binding) {
    if (binding.release)
        binding.release(binding.source);
}
