/* The gauge-invariant tables, which cover a range of spins. As a run comes to the coefficients, it
 * sums them over the spin, with chi2 and the order folded in. A look-up is then a spline in u and e
 * alone. */
#include <stdint.h>

#include "common/geodesic/radial_series.h"
#include "online/tables/ripples.h"
#include "online/tables/tables.h"

/* s1_t and s1_phi, which need a spline only if the secondary spins. */
enum {
    SHIFT_VALUES = sizeof spline_terms / sizeof *spline_terms - MAIN_VALUES,
    MAIN_VECTORS = MAIN_VALUES / LANES
};
_Static_assert((int)SPLINE_ORDER <= CUBE_EDGE, "a spin's B-splines must span at most two cubes");

enum { SQUARE_EDGE = 4 };
_Static_assert(CUBE_EDGE % SQUARE_EDGE == 0, "a square must lie in one cube");

typedef struct {
    kerrnit_tables base;
    cube_store store;
} spline_tables;

typedef struct {
    term_source base;
    const cube_store *store;
    double chi2;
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
    const node_grid *tiling = &self->store->tiling;
    const size_t first = (size_t)self->first_spin, skipped = first % CUBE_EDGE;
    const size_t number = row / CUBE_EDGE * grid_size_from(tiling, AXIS_E) +
                          column / CUBE_EDGE * grid_size_from(tiling, AXIS_X) + first / CUBE_EDGE;
    const double *cubes[2];
    for (size_t half = 0; half < 2; half++)
        TRY(cube_find(self->store, layer, number + (half && skipped + SPLINE_ORDER > CUBE_EDGE),
                      &cubes[half], error));
    for (size_t k = 0; k < SPLINE_ORDER; k++)
        at_spin[k] =
            cubes[(skipped + k) / CUBE_EDGE] + (skipped + k) % CUBE_EDGE * layers[layer].values;
    return KERRNIT_OK;
}

static inline void add_layer(invariant_source *self, layer_kind layer, size_t node,
                             const double *sum) {
    double *terms = self->main + node * MAIN_VALUES;
    if (layer == MAIN_LAYER) {
        memcpy(terms, sum, MAIN_VALUES * sizeof *terms);
        return;
    }
    const bool of_order = layer == ORDER_LAYER;
    const double factor = layer == SPIN_LAYER ? self->chi2 : 1;
#pragma GCC unroll 8
    for (size_t i = 0; i < layers[layer].terms; i++) {
        const size_t slot = layer_slot(layer, i);
        const double value = factor * sum[i + (of_order ? (size_t)self->order * ORDER_TERMS : 0)];
        if (slot >= MAIN_VALUES)
            self->shifts[node * SHIFT_VALUES + slot - MAIN_VALUES] = value;
        else
            terms[slot] += value;
    }
}

