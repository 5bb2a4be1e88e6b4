/* A fitted self-force for one spin. docs/models.md describes it for other codes.

   The force has four series, each a known scale times the sum over k of e^k c_k(u, v) cos(k chi),
   where c_k is a Chebyshev series in u = ln(p / p_sep - 1) and v. The hybrid adds to c_0 of the
   two dissipative series what makes their orbit averages equal the Teukolsky fluxes. */
#ifndef KERRNIT_COMMON_MODEL_MODEL_H
#define KERRNIT_COMMON_MODEL_MODEL_H

#include "common/force/force.h"

enum { R_CONSERVATIVE, PHI_CONSERVATIVE, R_DISSIPATIVE, PHI_DISSIPATIVE, MODEL_SERIES };
enum { HYBRID_SERIES = MODEL_SERIES - R_DISSIPATIVE };
enum { MODEL_HARMONIC_LIMIT = 32, MODEL_DEGREE_LIMIT = 96 };

typedef struct {
    double a, y_min, y_max, e_max;
} model_domain;

/* Numbers of Chebyshev terms, or of nodes. */
typedef struct {
    int n_y, n_e;
} model_size;

typedef struct {
    model_domain domain;
    int harmonics;
    model_size force_size, hybrid_size;
    double *force;  /* [series][k][u][v] */
    double *hybrid; /* [series - R_DISSIPATIVE][u][v], or NULL for the plain model */
} model_fit;

static inline double chebyshev_node(int index, int count) {
    return -cos(M_PI * (index + 0.5) / count);
}

/* The variables of the Chebyshev series run from -1 to 1. This is the u of the first. */
static inline double model_u(model_domain domain, double variable) {
    return (u_of_y(domain.y_max) * (1 - variable) + u_of_y(domain.y_min) * (1 + variable)) / 2;
}

/* The second, v, is linear in ln(e + exp(u)), since the force and the fluxes vary over e of about
   exp(u) = p / p_sep - 1. Far from the separatrix, that makes it linear in e. */
static inline double model_e(model_domain domain, double u, double v) {
    return exp(u) * expm1(log1p(domain.e_max / exp(u)) * (1 + v) / 2);
}

/* Adds the share of one node's value to the first `terms` Chebyshev coefficients. */
static inline void add_chebyshev_share(int node, int nodes, double value, int terms,
                                       double *coefficients, size_t stride) {
    const double angle = acos(chebyshev_node(node, nodes));
    for (int degree = 0; degree < terms; degree++)
        coefficients[(size_t)degree * stride] +=
            (degree ? 2.0 : 1.0) / nodes * cos(degree * angle) * value;
}

#define MODEL_SCALES "N/Delta,N L u^r/r^2,N u^r/(r Delta),N L/r^3; N = 1/(p (1-e))^2"

/* The scales hold the fall-off with r and the parity in q_r, so each sum is smooth, and grows like
   p^2. That growth keeps the errors of the strong field from showing in the weak field, and the
   factor of 1 - e weakens the sums' singularity at e = 1. The first and third series add up to a_r,
   and the others to a_phi. */
static inline void model_scales(const equatorial_orbit *orbit, const equatorial_points *points,
                                dual_lanes scales[MODEL_SERIES]) {
    const dual N = inverse(square(mul(orbit->p, shift(-1, orbit->e))));
    const dual_lanes w2 = square(points->inverse_r), u_r = mul(points->r_rate, w2);
    const dual_lanes axial = mul(spread(mul(orbit->L, N)), w2);
    const dual_lanes radial = mul(spread(N), points->inverse_Delta);
    scales[R_CONSERVATIVE] = radial;
    scales[PHI_CONSERVATIVE] = mul(axial, u_r);
    scales[R_DISSIPATIVE] = mul(mul(radial, points->inverse_r), u_r);
    scales[PHI_DISSIPATIVE] = mul(axial, points->inverse_r);
}

/* Makes `force`, which force_allocate gave, evaluate a copy of the fit. */
kerrnit_status model_force_attach(kerrnit_force *force, const model_fit *fit, kerrnit_error *error);

#endif
