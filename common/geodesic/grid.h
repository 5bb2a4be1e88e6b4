/* A box of equatorial orbits, in the spin a, y = sqrt(p_sep / p) and e from 0, with its numbers of
   nodes. What is stored on the grid says where along each axis the nodes lie. */
#ifndef KERRNIT_COMMON_GEODESIC_GRID_H
#define KERRNIT_COMMON_GEODESIC_GRID_H

#include <math.h>

#include "common/error.h"

typedef struct {
    double y_min, y_max, e_max;
    int n_y, n_e;
    double a_min, a_max; /* equal where there is one node */
    int n_a;
} orbit_grid;

static inline orbit_grid grid_at_one_spin(orbit_grid grid, double a) {
    grid.a_min = grid.a_max = a;
    grid.n_a = 1;
    return grid;
}

/* The orbits that it covers at each spin. */
static inline kerrnit_domain grid_domain(orbit_grid grid) {
    kerrnit_domain domain = kerrnit_domain_defaults();
    domain.y_min = grid.y_min;
    domain.y_max = grid.y_max;
    domain.e_max = grid.e_max;
    return domain;
}

/* Refuses a spin off the axis. `owner` is such as "the table". */
static inline kerrnit_status grid_check_spin(orbit_grid grid, const char *owner, double a,
                                             kerrnit_error *error) {
    if (a >= grid.a_min && a <= grid.a_max)
        return KERRNIT_OK;
    if (grid.n_a == 1)
        return bad_input(error, "a = %.15g, but %s is for a = %.15g", a, owner, grid.a_min);
    return bad_input(error, "a = %.15g is outside %s: need %g <= a <= %g", a, owner, grid.a_min,
                     grid.a_max);
}

/* The orbits with a larger e and a smaller u = ln(p / p_sep - 1) than these. All zeros is no orbit.
 */
typedef struct {
    double e, u;
} orbit_corner;

/* Negative inside the corner. */
static inline double corner_margin(orbit_corner corner, double u, double e) {
    return corner.e > 0 ? fmax(corner.e - e, u - corner.u) : INFINITY;
}

#endif
