#include "online/tables/tables.h"

#include <stdio.h>

/* A table whose spot checks are worse than this gets a warning. */
static const double coarse_error = 1e-6;

static int at_most(int value, int limit) {
    return value < limit ? value : limit;
}

/* Turns `rows` nodes of one column from the file's form into that of memory. */
static void convert_column(const kerrnit_tables *self, int row, int rows, int column) {
    const loaded_sheet *terms = &self->sheets[TERMS_SHEET];
    const double e = sheet_e(&terms->layout, column);
    const dual p_sep = equatorial_separatrix(self->header.a, e);
    const double growth = exp(1 / terms->layout.rows_per_u);
    double exp_u = exp(sheet_u(&terms->layout, row));
    double *node = terms->nodes + (size_t)row * terms->row_size + (size_t)column * NODE_SIZE;
    for (int i = 0; i < rows; i++, node += terms->row_size) {
        node[F1_U] = rate_of_u(node[F1_P], node[F1_E_OVER_E], exp_u, e, p_sep);
        node[F2_U] = rate_of_u(node[F2_P], node[F2_E_OVER_E], exp_u, e, p_sep);
        exp_u *= growth;
    }
}

static kerrnit_status read_tile(const kerrnit_tables *self, sheet_kind kind, int down, int across,
                                kerrnit_error *error) {
    const loaded_sheet *target = &self->sheets[kind];
    const sheet *layout = &target->layout;
    const int row = down * layout->tile_rows, column = across * layout->tile_columns;
    const int rows = at_most(layout->tile_rows, layout->rows - row);
    const int columns = at_most(layout->tile_columns, layout->columns - column);
    const size_t node_bytes = (size_t)layout->values * sizeof(double);
    double *tile = malloc((size_t)rows * (size_t)columns * node_bytes);
    const kerrnit_status status =
        tile ? table_file_read(self->file, kind, row, column, rows, columns, tile, error)
             : out_of_memory(error);
    const double *node = tile;
    for (int i = row; status == KERRNIT_OK && i < row + rows; i++)
        for (int j = column; j < column + columns; j++, node += layout->values)
            memcpy(target->nodes + (size_t)i * target->row_size + (size_t)j * target->node_size,
                   node, node_bytes);
    free(tile);
    for (int j = 0; status == KERRNIT_OK && kind == TERMS_SHEET && j < columns; j++)
        convert_column(self, row, rows, column + j);
    return status;
}

static kerrnit_status load_tile(const kerrnit_tables *self, sheet_kind kind, int down, int across,
                                kerrnit_error *error) {
    atomic_bool *loaded =
        &self->sheets[kind].loaded[down * self->sheets[kind].tiles_across + across];
    if (atomic_load_explicit(loaded, memory_order_acquire))
        return KERRNIT_OK;
    pthread_mutex_lock(self->loading);
    const kerrnit_status status = *loaded ? KERRNIT_OK : read_tile(self, kind, down, across, error);
    atomic_store_explicit(loaded, status == KERRNIT_OK, memory_order_release);
    pthread_mutex_unlock(self->loading);
    return status;
}

kerrnit_status tables_load(const kerrnit_tables *tables, sheet_kind kind, const stencil *down,
                           const stencil *across, kerrnit_error *error) {
    const sheet *layout = &tables->sheets[kind].layout;
    for (int i = down->first / layout->tile_rows; i * layout->tile_rows < down->first + down->width;
         i++)
        for (int j = across->first / layout->tile_columns;
             j * layout->tile_columns < across->first + across->width; j++)
            TRY(load_tile(tables, kind, i, j, error));
    return KERRNIT_OK;
}

kerrnit_status kerrnit_tables_load(const kerrnit_tables *tables, kerrnit_error *error) {
    for (sheet_kind kind = 0; kind < SHEET_COUNT; kind++) {
        const sheet *layout = &tables->sheets[kind].layout;
        TRY(tables_load(tables, kind, &(stencil){.width = layout->rows},
                        &(stencil){.width = layout->columns}, error));
    }
    return KERRNIT_OK;
}

