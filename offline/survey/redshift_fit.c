/* The blocks share their spins, so the fit has two stages. Each (u, e) of a block is first smoothed
   along the spin, where good orbits make up for those that are out of reach. Each coefficient in
   the spin is then smoothed over (u, e).

   At fixed p the redshift is even in e, and any slope that a fit has at e = 0 gives Omega_r a pole
   there. So the slope in the coordinate of e is given too, as more data. It follows from the slope
   in u, and is found from the fit before, a few times over. */
#include "offline/survey/redshift_fit.h"

#include <gsl/gsl_statistics_double.h>

#include "offline/survey/means.h"
#include "offline/survey/smoothing.h"

enum {
    U_TERMS = 40,
    E_TERMS = 22,
    EXTRA_A_TERMS = 2,
    PARITY_POINTS = 60,
    PARITY_PASSES = 4,
    COLUMN_LIMIT = 3000
};

static const double first_size = 0.3; /* of the series' first coefficient */

/* Errors are estimates of a bound, and the likely error is less. None is taken as under the floor.
 */
static const double likely_share = 0.3, error_floor = 3e-9;

double redshift_fit_factor(orbit_place at) {
    orbit_means means;
    const double z = orbit_means_init(&means, orbit_at_place(at)) ? means.z.v : NAN;
    return -z * z / (2 * (1 - z));
}

typedef struct {
    const survey_part *part;
    const chebyshev_series *series;
    smoother along_spin, across;
    double *in_spin; /* [row][term in the spin] */
} fitter;

/* Returns the column's largest error, since each coefficient in the spin has a share of it. */
static double smooth_along_spin(fitter *self, const survey_block *block, size_t first_node,
                                double *coefficients) {
    const size_t spins = self->along_spin.rows;
    double data[CHEBYSHEV_LIMIT], errors[CHEBYSHEV_LIMIT], basis[CHEBYSHEV_LIMIT];
    for (size_t i = 0; i < spins; i++) {
        const orbit_place at = block_node(block, first_node + i);
        const survey_record *record = survey_find(self->part, SURVEY_REDSHIFT, at);
        const double factor = redshift_fit_factor(at);
        data[i] = factor * record->redshift.U1;
        errors[i] = error_floor + likely_share * fabs(factor) * record->redshift.error;
        chebyshev_along(&self->series->grid, AXIS_A, at, basis);
        smoother_set_row(&self->along_spin, i, basis, errors[i]);
    }
    smoother_factor(&self->along_spin);
    smoother_solve(&self->along_spin, spins, data, 1, coefficients);
    return gsl_stats_max(errors, 1, spins);
}

/* A datum is the series' value at the place, or for an order of 1 its slope in e's coordinate. */
static void set_row(fitter *self, size_t row, orbit_place at, int order, double error) {
    double in_u[U_TERMS], in_e[E_TERMS][2], basis[U_TERMS * E_TERMS];
    chebyshev_along(&self->series->grid, AXIS_Y, at, in_u);
    chebyshev_taylor(grid_coordinate(&self->series->grid, AXIS_E, at), 1, E_TERMS, 2, *in_e);
    for (int i = 0; i < U_TERMS * E_TERMS; i++)
        basis[i] = in_u[i / E_TERMS] * in_e[i % E_TERMS][order];
    smoother_set_row(&self->across, row, basis, error);
}

/* The circular orbit of one point, at the spin of one term's node. */
static orbit_place parity_place(const node_grid *grid, size_t point, size_t spin) {
    const double coordinates[AXES] = {
        [AXIS_Y] = chebyshev_node(GAUSS_NODES, (int)point, PARITY_POINTS),
        [AXIS_E] = -1,
        [AXIS_A] = chebyshev_node(LOBATTO_NODES, (int)spin, grid->axes[AXIS_A].nodes)};
    return grid_place(grid, coordinates);
}

/* What that slope must be, since at fixed p a change of e also moves the separatrix, and so u. */
static double required_slope(const chebyshev_series *at_spin, orbit_place at) {
    equatorial_orbit orbit;
    equatorial_orbit_at(at, &orbit);
    const plane_point point = grid_plane_point(&at_spin->grid, &orbit);
    return -chebyshev_slopes(at_spin, 0, (plane_point){point.y, dual_constant(-1)}).de / point.e.de;
}

