/* The blocks share their spins, so the fit has two stages. Each (u, e) of a block is first smoothed
   along the spin, where good orbits make up for those that are out of reach. Each coefficient in
   the spin is then smoothed over (u, e).

   At fixed p the redshift is even in e, and any slope that a fit has at e = 0 gives Omega_r a pole
   there. So the slope in the third variable is given too, as more data. It follows from the slope
   in u, and is found from the fit before, a few times over. */
#include "offline/survey/redshift_fit.h"

#include <gsl/gsl_statistics_double.h>

#include "offline/midpoints.h"
#include "offline/survey/series.h"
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

double redshift_fit_factor(survey_orbit at) {
    equatorial_orbit orbit;
    equatorial_orbit_init(&orbit, at.a, at.p, at.e);
    const int blocks = midpoint_blocks(&orbit);
    lanes proper = {0}, time = {0};
    for (int block = 0; block < blocks; block++) {
        equatorial_points points;
        locate_midpoints(&orbit, block, blocks, &points);
        proper += points.r.v * points.r.v;
        time += points.s_t.v;
    }
    const double z = lanes_sum(proper) / lanes_sum(time);
    return -z * z / (2 * (1 - z));
}

typedef struct {
    const survey_part *part;
    const survey_block *box;
    smoother along_spin, across;
    double *in_spin; /* [row][term in the spin] */
} fitter;

/* Returns the column's largest error, since each coefficient in the spin has a share of it. */
static double smooth_along_spin(fitter *self, const survey_block *block, size_t column,
                                double *coefficients) {
    const size_t spins = self->along_spin.rows;
    double data[SURVEY_NODES_LIMIT], errors[SURVEY_NODES_LIMIT], basis[SURVEY_NODES_LIMIT],
        variables[AXES];
    for (size_t i = 0; i < spins; i++) {
        const survey_orbit orbit = block_node(block, i * (block_size(block) / spins) + column);
        const survey_record *record = survey_find(self->part, SURVEY_REDSHIFT, orbit);
        const double factor = redshift_fit_factor(orbit);
        data[i] = factor * record->redshift.U1;
        errors[i] = error_floor + likely_share * fabs(factor) * record->redshift.error;
        block_variables(self->box, orbit, variables);
        chebyshev_values(variables[AXIS_A], (int)self->along_spin.terms, basis);
        smoother_set_row(&self->along_spin, i, basis, errors[i]);
    }
    smoother_factor(&self->along_spin);
    smoother_solve(&self->along_spin, spins, data, 1, coefficients);
    return gsl_stats_max(errors, 1, spins);
}

static void set_datum_row(fitter *self, size_t row, survey_orbit orbit, double error) {
    double variables[AXES], in_u[U_TERMS], in_e[E_TERMS], basis[U_TERMS * E_TERMS];
    block_variables(self->box, orbit, variables);
    chebyshev_values(variables[AXIS_U], U_TERMS, in_u);
    chebyshev_values(variables[AXIS_E], E_TERMS, in_e);
    for (int k = 0; k < U_TERMS * E_TERMS; k++)
        basis[k] = in_u[k / E_TERMS] * in_e[k % E_TERMS];
    smoother_set_row(&self->across, row, basis, error);
}

static double parity_point(int point) {
    return cos(M_PI * (point + 0.5) / PARITY_POINTS);
}

/* The slope in the third variable, at e = 0. */
static void set_parity_row(fitter *self, size_t row, double U) {
    double in_u[U_TERMS], basis[U_TERMS * E_TERMS];
    chebyshev_values(U, U_TERMS, in_u);
    for (int k = 0; k < U_TERMS * E_TERMS; k++) {
        const int j = k % E_TERMS;
        basis[k] = in_u[k / E_TERMS] * (j % 2 ? 1 : -1) * j * j;
    }
    smoother_set_row(&self->across, row, basis, error_floor);
}

/* What that slope must be, since at fixed p a change of e also moves the separatrix, and so u. */
static double required_slope(const survey_block *box, const double *coefficients, double a,
                             double U) {
    const double first_u = u_of_y(box->y.largest),
                 half_range = (u_of_y(box->y.least) - first_u) / 2;
    const double u = first_u + half_range * (1 + U), height = exp(u), step = 1e-4;
    const double by_u =
        (series_evaluate(box, coefficients, (survey_orbit){.a = a, .u = u + step}) -
         series_evaluate(box, coefficients, (survey_orbit){.a = a, .u = u - step})) /
        (2 * step);
    const dual p_sep = equatorial_separatrix(a, 0);
    return by_u * (1 + height) * p_sep.de / p_sep.v * log1p(box->e.largest / height) / 2;
}

