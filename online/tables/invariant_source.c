/* One run's view of the invariant tables. As the run comes to them, it sums the coefficients over
   the spin, with chi2 and the order folded in. A look-up is then a spline in u and e alone. */
#include <stdint.h>

#include "common/geodesic/radial_series.h"
#include "online/tables/ripples.h"

/* s1_t and s1_phi, which need a spline only if the secondary spins. */
enum { SHIFT_VALUES = S1_PHI - S1_T + 1, MAIN_VECTORS = MAIN_VALUES / LANES };
_Static_assert((int)SPLINE_ORDER <= CUBE_EDGE, "a spin's B-splines must span at most two cubes");

enum { SQUARE_EDGE = 4 };
_Static_assert(CUBE_EDGE % SQUARE_EDGE == 0, "a square must lie in one cube");

typedef struct {
    term_source base;
    cube_store *store;
    double a, chi2;
    int order; /* from 0 for 2.5; LOWER_ORDERS stands for 4 */
    int first_spin;
    double spin_weights[SPLINE_ORDER];
    const spline_cell *down, *across; /* of the latest look-up, in u and in e */
    bool ready;                       /* whether the coefficients of those cells are summed */
    ripple_view ripples;
    size_t columns;
    double *main, *shifts; /* [u][e][value] */
    bool summed[];         /* for each square */
} invariant_source;

/* The first node of the cubes that hold (row, column), at each of the run's spins. */
static inline kerrnit_status find_cubes(const invariant_source *self, layer_kind layer, size_t row,
                                        size_t column, const double *at_spin[SPLINE_ORDER],
                                        kerrnit_error *error) {
    cube_store *store = self->store;
    const size_t *along = store->cubes_along;
    const size_t first = (size_t)self->first_spin, skipped = first % CUBE_EDGE;
    const size_t slot =
        ((layer * along[ALONG_U] + row / CUBE_EDGE) * along[ALONG_E] + column / CUBE_EDGE) *
            along[ALONG_SPIN] +
        first / CUBE_EDGE;
    const double *cubes[2];
    for (size_t half = 0; half < 2; half++) {
        const size_t its = slot + (half && skipped + SPLINE_ORDER > CUBE_EDGE);
        if (!atomic_load_explicit(&store->cubes[its], memory_order_acquire))
            TRY(cube_load(store, its, error));
        cubes[half] = atomic_load_explicit(&store->cubes[its], memory_order_acquire);
    }
    for (size_t k = 0; k < SPLINE_ORDER; k++)
        at_spin[k] =
            cubes[(skipped + k) / CUBE_EDGE] + (skipped + k) % CUBE_EDGE * layer_values(layer);
    return KERRNIT_OK;
}

static inline void add_layer(invariant_source *self, layer_kind layer, size_t node,
                             const double *sum) {
    double *terms = self->main + node * MAIN_VALUES;
    if (layer == MAIN_LAYER) {
        memcpy(terms, sum, MAIN_VALUES * sizeof *terms);
    } else if (layer == ORDER_LAYER) {
        for (int k = 0; k < ORDER_TERMS; k++)
            terms[F2_U + k] += sum[self->order * ORDER_TERMS + k];
    } else {
        for (int term = F1_R; term < MAIN_VALUES; term++)
            terms[term] += self->chi2 * sum[term - F1_R];
        for (size_t k = 0; k < SHIFT_VALUES; k++)
            self->shifts[node * SHIFT_VALUES + k] = self->chi2 * sum[S1_T - F1_R + k];
    }
}

/* Nodes are summed in squares, whose reads from memory can overlap. */
static inline kerrnit_status sum_square(invariant_source *self, layer_kind layer, size_t top,
                                        size_t left, kerrnit_error *error) {
    const double *at_spin[SPLINE_ORDER];
    TRY(find_cubes(self, layer, top, left, at_spin, error));
    const size_t values = layer_values(layer);
    for (size_t row = top; row < top + SQUARE_EDGE; row++)
        for (size_t column = left; column < left + SQUARE_EDGE; column++) {
            const size_t offset =
                (row % CUBE_EDGE * CUBE_EDGE + column % CUBE_EDGE) * CUBE_EDGE * values;
            /* A short layer's last values come from the next node, and are not used. */
            lanes sums[MAIN_VECTORS] = {0};
#pragma GCC unroll 8
            for (size_t k = 0; k < SPLINE_ORDER; k++)
                for (size_t part = 0; part < MAIN_VECTORS; part++)
                    sums[part] +=
                        self->spin_weights[k] * lanes_load(at_spin[k] + offset + part * LANES);
            double sum[MAIN_VALUES];
            for (size_t part = 0; part < MAIN_VECTORS; part++)
                lanes_store(sum + part * LANES, sums[part]);
            add_layer(self, layer, row * self->columns + column, sum);
        }
    return KERRNIT_OK;
}

