#include "offline/survey/ringing.h"

#include <complex.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_poly.h>

enum { RINGING_TERMS_LIMIT = 1400, FITTED_AXES = 3 };
static const int fitted_axes[FITTED_AXES] = {AXIS_A, AXIS_Y, AXIS_E};

/* The least damped quasinormal mode of each (l, m) that shows in the fluxes. Its frequency is a
   cubic in sqrt(1 - a), fitted to 2e-4 for a from 0.9 to 0.99 to values from the continued fraction
   of Leaver, Proc. R. Soc. A 402, 285. The terms of A were chosen on orbits that were not fitted.
 */
static const struct {
    int m;
    double frequency[4], damping[4];
    int terms[FITTED_AXES];
} modes[] = {
    /* l = 2 */
    {2, {0.9987, -1.4185, 1.4939, -0.8819}, {0.0007, 0.3385, -0.5509, 0.3873}, {5, 5, 7}},
    {1, {0.5844, -0.0316, -0.9625, 1.2079}, {0.0315, 0.1540, -0.0602, -0.1389}, {4, 4, 6}},
    {0, {0.4249, 0.0053, -0.1900, 0.1395}, {0.0718, -0.0013, 0.1135, -0.1358}, {2, 2, 3}},
    /* l = 3 */
    {3, {1.4983, -1.9350, 1.9411, -1.1346}, {0.0007, 0.3378, -0.5439, 0.3906}, {3, 4, 5}},
    {2, {1.0449, -0.3757, -0.9471, 1.4196}, {0.0119, 0.2956, -0.4678, 0.3253}, {3, 3, 4}},
    /* l = 4 */
    {4, {1.9979, -2.4719, 2.3752, -1.3715}, {0.0007, 0.3369, -0.5298, 0.3756}, {2, 2, 3}}};

enum { SMOOTH_TERMS = 16, ROWS_AT_ONCE = 8 };

static const int most_smooth_terms[FITTED_AXES] = {11, 11, SMOOTH_TERMS};

/* Keeps a ripple that the data cannot tell from the smooth part at about 0. */
static const double ridge = 1e-8;

/* Appends factor T_i T_j T_k, for those whose degrees' shares of `terms` add up to under `reach`.
 */
static double *append_products(double T[][SMOOTH_TERMS], const int terms[FITTED_AXES], double reach,
                               double factor, double *basis) {
    for (int i = 0; i < terms[0]; i++)
        for (int j = 0; j < terms[1]; j++)
            for (int k = 0;
                 k < terms[2] &&
                 (double)i / terms[0] + (double)j / terms[1] + (double)k / terms[2] < reach;
                 k++)
                *basis++ = factor * T[0][i] * T[1][j] * T[2][k];
    return basis;
}

/* The functions of which such a flux is a sum. Their number depends only on the grid, whose nodes
   count the terms of the smooth part. */
static size_t ringing_basis(const node_grid *grid, orbit_place at,
                            double basis[RINGING_TERMS_LIMIT]) {
    double T[FITTED_AXES][SMOOTH_TERMS];
    int smooth[FITTED_AXES];
    for (int i = 0; i < FITTED_AXES; i++) {
        chebyshev_values(grid_coordinate(grid, fitted_axes[i], at), SMOOTH_TERMS, T[i]);
        smooth[i] = grid->axes[fitted_axes[i]].nodes;
    }
    double *end = append_products(T, smooth, 1.4, 1, basis);
    kerrnit_geodesic geodesic = {.omega_r = NAN};
    kerrnit_geodesic_solve(orbit_at_place(at), &geodesic, NULL);
    /* About how strongly the modes are excited, so that A varies little. */
    const double strength = 20 * geodesic.omega_r * pow(1.5 / (1 + exp(at.u)), 6),
                 root = sqrt(1 - at.a);
    for (size_t i = 0; i < sizeof modes / sizeof *modes; i++) {
        const double beat =
            gsl_poly_eval(modes[i].frequency, 4, root) - modes[i].m * geodesic.omega_phi;
        const double complex z = cexp(-2 * M_PI / geodesic.omega_r *
                                      (gsl_poly_eval(modes[i].damping, 4, root) + I * beat));
        const double complex ripple = strength * z / (1 - z);
        end = append_products(T, modes[i].terms, 0.99, creal(ripple), end);
        end = append_products(T, modes[i].terms, 0.99, cimag(ripple), end);
    }
    return (size_t)(end - basis);
}

/* To the lower triangle. Several rows share each pass over the matrix, which is too large for a
 * cache. */
static void add_squares(double rows[ROWS_AT_ONCE][RINGING_TERMS_LIMIT], size_t size,
                        double *restrict normal) {
    for (size_t i = 0; i < size; i++)
        for (size_t j = 0; j <= i; j++) {
            double sum = 0;
            for (int row = 0; row < ROWS_AT_ONCE; row++)
                sum += rows[row][i] * rows[row][j];
            normal[i * size + j] += sum;
        }
}

/* The normal equations suffice, since the Chebyshev terms are nearly orthogonal on the nodes. */
bool ringing_fit(chebyshev_series *fit, const int terms[AXES], size_t count,
                 const orbit_place *places, const double *values) {
    for (int i = 0; i < FITTED_AXES; i++) {
        const int axis = fitted_axes[i], most = terms[axis] > 0 ? terms[axis] : SMOOTH_TERMS;
        int *nodes = &fit->grid.axes[axis].nodes;
        *nodes = (int)fmin(fmin(*nodes - 1, most_smooth_terms[i]), most);
    }
    double basis[ROWS_AT_ONCE][RINGING_TERMS_LIMIT];
    const size_t size = ringing_basis(&fit->grid, places[0], *basis), series = fit->count;
    size_t order[RINGING_TERMS_LIMIT];
    double *coefficients = fit->coefficients = calloc(series * size, sizeof *coefficients);
    double *normal = coefficients ? calloc(size * size, sizeof *normal) : NULL;
    if (!normal)
        return false;
    for (size_t first = 0; first < count; first += ROWS_AT_ONCE) {
        memset(basis, 0, sizeof basis);
        for (size_t row = first; row < count && row < first + ROWS_AT_ONCE; row++) {
            ringing_basis(&fit->grid, places[row], basis[row - first]);
            for (size_t s = 0; s < series; s++)
                for (size_t i = 0; i < size; i++)
                    coefficients[s * size + i] += basis[row - first][i] * values[row * series + s];
        }
        add_squares(basis, size, normal);
    }
    for (size_t i = 0; i < size; i++)
        normal[i * size + i] += ridge;
    gsl_matrix_view matrix = gsl_matrix_view_array(normal, size, size);
    gsl_permutation pivots = {size, order};
    gsl_linalg_pcholesky_decomp(&matrix.matrix, &pivots);
    for (size_t s = 0; s < series; s++) {
        gsl_vector_view solution = gsl_vector_view_array(coefficients + s * size, size);
        gsl_linalg_pcholesky_svx(&matrix.matrix, &pivots, &solution.vector);
    }
    free(normal);
    return true;
}

void ringing_sum(const chebyshev_series *fit, orbit_place at, double *sums) {
    double basis[RINGING_TERMS_LIMIT];
    const size_t size = ringing_basis(&fit->grid, at, basis);
    for (size_t s = 0; s < fit->count; s++) {
        sums[s] = 0;
        for (size_t i = 0; i < size; i++)
            sums[s] += basis[i] * fit->coefficients[s * size + i];
    }
}
