/* A force's tables hold one spin's terms at the nodes of a grid. A look-up interpolates between
   those, and holds to about one node spacing past the edges. */
#include "online/tables/tables.h"
#include "online/tables/tiles.h"

typedef struct {
    kerrnit_tables base;
    tile_store store;
    double transformation_xi[TRANSFORMATION_COLUMN_LIMIT];
} force_tables;

typedef struct {
    term_source base;
    const force_tables *tables;
} tile_source;

enum { ROW_VALUES = COLUMN_STENCIL * NODE_TERMS, ROW_VECTORS = ROW_VALUES / LANES };
_Static_assert(ROW_VALUES % LANES == 0, "a stencil's row must fill whole vectors");
_Static_assert(COLUMN_STENCIL == 6, "the sum across is written out");
_Static_assert(HARMONIC_VALUES % LANES == 0, "a harmonic must fill whole vectors");

/* A tile is no smaller than a stencil, so the stencil's corners touch all of its tiles. */
_Static_assert((int)TERM_TILE_ROWS >= ROW_STENCIL && (int)TERM_TILE_COLUMNS >= COLUMN_STENCIL,
               "a stencil must span at most two tiles each way");
static bool corners_are_loaded(const loaded_sheet *terms, const stencil *down,
                               const stencil *across) {
    const int left = across->first / TERM_TILE_COLUMNS,
              right = (across->first + across->width - 1) / TERM_TILE_COLUMNS;
    atomic_bool *top =
        terms->loaded + (ptrdiff_t)(down->first / TERM_TILE_ROWS) * terms->tiles_across;
    atomic_bool *bottom =
        terms->loaded +
        (ptrdiff_t)((down->first + down->width - 1) / TERM_TILE_ROWS) * terms->tiles_across;
    return top[left] && top[right] && bottom[left] && bottom[right];
}

HOT_KERNEL static kerrnit_status look_up(term_source *base, double u, double e, double x,
                                         double terms[PADDED_TERM_COUNT], kerrnit_error *error) {
    (void)x;
    const tile_store *store = &((tile_source *)base)->tables->store;
    const loaded_sheet *source = &store->sheets[TERMS_SHEET];
    const sheet *layout = &source->layout;
    const stencil down = even_stencil(layout->rows, ROW_STENCIL, sheet_row_at(layout, u));
    const stencil across =
        even_stencil(layout->columns, COLUMN_STENCIL, sheet_column_at(layout, e));
    if (!corners_are_loaded(source, &down, &across))
        TRY(tiles_load(store, TERMS_SHEET, &down, &across, error));

    /* A stencil's row is contiguous, so the sum down the rows comes first. */
    const double *row =
        source->nodes + (size_t)down.first * source->row_size + (size_t)across.first * NODE_TERMS;
    union {
        lanes vectors[ROW_VECTORS];
        double values[COLUMN_STENCIL][NODE_TERMS];
    } sum = {0};
#pragma GCC unroll 8
    for (int i = 0; i < ROW_STENCIL; i++, row += source->row_size)
#pragma GCC unroll 18
        for (size_t k = 0; k < ROW_VECTORS; k++)
            sum.vectors[k] += down.weight[i] * lanes_load(row + k * LANES);
            /* Wider loads would straddle the vectors just stored, and wait for them. */
#pragma omp simd simdlen(4)
    for (int term = 0; term < NODE_TERMS; term++)
        terms[term] =
            (across.weight[0] * sum.values[0][term] + across.weight[1] * sum.values[1][term]) +
            (across.weight[2] * sum.values[2][term] + across.weight[3] * sum.values[3][term]) +
            (across.weight[4] * sum.values[4][term] + across.weight[5] * sum.values[5][term]);
    memset(terms + NODE_TERMS, 0, (PADDED_TERM_COUNT - NODE_TERMS) * sizeof *terms);
    return KERRNIT_OK;
}

