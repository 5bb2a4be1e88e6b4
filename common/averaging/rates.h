/* The averaged equations (Lynch, van de Meent and Warburton, arXiv:2112.05651, section 3.2). In
   Mino time,

       p'   = eps F1_p + eps^2 F2_p         t'   = Upsilon_t + eps s1_t
       e'   = eps F1_e + eps^2 F2_e         phi' = Upsilon_phi + eps s1_phi
       x'   = eps F1_x + eps^2 F2_x         q_r' = Upsilon_r + eps f1_r,

   and q_z' is like q_r'. */
#ifndef KERRNIT_COMMON_AVERAGING_RATES_H
#define KERRNIT_COMMON_AVERAGING_RATES_H

#include "common/averaging/terms.h"
#include "common/geodesic/orbit.h"

typedef struct {
    double eps;
    double post_adiabatic; /* the factor of the terms that the conservative force makes */
    double flat_time;      /* the factor of alpha */
} term_factors;

enum { RATE_T, RATE_R, RATE_Z, RATE_PHI, MINO_RATES }; /* of t, and of the three phases */

typedef struct {
    double first_order[ELEMENT_COUNT], second_order[ELEMENT_COUNT]; /* of u, ln e and x */
    double geodesic[MINO_RATES], forced[MINO_RATES], total[MINO_RATES];
} averaged_rates;

static inline double element_rate(const averaged_rates *rates, int element) {
    return rates->first_order[element] + rates->second_order[element];
}

/* It writes in place, since a copy would stall on the stores that it reads back. */
static inline void find_averaged_rates(const double *terms, term_factors factors,
                                       averaged_rates *rates) {
    static const int first[] = {F1_U, F1_E_OVER_E, F1_X}, second[] = {F2_U, F2_E_OVER_E, F2_X};
    static const int geodesic[] = {UPSILON_T, UPSILON_R, UPSILON_Z, UPSILON_PHI};
    static const int forced[] = {S1_T, F1_R, F1_Z, S1_PHI};
    const double eps = factors.eps, next = factors.post_adiabatic;
    for (int element = 0; element < ELEMENT_COUNT; element++) {
        rates->first_order[element] = eps * terms[first[element]];
        rates->second_order[element] = eps * next * terms[second[element]];
    }
    for (int rate = 0; rate < MINO_RATES; rate++) {
        rates->geodesic[rate] = terms[geodesic[rate]];
        rates->forced[rate] = next * terms[forced[rate]];
        rates->total[rate] = rates->geodesic[rate] + rates->forced[rate];
    }
    rates->total[RATE_T] *= 1 + factors.flat_time * terms[TIME_SHIFT];
}

/* Negative once the force slows t or a phase by more than the fraction `allowed`. Whatever the
   user allows, each must keep a twentieth of its rate, and so its sign. */
static inline double slowing_margin(const averaged_rates *rates, double allowed) {
    double slowest = INFINITY;
    for (int rate = 0; rate < MINO_RATES; rate++)
        if (rates->geodesic[rate] != 0)
            slowest = fmin(slowest, rates->total[rate] / rates->geodesic[rate]);
    return slowest - fmax(1 - allowed, 0.05);
}

/* Turns the terms of u into those of p, at the distance exp(u) from the separatrix. */
static inline void terms_to_rates_of_p(generic_dual p_sep, double distance, double e,
                                       double terms[TERM_COUNT]) {
    terms[F1_P] = p_rate_of(p_sep, distance, terms[F1_U], e * terms[F1_E_OVER_E], terms[F1_X]);
    terms[F2_P] = p_rate_of(p_sep, distance, terms[F2_U], e * terms[F2_E_OVER_E], terms[F2_X]);
}

/* The reverse. */
static inline void terms_to_rates_of_u(generic_dual p_sep, double distance, double e,
                                       double terms[TERM_COUNT]) {
    terms[F1_U] = u_rate_of(p_sep, distance, terms[F1_P], e * terms[F1_E_OVER_E], terms[F1_X]);
    terms[F2_U] = u_rate_of(p_sep, distance, terms[F2_P], e * terms[F2_E_OVER_E], terms[F2_X]);
}

#endif