/* Pages that no tile reaches cost nothing. A small sheet is padded with zeros to a full stencil. */
static kerrnit_status allocate_sheet(loaded_sheet *self, sheet layout, kerrnit_error *error) {
    self->layout = layout;
    self->node_size = layout.kind == TERMS_SHEET ? NODE_SIZE : (size_t)layout.values;
    self->row_size = self->node_size * (size_t)layout.columns;
    self->tiles_across = (layout.columns + layout.tile_columns - 1) / layout.tile_columns;
    self->loaded = calloc(sheet_blocks(&layout) * (size_t)self->tiles_across, sizeof *self->loaded);
    self->memory =
        calloc(self->row_size * (size_t)(layout.rows + STENCIL_LIMIT) + 8, sizeof(double));
    if (!self->loaded || !self->memory)
        return out_of_memory(error);
    self->nodes = (double *)self->memory + (64 - (uintptr_t)self->memory % 64) / sizeof(double);
    return KERRNIT_OK;
}

static kerrnit_status open_sheets(kerrnit_tables *self, const char *path, kerrnit_error *error) {
    self->loading = malloc(sizeof(pthread_mutex_t));
    if (!self->loading)
        return out_of_memory(error);
    pthread_mutex_init(self->loading, NULL);
    TRY(table_file_open(path, &self->header, &self->file, error));
    const table_grid grid = self->header.grid;
    self->domain = (kerrnit_domain){grid.y_min, grid.y_max, INFINITY, grid.e_max, false};
    for (sheet_kind kind = 0; kind < SHEET_COUNT; kind++)
        TRY(allocate_sheet(&self->sheets[kind], sheet_of(&self->header, kind), error));
    if (!table_file_reads_lazily())
        TRY(kerrnit_tables_load(self, error));
    if (self->header.interpolation_error > coarse_error)
        snprintf(
            self->warning, sizeof self->warning,
            "the tables are coarse: they interpolate to only %.1g, and the phases inherit that",
            self->header.interpolation_error);
    const sheet *layout = &self->sheets[TRANSFORMATION_SHEET].layout;
    for (int column = 0; column < layout->columns; column++)
        self->transformation_xi[column] = xi_of_e(sheet_e(layout, column));
    return KERRNIT_OK;
}

kerrnit_status kerrnit_tables_open(const char *path, kerrnit_tables **tables,
                                   kerrnit_error *error) {
    *tables = calloc(1, sizeof **tables);
    if (!*tables)
        return out_of_memory(error);
    const kerrnit_status status = open_sheets(*tables, path, error);
    if (status != KERRNIT_OK) {
        kerrnit_tables_close(*tables);
        *tables = NULL;
    }
    return status;
}

void kerrnit_tables_close(kerrnit_tables *tables) {
    if (!tables)
        return;
    table_file_close(tables->file, NULL);
    for (int kind = 0; kind < SHEET_COUNT; kind++) {
        free(tables->sheets[kind].memory);
        free(tables->sheets[kind].loaded);
    }
    if (tables->loading)
        pthread_mutex_destroy(tables->loading);
    free(tables->loading);
    free(tables);
}

const char *kerrnit_tables_warning(const kerrnit_tables *tables, size_t index) {
    return index == 0 && *tables->warning ? tables->warning : NULL;
}

kerrnit_tables_info kerrnit_tables_describe(const kerrnit_tables *tables) {
    const table_header *header = &tables->header;
    return (kerrnit_tables_info){.force = header->force,
                                 .description = header->description,
                                 .a = header->a,
                                 .y_min = header->grid.y_min,
                                 .y_max = header->grid.y_max,
                                 .e_max = header->grid.e_max,
                                 .n_y = header->grid.n_y,
                                 .n_e = header->grid.n_e,
                                 .part = header->part,
                                 .is_self_force = header->is_self_force,
                                 .has_second_order = header->has_second_order,
                                 .interpolation_error = header->interpolation_error};
}
