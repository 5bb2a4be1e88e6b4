/* Interpolates between the nodes of tiled tables. */
#include "online/tables/tiles.h"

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

HOT_KERNEL kerrnit_status tiles_terms(term_source *base, double u, double e,
                                      double terms[PADDED_TERM_COUNT], kerrnit_error *error) {
    tile_store *store = ((tile_source *)base)->store;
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

HOT_KERNEL kerrnit_status tiles_transformation(term_source *base, double u, double e,
                                               transformation_series *series,
                                               kerrnit_error *error) {
    tile_store *store = ((tile_source *)base)->store;
    const loaded_sheet *source = &store->sheets[TRANSFORMATION_SHEET];
    const sheet *layout = &source->layout;
    const stencil down = even_stencil(layout->rows, STENCIL_LIMIT, sheet_row_at(layout, u));
    const stencil across =
        stencil_on_nodes(store->transformation_xi, layout->columns, STENCIL_LIMIT, xi_of_e(e));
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