static bool set_parity_data(const chebyshev_series *series, double *data) {
    chebyshev_series lines = {series->grid, PARITY_POINTS, data};
    lines.grid.axes[AXIS_Y].nodes = lines.grid.axes[AXIS_E].nodes = 1;
    for (size_t spin = 0; spin < grid_size(&lines.grid); spin++) {
        chebyshev_series at_spin;
        if (!chebyshev_bind(series, parity_place(&series->grid, 0, spin), &at_spin))
            return false;
        for (size_t point = 0; point < PARITY_POINTS; point++)
            chebyshev_terms(&lines, point)[spin] =
                required_slope(&at_spin, parity_place(&series->grid, point, spin));
        free(at_spin.coefficients);
    }
    return chebyshev_interpolate(&lines, LOBATTO_NODES);
}

/* The coefficients fall with each degree by a factor that follows from the nearest singularity:
   a = 1, e = 1, or one at pi off the real axis of a logarithmic variable. */
static void set_expected_sizes(fitter *self) {
    const grid_axis *axes = self->series->grid.axes;
    const axis_span w = axis_span_of(axes[AXIS_A]), u = axis_span_of(axes[AXIS_Y]);
    const double e_max = axes[AXIS_E].largest, in_a = acosh((w.from + w.to) / (w.from - w.to));
    const double in_u = asinh(2 * M_PI / (u.to - u.from));
    const double in_e = fmin(acosh(2 / e_max - 1), asinh(2 * M_PI / log1p(e_max / exp(u.from))));
    for (size_t i = 0; i < self->along_spin.terms; i++)
        self->along_spin.expected[i] = first_size * exp(-in_a * (double)i);
    for (int i = 0; i < U_TERMS; i++)
        for (int j = 0; j < E_TERMS; j++)
            self->across.expected[i * E_TERMS + j] = first_size * exp(-in_u * i - in_e * j);
}

static bool fit(fitter *self) {
    set_expected_sizes(self);
    const size_t terms = self->along_spin.terms;
    size_t row = 0;
    for (const survey_block *block = self->part->blocks;
         block < self->part->blocks + self->part->block_count; block++)
        for (size_t node = 0; node < grid_size(&block->grid); node += self->along_spin.rows, row++)
            set_row(self, row, block_node(block, node), 0,
                    smooth_along_spin(self, block, node, self->in_spin + row * terms));
    const size_t columns = row;
    for (size_t point = 0; point < PARITY_POINTS; point++)
        set_row(self, row++, parity_place(&self->series->grid, point, 0), 1, error_floor);
    smoother_factor(&self->across);
    for (int pass = 0; pass <= PARITY_PASSES; pass++) {
        /* The first pass has no slope to go by, and so leaves those rows out. */
        if (pass > 0 && !set_parity_data(self->series, self->in_spin + columns * terms))
            return false;
        for (size_t i = 0; i < terms; i++)
            smoother_solve(&self->across, pass > 0 ? row : columns, self->in_spin + i, terms,
                           self->series->coefficients + i);
    }
    return true;
}

kerrnit_status redshift_fit(const survey_part *part, node_grid box, chebyshev_series *series,
                            kerrnit_error *error) {
    const grid_axis spins = box.axes[AXIS_A];
    size_t columns = 0;
    for (size_t i = 0; i < part->block_count; i++) {
        const grid_axis own = part->blocks[i].grid.axes[AXIS_A];
        if (own.least != spins.least || own.largest != spins.largest || own.nodes != spins.nodes)
            return bad_input(error, "the redshift's blocks must all have the same spins");
        columns += grid_size(&part->blocks[i].grid) / (size_t)spins.nodes;
    }
    if (columns > COLUMN_LIMIT)
        return bad_input(error,
                         "the redshift has %zu nodes at each spin, and its fit takes at most %d",
                         columns, COLUMN_LIMIT);
    const size_t terms = (size_t)fmin(spins.nodes + EXTRA_A_TERMS, CHEBYSHEV_LIMIT),
                 rows = columns + PARITY_POINTS;
    box.axes[AXIS_A].nodes = (int)terms;
    box.axes[AXIS_Y].nodes = U_TERMS;
    box.axes[AXIS_E].nodes = E_TERMS;
    box.axes[AXIS_E].least = 0;
    fitter self = {.part = part, .series = series, .in_spin = calloc(rows * terms, sizeof(double))};
    const bool fitted = self.in_spin && chebyshev_create(series, box, 1) &&
                        smoother_create(&self.along_spin, (size_t)spins.nodes, terms) &&
                        smoother_create(&self.across, rows, (size_t)U_TERMS * E_TERMS) &&
                        fit(&self);
    free(self.along_spin.expected);
    free(self.across.expected);
    free(self.in_spin);
    return fitted ? KERRNIT_OK : out_of_memory(error);
}