static kerrnit_status sum_cell(invariant_source *self, kerrnit_error *error) {
    const size_t top = (size_t)self->down->first, left = (size_t)self->across->first;
    for (size_t i = top / SQUARE_EDGE; i * SQUARE_EDGE < top + SPLINE_ORDER; i++)
        for (size_t j = left / SQUARE_EDGE; j * SQUARE_EDGE < left + SPLINE_ORDER; j++) {
            bool *summed = &self->summed[i * (self->columns / SQUARE_EDGE) + j];
            if (*summed)
                continue;
            TRY(sum_square(self, MAIN_LAYER, i * SQUARE_EDGE, j * SQUARE_EDGE, error));
            if (self->order < LOWER_ORDERS)
                TRY(sum_square(self, ORDER_LAYER, i * SQUARE_EDGE, j * SQUARE_EDGE, error));
            if (self->chi2 != 0)
                TRY(sum_square(self, SPIN_LAYER, i * SQUARE_EDGE, j * SQUARE_EDGE, error));
            *summed = true;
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
    if (self->ripples.share != 0)
        TRY(ripples_add(self->store, &self->ripples, u, e, values + F1_U, error));
    if (self->chi2 != 0)
        interpolate_shifts(self, corner, down, across, shifts);
    for (int term = 0; term < PADDED_TERM_COUNT; term++)
        terms[term] = term < MAIN_VALUES ? scales[term] * values[term] : 0;
    terms[S1_T] = scales[S1_T] * shifts[0];
    terms[S1_PHI] = scales[S1_PHI] * shifts[1] - terms[UPSILON_PHI];
    return KERRNIT_OK;
}

/* The model has no gauge: Y and X are 0, and t and phi oscillate as on the geodesic. */
static kerrnit_status transformation(term_source *base, double u, double e,
                                     transformation_series *series, kerrnit_error *error) {
    const double a = ((invariant_source *)base)->a;
    const double fall = 32; /* the series ends where its terms have fallen by exp of this */
    equatorial_orbit orbit;
    if (!equatorial_orbit_init_at_u(&orbit, a, u, e, equatorial_separatrix(a, e)))
        return failure(error, "no bound orbit has a = %g, u = %g and e = %g", a, u, e);
    const double needed = fmin(2 + fall / equatorial_harmonic_decay(&orbit), HARMONIC_LIMIT);
    const int count = LANES * (int)ceil(needed / LANES);
    radial_term rates[HARMONIC_LIMIT];
    radial_series_find(&orbit, count, rates);
    series->count = count - 1;
    for (int k = 1; k < count; k++) {
        const double integral = 1 / (k * orbit.upsilon_r.v);
        series->harmonics[k - 1] = (transformation_harmonic){
            .delta_t_sin = integral * rates[k].t, .delta_phi_sin = integral * rates[k].phi};
    }
    return KERRNIT_OK;
}

kerrnit_status invariant_source_open(cube_store *store, term_choice choice, term_source **source,
                                     kerrnit_error *error) {
    static const term_source_methods methods = {.terms = look_up, .transformation = transformation};
    const orbit_grid grid = store->header.grid;
    const size_t rows = store->cubes_along[ALONG_U] * CUBE_EDGE,
                 columns = store->cubes_along[ALONG_E] * CUBE_EDGE, line = 64;
    const size_t flags = rows / SQUARE_EDGE * (columns / SQUARE_EDGE) * sizeof(bool);
    /* A run touches little of this, so it is not cleared. */
    invariant_source *self = malloc(sizeof *self + flags + line +
                                    rows * columns * (MAIN_VALUES + SHIFT_VALUES) * sizeof(double));
    if (!self)
        return out_of_memory(error);
    char *room = (char *)self->summed + flags;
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
        .ripples = ripple_view_at(store, w),
        .columns = columns,
        .main = main,
        .shifts = main + rows * columns * MAIN_VALUES};
    memset(self->summed, 0, flags);
    spline_weights(spin, w, self->spin_weights);
    *source = &self->base;
    return KERRNIT_OK;
}
