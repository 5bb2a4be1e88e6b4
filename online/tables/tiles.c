#include "online/tables/tiles.h"

#include "common/averaging/rates.h"

typedef struct {
    kerrnit_tables base;
    tile_store *store;
} tiled_tables;

static int at_most(int value, int limit) {
    return value < limit ? value : limit;
}

/* Turns `rows` nodes of one column from the file's form into that of memory. */
static void convert_column(const tile_store *self, int row, int rows, int column) {
    const loaded_sheet *terms = &self->sheets[TERMS_SHEET];
    const double e = sheet_e(&terms->layout, column);
    const dual p_sep = equatorial_separatrix(self->header.grid.a_min, e);
    const double growth = exp(1 / terms->layout.rows_per_u);
    double exp_u = exp(sheet_u(&terms->layout, row));
    double *node = terms->nodes + (size_t)row * terms->row_size + (size_t)column * NODE_TERMS;
    for (int i = 0; i < rows; i++, node += terms->row_size) {
        node[F1_U] = rate_of_u(node[F1_P], node[F1_E_OVER_E], exp_u, e, p_sep);
        node[F2_U] = rate_of_u(node[F2_P], node[F2_E_OVER_E], exp_u, e, p_sep);
        exp_u *= growth;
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

static kerrnit_status load_tile(tile_store *self, sheet_kind kind, int down, int across,
                                kerrnit_error *error) {
    atomic_bool *loaded =
        &self->sheets[kind].loaded[down * self->sheets[kind].tiles_across + across];
    if (atomic_load_explicit(loaded, memory_order_acquire))
        return KERRNIT_OK;
    pthread_mutex_lock(&self->loading);
    const kerrnit_status status = *loaded ? KERRNIT_OK : read_tile(self, kind, down, across, error);
    atomic_store_explicit(loaded, status == KERRNIT_OK, memory_order_release);
    pthread_mutex_unlock(&self->loading);
    return status;
}

kerrnit_status tiles_load(tile_store *store, sheet_kind kind, const stencil *down,
                          const stencil *across, kerrnit_error *error) {
    const sheet *layout = &store->sheets[kind].layout;
    for (int i = down->first / layout->tile_rows; i * layout->tile_rows < down->first + down->width;
         i++)
        for (int j = across->first / layout->tile_columns;
             j * layout->tile_columns < across->first + across->width; j++)
            TRY(load_tile(store, kind, i, j, error));
    return KERRNIT_OK;
}

static kerrnit_status load_all(const kerrnit_tables *base, kerrnit_error *error) {
    tile_store *store = ((const tiled_tables *)base)->store;
    for (sheet_kind kind = 0; kind < SHEET_COUNT; kind++) {
        const sheet *layout = &store->sheets[kind].layout;
        TRY(tiles_load(store, kind, &(stencil){.width = layout->rows},
                       &(stencil){.width = layout->columns}, error));
    }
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

static kerrnit_status open_store(tile_store *self, const char *path, kerrnit_error *error) {
    static const term_source_methods methods = {.terms = tiles_terms,
                                                .transformation = tiles_transformation};
    TRY(table_file_open(path, &self->header, &self->file, error));
    for (sheet_kind kind = 0; kind < SHEET_COUNT; kind++)
        TRY(allocate_sheet(&self->sheets[kind], sheet_of(&self->header, kind), error));
    const sheet *terms = &self->sheets[TERMS_SHEET].layout;
    self->base = (term_source){.methods = &methods,
                               .u_slack = fmin(0.05, -1 / terms->rows_per_u),
                               .e_slack = fmin(0.01, 2 * terms->e_max / terms->columns)};
    const sheet *transformation = &self->sheets[TRANSFORMATION_SHEET].layout;
    for (int column = 0; column < transformation->columns; column++)
        self->transformation_xi[column] = xi_of_e(sheet_e(transformation, column));
    return KERRNIT_OK;
}

static kerrnit_status bind_run(const kerrnit_tables *base, term_choice choice, term_source **source,
                               kerrnit_error *error) {
    (void)choice;
    tile_store *store = ((const tiled_tables *)base)->store;
    tile_source *self = malloc(sizeof *self);
    if (!self)
        return out_of_memory(error);
    *self = (tile_source){store->base, store};
    *source = &self->base;
    return KERRNIT_OK;
}

static void close_tables(kerrnit_tables *base) {
    tile_store *store = ((tiled_tables *)base)->store;
    table_file_close(store->file, NULL);
    for (int kind = 0; kind < SHEET_COUNT; kind++) {
        free(store->sheets[kind].memory);
        free(store->sheets[kind].loaded);
    }
    pthread_mutex_destroy(&store->loading);
    free(store);
    free(base);
}

static kerrnit_tables_info describe(const table_header *header) {
    return (kerrnit_tables_info){.force = header->force,
                                 .description = header->description,
                                 .a = header->grid.a_min,
                                 .y_min = header->grid.y_min,
                                 .y_max = header->grid.y_max,
                                 .e_max = header->grid.e_max,
                                 .n_y = header->grid.n_y,
                                 .n_e = header->grid.n_e,
                                 .part = header->part,
                                 .is_self_force = header->is_self_force,
                                 .has_second_order = header->has_second_order,
                                 .interpolation_error = header->interpolation_error,
                                 .a_min = header->grid.a_min,
                                 .a_max = header->grid.a_max,
                                 .corner_e = header->grid.e_max,
                                 .corner_y = header->grid.y_max};
}

kerrnit_status tiled_tables_open(const char *path, kerrnit_tables **tables, kerrnit_error *error) {
    static const tables_methods methods = {
        .bind = bind_run, .load = load_all, .close = close_tables};
    tiled_tables *self = malloc(sizeof *self);
    tile_store *store = calloc(1, sizeof *store);
    if (!self || !store) {
        free(self);
        free(store);
        return out_of_memory(error);
    }
    pthread_mutex_init(&store->loading, NULL);
    kerrnit_status status = open_store(store, path, error);
    *self = (tiled_tables){
        {.methods = &methods, .info = describe(&store->header), .grid = store->header.grid}, store};
    if (status == KERRNIT_OK && !table_file_reads_lazily())
        status = load_all(&self->base, error);
    if (status == KERRNIT_OK)
        *tables = &self->base;
    else
        close_tables(&self->base);
    return status;
}
