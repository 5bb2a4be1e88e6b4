/* One run's view of the invariant tables. As the run comes to them, it sums the coefficients over
   the spin, with chi2 and the order folded in. A look-up is then a spline in u and e alone. */
#include <stdint.h>

#include "online/tables/geodesic_series.h"
#include "online/tables/invariant.h"

/* s1_t and s1_phi, which need a spline only if the secondary spins. */
enum { SHIFT_VALUES = S1_PHI - S1_T + 1, MAIN_VECTORS = MAIN_VALUES / LANES };
_Static_assert((int)SPLINE_ORDER <= CUBE_EDGE, "a spin's B-splines must span at most two cubes");

typedef struct {
    int first, end;
} column_span;

typedef struct {
    term_source base;
    cube_store *store;
    double a, chi2;
    int order; /* from 0 for 2.5; LOWER_ORDERS stands for 4 */
    int first_spin;
    double spin_weights[SPLINE_ORDER];
    const spline_cell *down, *across; /* of the latest look-up, in u and in e */
    bool ready;                       /* whether the coefficients of those cells are summed */
    size_t columns;
    double *main, *shifts; /* [u][e][value] */
    column_span summed[];  /* for each row */
} invariant_source;

/* Sums one node's `values` values over the spin. */
static inline kerrnit_status sum_over_spin(const invariant_source *self, layer_kind layer,
                                           size_t row, size_t column, double *sum,
                                           kerrnit_error *error) {
    cube_store *store = self->store;
    const size_t *along = store->cubes_along, values = layer_values(layer);
    const size_t first = (size_t)self->first_spin, skipped = first % CUBE_EDGE;
    const size_t slot =
        ((layer * along[ALONG_U] + row / CUBE_EDGE) * along[ALONG_E] + column / CUBE_EDGE) *
            along[ALONG_SPIN] +
        first / CUBE_EDGE;
    const double *nodes[2];
    for (size_t half = 0; half < 2; half++) {
        const size_t its = slot + (half && skipped + SPLINE_ORDER > CUBE_EDGE);
        if (!atomic_load_explicit(&store->cubes[its], memory_order_acquire))
            TRY(cube_load(store, its, error));
        nodes[half] = atomic_load_explicit(&store->cubes[its], memory_order_acquire) +
                      (row % CUBE_EDGE * CUBE_EDGE + column % CUBE_EDGE) * CUBE_EDGE * values;
    }
    double total[MAIN_VALUES] = {0};
#pragma GCC unroll 8
    for (size_t k = 0; k < SPLINE_ORDER; k++) {
        const double *node = nodes[(skipped + k) / CUBE_EDGE] + (skipped + k) % CUBE_EDGE * values;
#pragma omp simd
        for (size_t value = 0; value < values; value++)
            total[value] += self->spin_weights[k] * node[value];
    }
    memcpy(sum, total, values * sizeof *sum);
    return KERRNIT_OK;
}

static kerrnit_status sum_node(invariant_source *self, size_t row, size_t column,
                               kerrnit_error *error) {
    const size_t node = row * self->columns + column;
    double *terms = self->main + node * MAIN_VALUES, more[MAIN_VALUES];
    TRY(sum_over_spin(self, MAIN_LAYER, row, column, terms, error));
    if (self->order < LOWER_ORDERS) {
        TRY(sum_over_spin(self, ORDER_LAYER, row, column, more, error));
        for (int k = 0; k < ORDER_TERMS; k++)
            terms[F2_U + k] += more[self->order * ORDER_TERMS + k];
    }
    if (self->chi2 != 0) {
        TRY(sum_over_spin(self, SPIN_LAYER, row, column, more, error));
        for (int term = F1_R; term < MAIN_VALUES; term++)
            terms[term] += self->chi2 * more[term - F1_R];
        for (size_t k = 0; k < SHIFT_VALUES; k++)
            self->shifts[node * SHIFT_VALUES + k] = self->chi2 * more[S1_T - F1_R + k];
    }
    return KERRNIT_OK;
}

/* Each row keeps one unbroken span of summed columns. */
static kerrnit_status sum_cell(invariant_source *self, kerrnit_error *error) {
    const int first = self->across->first, end = first + SPLINE_ORDER;
    for (int row = self->down->first; row < self->down->first + SPLINE_ORDER; row++) {
        column_span *span = &self->summed[row];
        if (span->end < first || span->first > end || span->end == 0)
            *span = (column_span){first, first};
        for (; span->first > first; span->first--)
            TRY(sum_node(self, (size_t)row, (size_t)span->first - 1, error));
        for (; span->end < end; span->end++)
            TRY(sum_node(self, (size_t)row, (size_t)span->end, error));
    }
    return KERRNIT_OK;
}