HOT_KERNEL static kerrnit_status transformation(term_source *base, orbit_place at,
                                                transformation_series *series,
                                                kerrnit_error *error) {
    const force_tables *tables = ((tile_source *)base)->tables;
    const tile_store *store = &tables->store;
    const loaded_sheet *source = &store->sheets[TRANSFORMATION_SHEET];
    const sheet *layout = &source->layout;
    const stencil down = even_stencil(layout->rows, STENCIL_LIMIT, sheet_row_at(layout, at.u));
    const stencil across =
        stencil_on_nodes(tables->transformation_xi, layout->columns, STENCIL_LIMIT, xi_of_e(at.e));
    TRY(tiles_load(store, TRANSFORMATION_SHEET, &down, &across, error));
    const double *corner = source->nodes + (size_t)down.first * source->row_size +
                           (size_t)across.first * source->node_size;

    /* The node at the largest y and e has the most harmonics. */
    const transformation_harmonic *richest =
        (const transformation_harmonic *)(corner + (size_t)(down.width - 1) * source->row_size +
                                          (size_t)(across.width - 1) * source->node_size);
    series->count = store->header.harmonics;
    while (series->count > 1 && richest[series->count - 1].delta_t_sin == 0)
        series->count--;

    for (size_t k = 0; k < (size_t)series->count * HARMONIC_VALUES; k += LANES) {
        lanes sum = {0};
        for (int i = 0; i < down.width; i++) {
            const double *node = corner + (size_t)i * source->row_size + k;
            lanes row = {0};
            for (int j = 0; j < across.width; j++, node += source->node_size)
                row += across.weight[j] * lanes_load(node);
            sum += down.weight[i] * row;
        }
        lanes_store((double *)series->harmonics + k, sum);
    }
    return KERRNIT_OK;
}

static kerrnit_status open_tables(kerrnit_tables *base, kerrnit_error *error) {
    force_tables *self = (force_tables *)base;
    TRY(tile_store_open(&self->store, base->file, error));
    const sheet *layout = &self->store.sheets[TRANSFORMATION_SHEET].layout;
    for (int column = 0; column < layout->columns; column++)
        self->transformation_xi[column] = xi_of_e(sheet_place(layout, 0, column).e);
    const table_header *header = &self->store.header;
    base->grid = header->grid;
    base->info = (kerrnit_tables_info){.force = header->force,
                                       .description = header->description,
                                       .part = header->part,
                                       .is_self_force = header->is_self_force,
                                       .has_second_order = header->has_second_order,
                                       .interpolation_error = header->interpolation_error};
    return KERRNIT_OK;
}

static kerrnit_status bind_run(const kerrnit_tables *base, kerrnit_orbit orbit,
                               kerrnit_term_choice choice, term_source **source,
                               kerrnit_error *error) {
    static const term_source_methods methods = {.terms = look_up, .transformation = transformation};
    (void)orbit, (void)choice;
    const force_tables *tables = (const force_tables *)base;
    const sheet *terms = &tables->store.sheets[TERMS_SHEET].layout;
    tile_source *self = malloc(sizeof *self);
    if (!self)
        return out_of_memory(error);
    *self = (tile_source){{.methods = &methods,
                           .u_slack = fmin(0.05, -1 / terms->rows_per_u),
                           .e_slack = fmin(0.01, 2 * terms->e_max / terms->columns)},
                          tables};
    *source = &self->base;
    return KERRNIT_OK;
}

static kerrnit_status load_all(const kerrnit_tables *base, kerrnit_error *error) {
    const tile_store *store = &((const force_tables *)base)->store;
    for (sheet_kind kind = 0; kind < SHEET_COUNT; kind++) {
        const sheet *layout = &store->sheets[kind].layout;
        TRY(tiles_load(store, kind, &(stencil){.width = layout->rows},
                       &(stencil){.width = layout->columns}, error));
    }
    return KERRNIT_OK;
}

static void release(kerrnit_tables *base) {
    tile_store_free(&((force_tables *)base)->store);
}

const tables_methods tiled_tables = {sizeof(force_tables), open_tables, bind_run, load_all,
                                     release};