static void set_parity_data(fitter *self, const double *coefficients, double *data) {
    const size_t terms = self->along_spin.terms;
    survey_block line = *self->box;
    line.y.nodes = line.e.nodes = 1;
    for (int point = 0; point < PARITY_POINTS; point++, data += terms) {
        for (size_t i = 0; i < terms; i++)
            data[i] =
                required_slope(self->box, coefficients, axis_spin(line.a, i), parity_point(point));
        series_interpolate(&line, data);
    }
}

/* The logarithm of the factor by which the coefficients fall with each degree. It follows from the
   nearest singularity: a = 1, e = 1, or one at pi off the real axis of a logarithmic variable. */
static void find_falls(const survey_block *box, double falls[AXES]) {
    const double slow = cbrt(1 - box->a.least), fast = cbrt(1 - box->a.largest),
                 first_u = u_of_y(box->y.largest);
    falls[AXIS_A] = acosh((slow + fast) / (slow - fast));
    falls[AXIS_U] = asinh(2 * M_PI / (u_of_y(box->y.least) - first_u));
    falls[AXIS_E] =
        fmin(acosh(2 / box->e.largest - 1), asinh(2 * M_PI / log1p(box->e.largest / exp(first_u))));
}

static void fit(fitter *self, double *coefficients) {
    double falls[AXES];
    find_falls(self->box, falls);
    const size_t terms = self->along_spin.terms;
    for (size_t k = 0; k < terms; k++)
        self->along_spin.expected[k] = first_size * exp(-falls[AXIS_A] * (double)k);
    for (int i = 0; i < U_TERMS; i++)
        for (int j = 0; j < E_TERMS; j++)
            self->across.expected[i * E_TERMS + j] =
                first_size * exp(-falls[AXIS_U] * i - falls[AXIS_E] * j);
    size_t row = 0;
    for (const survey_block *block = self->part->blocks;
         block < self->part->blocks + self->part->block_count; block++)
        for (size_t column = 0; column < block_size(block) / self->along_spin.rows; column++, row++)
            set_datum_row(self, row, block_node(block, column),
                          smooth_along_spin(self, block, column, self->in_spin + row * terms));
    const size_t columns = row;
    for (int point = 0; point < PARITY_POINTS; point++)
        set_parity_row(self, row++, parity_point(point));
    smoother_factor(&self->across);
    for (int pass = 0; pass <= PARITY_PASSES; pass++) {
        /* The first pass has no slope to go by, and so leaves those rows out. */
        if (pass > 0)
            set_parity_data(self, coefficients, self->in_spin + columns * terms);
        for (size_t k = 0; k < terms; k++)
            smoother_solve(&self->across, pass > 0 ? row : columns, self->in_spin + k, terms,
                           coefficients + k * U_TERMS * E_TERMS);
    }
}

kerrnit_status redshift_fit(const survey_part *part, survey_block *box, double **coefficients,
                            kerrnit_error *error) {
    const survey_axis spins = part->blocks->a;
    size_t columns = 0;
    for (const survey_block *block = part->blocks; block < part->blocks + part->block_count;
         block++) {
        if (block->a.least != spins.least || block->a.largest != spins.largest ||
            block->a.nodes != spins.nodes)
            return bad_input(error, "the redshift's blocks must all have the same spins");
        columns += (size_t)(block->y.nodes * block->e.nodes);
    }
    if (columns > COLUMN_LIMIT)
        return bad_input(error,
                         "the redshift has %zu nodes at each spin, and its fit takes at most %d",
                         columns, COLUMN_LIMIT);
    const size_t terms = (size_t)fmin(spins.nodes + EXTRA_A_TERMS, SURVEY_NODES_LIMIT),
                 rows = columns + PARITY_POINTS;
    box->a.nodes = (double)terms;
    box->y.nodes = U_TERMS;
    box->e = (survey_axis){0, box->e.largest, E_TERMS};
    fitter self = {.part = part, .box = box, .in_spin = calloc(rows * terms, sizeof(double))};
    *coefficients = calloc(block_size(box), sizeof **coefficients);
    const bool allocated = smoother_create(&self.along_spin, (size_t)spins.nodes, terms) &&
                           smoother_create(&self.across, rows, (size_t)U_TERMS * E_TERMS) &&
                           self.in_spin && *coefficients;
    if (allocated)
        fit(&self, *coefficients);
    smoother_free(&self.along_spin);
    smoother_free(&self.across);
    free(self.in_spin);
    return allocated ? KERRNIT_OK : out_of_memory(error);
}