/* Nodes are summed in squares, whose reads from memory can overlap. */
static inline kerrnit_status sum_square(invariant_source *self, layer_kind layer, size_t top,
                                        size_t left, kerrnit_error *error) {
    const double *at_spin[SPLINE_ORDER];
    TRY(find_cubes(self, layer, top, left, at_spin, error));
    const size_t values = layers[layer].values;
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

/* The values are those of `count` spline_terms, from `first`. */
static inline void add_scaled(size_t first, size_t count, const double *values,
                              const double *scales, double *terms) {
    for (size_t i = 0; i < count; i++)
        terms[spline_terms[first + i].term] += scales[spline_terms[first + i].term] * values[i];
}

HOT_KERNEL static kerrnit_status look_up(term_source *base, double u, double e, double x,
                                         double terms[PADDED_TERM_COUNT], kerrnit_error *error) {
    invariant_source *self = (invariant_source *)base;
    const orbit_place at = {.u = u, .e = e, .x = x};
    const spline_cell *in_u = spline_cell_at(self->down, u),
                      *in_e = spline_cell_at(self->across, e);
    if (in_u != self->down || in_e != self->across || !self->ready) {
        self->down = in_u;
        self->across = in_e;
        self->ready = false;
        TRY(sum_cell(self, error));
        self->ready = true;
    }
    double scales[PADDED_TERM_COUNT], down[SPLINE_ORDER], across[SPLINE_ORDER];
    term_scales(at, scales);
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
    double values[MAIN_VALUES];
    for (size_t k = 0; k < MAIN_VECTORS; k++)
        lanes_store(values + k * LANES, sums[0][k] + sums[1][k]);
    memset(terms, 0, PADDED_TERM_COUNT * sizeof *terms);
    for (size_t slot = 0; slot < MAIN_VALUES; slot++)
        terms[spline_terms[slot].term] = scales[spline_terms[slot].term] * values[slot];
    if (self->ripples.share != 0) {
        double ripples[RIPPLE_VALUES] = {0};
        TRY(ripples_add(&self->ripples, self->store, u, e, ripples, error));
        add_scaled(layers[RIPPLE_LAYER].first, RIPPLE_VALUES, ripples, scales, terms);
    }
    if (self->chi2 != 0) {
        double shifts[SHIFT_VALUES] = {0};
        interpolate_shifts(self, corner, down, across, shifts);
        add_scaled(MAIN_VALUES, SHIFT_VALUES, shifts, scales, terms);
    }
    terms[S1_PHI] -= terms[UPSILON_PHI];
    return KERRNIT_OK;
}

/* The model has no gauge: Y and X are 0, and t and phi oscillate as on the geodesic. */
static kerrnit_status transformation(term_source *base, orbit_place at,
                                     transformation_series *series, kerrnit_error *error) {
    (void)base;
    const double fall = 32; /* the series ends where its terms have fallen by exp of this */
    equatorial_orbit orbit;
    if (!equatorial_orbit_at(at, &orbit))
        return failure(error, "no bound orbit has a = %g, u = %g and e = %g", at.a, at.u, at.e);
    const double needed = fmin(2 + fall / equatorial_harmonic_decay(&orbit), HARMONIC_LIMIT);
    const int count = LANES * (int)ceil(needed / LANES);
    radial_term rates[HARMONIC_LIMIT];
    radial_series_find(&orbit, count, rates);
    series->count = count - 1;
    for (int n = 1; n < count; n++) {
        const double integral = 1 / (n * orbit.upsilon_r.v);
        series->harmonics[n - 1] = (transformation_harmonic){
            .delta_t_sin = integral * rates[n].t, .delta_phi_sin = integral * rates[n].phi};
    }
    return KERRNIT_OK;
}

static kerrnit_status bind_run(const kerrnit_tables *base, kerrnit_orbit orbit,
                               kerrnit_term_choice choice, term_source **source,
                               kerrnit_error *error) {
    static const term_source_methods methods = {.terms = look_up, .transformation = transformation};
    const cube_store *store = &((const spline_tables *)base)->store;
    spline_cell *const *cells = store->header.main.cells;
    const size_t rows = (size_t)store->tiling.axes[AXIS_Y].nodes * CUBE_EDGE,
                 columns = (size_t)store->tiling.axes[AXIS_E].nodes * CUBE_EDGE, line = 64;
    const size_t flags = rows / SQUARE_EDGE * (columns / SQUARE_EDGE) * sizeof(bool);
    /* A run touches little of this, so it is not cleared. */
    invariant_source *self = malloc(sizeof *self + flags + line +
                                    rows * columns * (MAIN_VALUES + SHIFT_VALUES) * sizeof(double));
    if (!self)
        return out_of_memory(error);
    char *room = (char *)self->summed + flags;
    double *main = (double *)(room + line - (uintptr_t)room % line);
    const orbit_place fixed = {.a = orbit.a, .x = orbit.x};
    const double w = spline_variable(fixed, AXIS_A);
    const spline_cell *spin = spline_cell_at(cells[AXIS_A], w);
    *self = (invariant_source){.base = {.methods = &methods,
                                        .u_slack = 0.05,
                                        .e_slack = fmin(0.01, (1 - base->info.e_max) / 5)},
                               .store = store,
                               .chi2 = choice.chi2,
                               .order = choice.pn_order == 0 ? LOWER_ORDERS
                                                             : (int)(2 * choice.pn_order) - 5,
                               .first_spin = spin->first,
                               .down = cells[AXIS_Y],
                               .across = cells[AXIS_E],
                               .columns = columns,
                               .main = main,
                               .shifts = main + rows * columns * MAIN_VALUES};
    memset(self->summed, 0, flags);
    spline_weights(spin, w, self->spin_weights);
    ripple_view_bind(&self->ripples, store, fixed);
    *source = &self->base;
    return KERRNIT_OK;
}

static kerrnit_status open_tables(kerrnit_tables *base, kerrnit_error *error) {
    cube_store *store = &((spline_tables *)base)->store;
    TRY(cube_store_open(store, base->file, error));
    base->grid = store->header.main.grid;
    base->boxes = store->header.boxes;
    base->info = (kerrnit_tables_info){.force = "invariant",
                                       .description = store->header.description,
                                       .part = KERRNIT_FULL,
                                       .is_self_force = true,
                                       .has_second_order = true,
                                       .interpolation_error = store->header.interpolation_error,
                                       .invariant = true};
    return KERRNIT_OK;
}

static kerrnit_status load_all(const kerrnit_tables *base, kerrnit_error *error) {
    const cube_store *store = &((const spline_tables *)base)->store;
    for (size_t slot = 0; slot < store->count; slot++)
        TRY(cube_load(store, slot, error));
    return KERRNIT_OK;
}

static void release(kerrnit_tables *base) {
    cube_store_free(&((spline_tables *)base)->store);
}

const tables_methods invariant_tables = {sizeof(spline_tables), open_tables, bind_run, load_all,
                                         release};
