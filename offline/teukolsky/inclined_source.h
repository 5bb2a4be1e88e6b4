/* The source's integrand at one point of an inclined geodesic's radial motion, averaged with its
   mirror image and over the polar motion.

   The usual integrand has poles at r + i a z = 0, which keep it from separating. Taking away the
   rate along the geodesic of 2 i (nu - y f)(S1 P0 - i y S0 P1) / (r + i a z), with the mode's
   phase, removes the double pole. The two Teukolsky equations then remove the single one. What is
   left is

       -(P0, f P0, f^2 P0, P1, f P1, P2) . [alpha(X) + r gamma(X) - i a gamma(X^z)],

   where f = (2 E r - a L + dr/dlambda) / Delta, and X and X^z are the means of polar_means.h. */
#ifndef KERRNIT_OFFLINE_TEUKOLSKY_INCLINED_SOURCE_H
#define KERRNIT_OFFLINE_TEUKOLSKY_INCLINED_SOURCE_H

#include "offline/teukolsky/polar_means.h"
#include "offline/teukolsky/source.h"

enum { OF_P0, OF_F_P0, OF_F2_P0, OF_P1, OF_F_P1, OF_P2, INCLINED_TERMS };

typedef struct {
    cplx constant[INCLINED_TERMS], by_r[INCLINED_TERMS];
    real E;
    lanes floor; /* the terms' rounding, in the unit of the integrand's */
} inclined_source;

/* -alpha. */
static inline void constant_terms(const real *X, real E, real omega, cplx *terms) {
    const real E2 = r_square(E), six_omega = r_scale(6, omega),
               both = r_fma(E, X[X_Y_S1], X[X_NU_S1]);
    terms[OF_P0] = (cplx){r_mul(E2, X[X_S2]), r_mul(six_omega, X[X_NU2_S0])};
    terms[OF_F_P0] = c_mul_double(
        2, (cplx){r_mul(E, X[X_S2]), r_neg(r_fma(six_omega, X[X_NU_Y_S0], X[X_NU_S1]))});
    terms[OF_F2_P0] = (cplx){X[X_S2], r_fma(six_omega, X[X_Y2_S0], r_scale(2, X[X_Y_S1]))};
    terms[OF_P1] = c_mul_double(-2, (cplx){X[X_NU2_S0], r_mul(E, both)});
    terms[OF_F_P1] = c_mul_double(2, (cplx){X[X_NU_Y_S0], r_neg(both)});
    terms[OF_P2] =
        c_real(r_neg(r_fma(E2, X[X_Y2_S0], r_fma(r_scale(2, E), X[X_NU_Y_S0], X[X_NU2_S0]))));
}

/* -gamma. eta is 1 - E^2. */
static inline void rising_terms(const real *X, real E, real eta, real omega, cplx *terms) {
    const real two_omega = r_scale(2, omega);
    terms[OF_P0] = c_real(r_sub(r_mul(r_mul(two_omega, E), X[X_NU_S1]), r_mul(eta, X[X_S2])));
    terms[OF_F_P0] = c_real(r_mul(two_omega, r_sub(X[X_NU_S1], r_mul(E, X[X_Y_S1]))));
    terms[OF_F2_P0] = c_real(r_neg(r_fma(two_omega, X[X_Y_S1], X[X_S2])));
    terms[OF_P1] = (cplx){r_of(0), r_sub(r_mul(r_scale(2, eta), X[X_Y_S1]),
                                         r_mul(two_omega, r_fma(E, X[X_NU_Y_S0], X[X_NU2_S0])))};
    terms[OF_F_P1] = (cplx){
        r_of(0), r_fma(two_omega, r_fma(E, X[X_Y2_S0], X[X_NU_Y_S0]), r_scale(2, X[X_NU_S1]))};
    terms[OF_P2] = c_real(r_fma(eta, X[X_Y2_S0], X[X_NU2_S0]));
}

/* `share` is the arithmetic's precision over that of the radial integral. */
static inline inclined_source inclined_source_of(const source_orbit *orbit,
                                                 const radial_equation *equation,
                                                 const polar_means *means, double share) {
    inclined_source self = {.E = r_round(orbit->E), .floor = 4 * share * means->moduli};
    const real eta = r_round(dd_sub(dd_of(1), dd_square(orbit->E)));
    cplx by_z[INCLINED_TERMS];
    constant_terms(means->plain, self.E, equation->omega, self.constant);
    rising_terms(means->plain, self.E, eta, equation->omega, self.by_r);
    rising_terms(means->times_z, self.E, eta, equation->omega, by_z);
    for (int i = 0; i < INCLINED_TERMS; i++)
        self.constant[i] = c_sub(self.constant[i], c_times_i(c_mul_real(equation->a, by_z[i])));
    return self;
}

/* `phase` is the orbit's at the point, on the way out. */
static inline source_factors inclined_factors(const inclined_source *self,
                                              const radial_equation *equation,
                                              const source_grid *grid, unsigned i, cplx phase) {
    const real inverse_Delta = r_at(grid->inverse_Delta, i);
    /* f = k.u - E. */
    const source_point point = source_point_of(
        radial_point_at(equation, r_at(grid->height, i)), r_at(grid->inverse_r, i), inverse_Delta,
        r_sub(r_at(grid->k_even, i), self->E), r_at(grid->k_odd, i), phase);
    const radial_point at = point.at;
    cplx terms[INCLINED_TERMS];
    for (int term = 0; term < INCLINED_TERMS; term++)
        terms[term] = c_settle(c_gather_real(self->constant[term], at.r, self->by_r[term]));

    /* The radial equation replaces P2. */
    const cplx of_P2 = c_mul_real(r_mul(phase.re, inverse_Delta), terms[OF_P2]);
    cplx of_P0 = c_mul(of_P2, (cplx){equation->Lambda, r_scale(-6, r_mul(equation->omega, at.r))});
    of_P0 = c_gather(c_gather_real(of_P0, phase.re, terms[OF_P0]), point.k[1], terms[OF_F_P0]);
    of_P0 = c_settle(c_gather(of_P0, point.k[2], terms[OF_F2_P0]));
    cplx of_P1 = c_mul(of_P2, (cplx){at.Delta_slope, r_scale(2, at.K)});
    of_P1 = c_settle(
        c_gather(c_gather_real(of_P1, phase.re, terms[OF_P1]), point.k[1], terms[OF_F_P1]));
    return (source_factors){at, of_P0, of_P1,
                            lanes_fma(self->floor, c_size(phase), 2 * c_size(of_P0))};
}

#endif
