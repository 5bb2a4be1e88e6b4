#include "online/tables/tiles.h"

#include "common/formats/h5_lock.h"

/* Turns `rows` nodes of one column from the file's form into that of memory. */
static void convert_column(const tile_store *self, int row, int rows, int column) {
    const loaded_sheet *terms = &self->sheets[TERMS_SHEET];
    const orbit_place first = sheet_place(&terms->layout, row, column);
    generic_dual *p_sep = &self->separatrix[column];
    if (p_sep->v == 0)
        *p_sep = place_separatrix(first);
    const double growth = exp(1 / terms->layout.rows_per_u);
    double distance = exp(first.u);
    double *node = terms->nodes + (size_t)row * terms->row_size + (size_t)column * NODE_TERMS;
    for (int i = 0; i < rows; i++, node += terms->row_size) {
        node[F1_U] = u_rate_of(*p_sep, distance, node[F1_P], first.e * node[F1_E_OVER_E], 0);
        node[F2_U] = u_rate_of(*p_sep, distance, node[F2_P], first.e * node[F2_E_OVER_E], 0);
        distance *= growth;
    }
}

static kerrnit_status read_tile(const tile_store *self, sheet_kind kind, int down, int across,
                                kerrnit_error *error) {
    const loaded_sheet *target = &self->sheets[kind];
    const sheet *layout = &target->layout;
    const int row = down * layout->tile_rows, column = across * layout->tile_columns;
    const int rows = at_most(layout->tile_rows, layout->rows - row);
    const int columns = at_most(layout->tile_columns, layout->columns - column);
    const size_t node_bytes = (size_t)layout->values * sizeof(double);
    double *tile = malloc((size_t)rows * (size_t)columns * node_bytes);
    const kerrnit_status status =
        tile ? tile_file_read(self->file, layout, row, column, rows, columns, tile, error)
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

static kerrnit_status load_tile(const tile_store *self, sheet_kind kind, int down, int across,
                                kerrnit_error *error) {
    atomic_bool *loaded =
        &self->sheets[kind].loaded[down * self->sheets[kind].tiles_across + across];
    if (atomic_load_explicit(loaded, memory_order_acquire))
        return KERRNIT_OK;
    HOLD_H5_LOCK;
    const kerrnit_status status = *loaded ? KERRNIT_OK : read_tile(self, kind, down, across, error);
    atomic_store_explicit(loaded, status == KERRNIT_OK, memory_order_release);
    return status;
}

kerrnit_status tiles_load(const tile_store *store, sheet_kind kind, const stencil *down,
                          const stencil *across, kerrnit_error *error) {
    const sheet *layout = &store->sheets[kind].layout;
    for (int i = down->first / layout->tile_rows; i * layout->tile_rows < down->first + down->width;
         i++)
        for (int j = across->first / layout->tile_columns;
             j * layout->tile_columns < across->first + across->width; j++)
            TRY(load_tile(store, kind, i, j, error));
    return KERRNIT_OK;
}

/* Pages that no tile reaches cost nothing. A small sheet is padded with zeros to a full stencil. */
static kerrnit_status allocate_sheet(loaded_sheet *self, sheet layout, kerrnit_error *error) {
    self->layout = layout;
    self->node_size = layout.kind == TERMS_SHEET ? NODE_TERMS : (size_t)layout.values;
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

kerrnit_status tile_store_open(tile_store *store, table_file *file, kerrnit_error *error) {
    TRY(tile_file_read_header(file, &store->header, error));
    store->file = file;
    for (sheet_kind kind = 0; kind < SHEET_COUNT; kind++)
        TRY(allocate_sheet(&store->sheets[kind], sheet_of(&store->header, kind), error));
    store->separatrix = calloc((size_t)store->header.grid.axes[AXIS_E].nodes, sizeof(generic_dual));
    return store->separatrix ? KERRNIT_OK : out_of_memory(error);
}

void tile_store_free(tile_store *store) {
    for (int kind = 0; kind < SHEET_COUNT; kind++) {
        free(store->sheets[kind].memory);
        free(store->sheets[kind].loaded);
    }
    free(store->separatrix);
}
