/* What the invariant tables hold: splines in w = -cbrt(1 - a), u = ln(p / p_sep - 1) and e, of the
   averaged terms divided by known scales. docs/invariant.md has the reasons. */
#ifndef KERRNIT_COMMON_TABLES_INVARIANT_LAYOUT_H
#define KERRNIT_COMMON_TABLES_INVARIANT_LAYOUT_H

#include "common/averaging/terms.h"
#include "common/geodesic/grid.h"
#include "common/tables/spline.h"

enum { ALONG_U, ALONG_E, ALONG_SPIN, SPLINE_AXES };

/* A run reads only the layers that it needs. */
typedef enum { MAIN_LAYER, ORDER_LAYER, SPIN_LAYER, LAYER_COUNT } layer_kind;

/* The main layer has the first terms of terms.h, at order 4 and chi2 = 0, where s1_t is 0 and
   s1_phi is -Upsilon_phi. The order layer has what the orders 2.5, 3 and 3.5 add to F2_u and
   F2_e / e, and the spin layer the factors of chi2 in the terms from f1_r to s1_phi. */
enum { LOWER_ORDERS = 3, ORDER_TERMS = 2 };
enum {
    MAIN_VALUES = F2_E_OVER_E + 1,
    ORDER_VALUES = LOWER_ORDERS * ORDER_TERMS,
    SPIN_VALUES = S1_PHI - F1_R + 1
};
_Static_assert(MAIN_VALUES == 8 && SPIN_VALUES == 5 && F2_E_OVER_E == F2_U + 1,
               "the files fix the order of the terms");

static inline size_t layer_values(layer_kind layer) {
    return layer == MAIN_LAYER ? MAIN_VALUES : layer == ORDER_LAYER ? ORDER_VALUES : SPIN_VALUES;
}

/* The ripples are what the main layer misses of F1_u and F1_e / e, in a box with finer knots. */
enum { RIPPLE_VALUES = 2 };

static inline size_t spline_size(const spline_axis axes[SPLINE_AXES]) {
    return (size_t)axes[ALONG_U].count * (size_t)axes[ALONG_E].count *
           (size_t)axes[ALONG_SPIN].count;
}

/* Files store, and readers load, cubes of this many coefficients along each axis. */
enum { CUBE_EDGE = 8, INVARIANT_COEFFICIENT_LIMIT = 8000000 };

typedef struct {
    spline_axis axes[SPLINE_AXES];
    spline_axis ripple_axes[SPLINE_AXES]; /* whose counts are 0 if there are no ripples */
    orbit_grid grid;                      /* whose numbers of nodes are those of the B-splines */
    orbit_corner left_out, continued, poor_redshift;
    double poor_redshift_a; /* that corner holds only past this spin */
    double interpolation_error;
    char description[512];
} invariant_header;

static inline double w_of_spin(double a) {
    return -cbrt(1 - a);
}

/* A term is its spline times its scale. The scales take out the poles at the separatrix and at
   e = 1, and the steep powers of p. */
static inline void term_scales(double u, double e, double scales[S1_PHI + 1]) {
    const double x = exp(u), eta = (1 - e) * (1 + e), shared = 1 / (x * x * (1 + x));
    scales[UPSILON_R] = scales[UPSILON_PHI] = scales[F1_R] = scales[S1_PHI] = 1;
    scales[UPSILON_T] = scales[S1_T] = (1 + x) * (1 + x) * (1 / (eta * sqrt(eta)));
    scales[F1_U] = scales[F2_U] = (1 + x) * shared;
    scales[F1_E_OVER_E] = scales[F2_E_OVER_E] = x * shared;
}

#endif