static void interpolate_shifts(const invariant_source *self, size_t corner, const double *down,
                               const double *across, double sums[SHIFT_VALUES]) {
    double columns[SPLINE_ORDER * SHIFT_VALUES];
    for (size_t k = 0; k < sizeof columns / sizeof *columns; k += LANES) {
        lanes sum = {0};
#pragma GCC unroll 8
        for (size_t i = 0; i < SPLINE_ORDER; i++)
            sum += down[i] *
                   lanes_load(self->shifts + (corner + i * self->columns) * SHIFT_VALUES + k);
        lanes_store(columns + k, sum);
    }
    for (int j = 0; j < SPLINE_ORDER; j++)
        for (int k = 0; k < SHIFT_VALUES; k++)
            sums[k] += across[j] * columns[j * SHIFT_VALUES + k];
}

HOT_KERNEL static kerrnit_status look_up(term_source *base, double u, double e,
                                         double terms[PADDED_TERM_COUNT], kerrnit_error *error) {
    invariant_source *self = (invariant_source *)base;
    const spline_cell *in_u = spline_cell_at(self->down, u),
                      *in_e = spline_cell_at(self->across, e);
    if (in_u != self->down || in_e != self->across || !self->ready) {
        self->down = in_u;
        self->across = in_e;
        self->ready = false;
        TRY(sum_cell(self, error));
        self->ready = true;
    }
    double scales[S1_PHI + 1], down[SPLINE_ORDER], across[SPLINE_ORDER];
    term_scales(u, e, scales);
    spline_weights(in_u, u, down);
    spline_weights(in_e, e, across);

    /* Even and odd rows are summed apart, so that the additions need not wait for each other. */
    const size_t corner = (size_t)in_u->first * self->columns + (size_t)in_e->first;
    lanes sums[2][MAIN_VECTORS] = {0};
#pragma GCC unroll 8
    for (size_t i = 0; i < SPLINE_ORDER; i++) {
        const double *row = self->main + (corner + i * self->columns) * MAIN_VALUES;
#pragma GCC unroll 2
        for (size_t k = 0; k < MAIN_VECTORS; k++) {
            lanes sum = across[0] * lanes_load(row + k * LANES);
#pragma GCC unroll 8
            for (size_t j = 1; j < SPLINE_ORDER; j++)
                sum += across[j] * lanes_load(row + j * MAIN_VALUES + k * LANES);
            sums[i % 2][k] += down[i] * sum;
        }
    }
    double values[MAIN_VALUES], shifts[SHIFT_VALUES] = {0};
    for (size_t k = 0; k < MAIN_VECTORS; k++)
        lanes_store(values + k * LANES, sums[0][k] + sums[1][k]);
    if (self->chi2 != 0)
        interpolate_shifts(self, corner, down, across, shifts);
    for (int term = 0; term < PADDED_TERM_COUNT; term++)
        terms[term] = term < MAIN_VALUES ? scales[term] * values[term] : 0;
    terms[S1_T] = scales[S1_T] * shifts[0];
    terms[S1_PHI] = scales[S1_PHI] * shifts[1] - terms[UPSILON_PHI];
    return KERRNIT_OK;
}

static kerrnit_status transformation(term_source *base, double u, double e,
                                     transformation_series *series, kerrnit_error *error) {
    return geodesic_series(((invariant_source *)base)->a, u, e, series, error);
}

static void release(term_source *self) {
    free(self);
}

kerrnit_status invariant_source_open(cube_store *store, term_choice choice, term_source **source,
                                     kerrnit_error *error) {
    static const term_source_methods methods = {look_up, transformation, release};
    const orbit_grid grid = store->header.grid;
    const size_t rows = (size_t)grid.n_y, columns = (size_t)grid.n_e, line = 64;
    const size_t spans = rows * sizeof(column_span);
    /* A run touches little of this, so it is not cleared. */
    invariant_source *self = malloc(sizeof *self + spans + line +
                                    rows * columns * (MAIN_VALUES + SHIFT_VALUES) * sizeof(double));
    if (!self)
        return out_of_memory(error);
    char *room = (char *)self->summed + spans;
    double *main = (double *)(room + line - (uintptr_t)room % line);
    const double w = w_of_spin(choice.a);
    const spline_cell *spin = spline_cell_at(store->cells[ALONG_SPIN], w);
    *self = (invariant_source){
        .base = {.methods = &methods, .u_slack = 0.05, .e_slack = fmin(0.01, (1 - grid.e_max) / 5)},
        .store = store,
        .a = choice.a,
        .chi2 = choice.chi2,
        .order = choice.pn_order == 0 ? LOWER_ORDERS : (int)(2 * choice.pn_order) - 5,
        .first_spin = spin->first,
        .down = store->cells[ALONG_U],
        .across = store->cells[ALONG_E],
        .columns = columns,
        .main = main,
        .shifts = main + rows * columns * MAIN_VALUES};
    memset(self->summed, 0, spans);
    spline_weights(spin, w, self->spin_weights);
    *source = &self->base;
    return KERRNIT_OK;
}
