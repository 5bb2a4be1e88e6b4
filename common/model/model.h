/* A fitted self-force for one spin. docs/models.md describes it for other codes.

   The force has four series, each a known scale times the sum over kappa of e^kappa c_kappa(u, v)
   cos(kappa chi), where c_kappa is a Chebyshev series in u = ln(p / p_sep - 1) and in v, the
   stretched e. The hybrid adds to c_0 of the two dissipative series what makes their orbit averages
   equal the Teukolsky fluxes. */
#ifndef KERRNIT_COMMON_MODEL_MODEL_H
#define KERRNIT_COMMON_MODEL_MODEL_H

#include "common/force/force.h"
#include "common/grid/chebyshev.h"

enum { R_CONSERVATIVE, PHI_CONSERVATIVE, R_DISSIPATIVE, PHI_DISSIPATIVE, MODEL_SERIES };
enum { HYBRID_SERIES = MODEL_SERIES - R_DISSIPATIVE };
enum { MODEL_HARMONIC_LIMIT = 32, MODEL_DEGREE_LIMIT = 96 };

/* The two grids cover the same orbits, at one spin. */
typedef struct {
    int harmonics;
    chebyshev_series force;  /* [series][kappa] */
    chebyshev_series hybrid; /* [series - R_DISSIPATIVE]; all zeros in the plain model */
} model_fit;

static inline void model_fit_free(const model_fit *fit) {
    free(fit->force.coefficients);
    free(fit->hybrid.coefficients);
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
