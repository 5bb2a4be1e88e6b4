/* The averaged equations (Lynch, van de Meent and Warburton, arXiv:2112.05651, section 3.2). In
   Mino time,

       p'   = eps F1_p + eps^2 F2_p         t'   = Upsilon_t + eps s1_t
       e'   = eps F1_e + eps^2 F2_e         phi' = Upsilon_phi + eps s1_phi
       q_r' = Upsilon_r + eps f1_r. */
#ifndef KERRNIT_COMMON_AVERAGING_RATES_H
#define KERRNIT_COMMON_AVERAGING_RATES_H

#include "common/averaging/terms.h"
#include "common/math/dual.h"

typedef struct {
    double eps;
    double post_adiabatic; /* the factor of the terms that the conservative force makes */
    double flat_time;      /* the factor of alpha */
} term_factors;

typedef struct {
    double radial_first_order, radial_second_order; /* of p or of u, whichever the terms hold */
    double e_over_e_first_order, e_over_e;
    double t, q_r, phi;
    double qr_drift; /* the forced part of q_r' */
    double geodesic_t, geodesic_q_r, geodesic_phi;
} averaged_rates;

static inline averaged_rates averaged_rates_of(const double *terms, term_factors factors) {
    const double eps = factors.eps, next = factors.post_adiabatic;
    return (averaged_rates){.radial_first_order = eps * terms[F1_P],
                            .radial_second_order = eps * next * terms[F2_P],
                            .e_over_e_first_order = eps * terms[F1_E_OVER_E],
                            .e_over_e = eps * (terms[F1_E_OVER_E] + next * terms[F2_E_OVER_E]),
                            .t = (terms[UPSILON_T] + next * terms[S1_T]) *
                                 (1 + factors.flat_time * terms[TIME_SHIFT]),
                            .q_r = terms[UPSILON_R] + next * terms[F1_R],
                            .phi = terms[UPSILON_PHI] + next * terms[S1_PHI],
                            .qr_drift = next * terms[F1_R],
                            .geodesic_t = terms[UPSILON_T],
                            .geodesic_q_r = terms[UPSILON_R],
                            .geodesic_phi = terms[UPSILON_PHI]};
}

/* Negative once the force slows t, q_r or phi by more than the fraction `allowed`. Whatever the
   user allows, each must keep a twentieth of its rate, and so its sign. */
static inline double slowing_margin(const averaged_rates *rates, double allowed) {
    const double slowest =
        fmin(fmin(rates->t / rates->geodesic_t, rates->q_r / rates->geodesic_q_r),
             rates->phi / rates->geodesic_phi);
    return slowest - fmax(1 - allowed, 0.05);
}

/* dp/dlambda from du/dlambda and de/dlambda / e, and the reverse. */
static inline double rate_of_p(double rate_u, double rate_e_over_e, double u, double e,
                               dual p_sep) {
    return p_sep.v * exp(u) * rate_u + (1 + exp(u)) * p_sep.de * e * rate_e_over_e;
}

static inline double rate_of_u(double rate_p, double rate_e_over_e, double exp_u, double e,
                               dual p_sep) {
    return (rate_p - (1 + exp_u) * p_sep.de * e * rate_e_over_e) / (p_sep.v * exp_u);
}

#endif
