/* At fixed p, c_kappa / (1 - e)^2 is even in e, and a fit in (u, v) is only nearly so. What is left
   of its slope at e = 0, for kappa = 0, gives F2_e / e a pole there, which no table can follow.
   This removes that slope. */
#include "offline/model/fit.h"

/* The slope involves p_sep, so cancelling it takes more terms in u than the fit has. */
enum { EXTRA_TERMS = 16 };

/* What the derivative in v lacks at v = -1, for that slope to vanish. */
static double missing_slope(const chebyshev_series *force, size_t index, double along_u) {
    equatorial_orbit orbit;
    equatorial_orbit_at(grid_place(&force->grid, (double[AXES]){[AXIS_Y] = along_u, [AXIS_E] = -1}),
                        &orbit);
    const plane_point at = grid_plane_point(&force->grid, &orbit);
    const dual c = chebyshev_slopes(force, index, at);
    return -(2 * c.v + c.de) / at.e.de;
}

/* The series in v with the least coefficients that is 0 at v = -1, and has a slope of 1 there. */
static void find_least_ramp(int terms, double *ramp) {
    const double mean = (terms - 1) * (2 * terms - 1) / 6.0; /* of j^2 */
    double norm = 0;
    for (int j = 0; j < terms; j++)
        norm += (j * j - mean) * j * j;
    for (int j = 0; j < terms; j++)
        ramp[j] = (j % 2 ? 1 : -1) * (j * j - mean) / norm;
}

static bool remove_slope(const chebyshev_series *force, size_t index) {
    const int n_y = force->grid.axes[AXIS_Y].nodes, n_e = force->grid.axes[AXIS_E].nodes;
    double slopes[MODEL_DEGREE_LIMIT], ramp[MODEL_DEGREE_LIMIT];
    for (int node = 0; node < n_y; node++)
        slopes[node] = missing_slope(force, index, chebyshev_node(GAUSS_NODES, node, n_y));
    chebyshev_series line = {force->grid, 1, slopes};
    line.grid.axes[AXIS_E].nodes = 1;
    if (!chebyshev_interpolate(&line, GAUSS_NODES))
        return false;
    find_least_ramp(n_e, ramp);
    double *c = chebyshev_terms(force, index);
    for (int i = 0; i < n_y; i++)
        for (int j = 0; j < n_e; j++)
            *c++ += slopes[i] * ramp[j];
    return true;
}

kerrnit_status fit_parity(model_fit *fit, kerrnit_error *error) {
    const int n_y = (int)fmin(fit->force.grid.axes[AXIS_Y].nodes + EXTRA_TERMS, MODEL_DEGREE_LIMIT);
    /* The other two series come with u^r, which is of order e. */
    const bool even = chebyshev_resize(&fit->force, (int[AXES]){[AXIS_Y] = n_y}) &&
                      remove_slope(&fit->force, R_CONSERVATIVE * (size_t)fit->harmonics) &&
                      remove_slope(&fit->force, PHI_DISSIPATIVE * (size_t)fit->harmonics);
    return even ? KERRNIT_OK : out_of_memory(error);
}
