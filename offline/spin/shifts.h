/* How the secondary's spin shifts an equatorial orbit, to first order in sigma = (mass ratio) chi2.
   The motion is that of Skoupy and Lukes-Gerakopoulos, arXiv:2102.04819. docs/secondary-spin.md has
   the formulas. A name that starts with d_ is the factor of sigma, at fixed labels p and e. */
#ifndef KERRNIT_OFFLINE_SPIN_SHIFTS_H
#define KERRNIT_OFFLINE_SPIN_SHIFTS_H

#include "common/geodesic/equatorial.h"

typedef struct {
    dual u3;             /* 1 / r at the geodesic's third root */
    dual beta;           /* the turning points are at p (1 + sigma beta) / (1 +- e) */
    dual zeta;           /* the same for p u3 */
    dual gamma;          /* the same for the square of the radial rate */
    dual d_E, d_L_total; /* the total angular momentum is L + sigma */
    dual d_L_less_aE;    /* of G = L - (a + sigma) E */
} spin_shifts;

spin_shifts spin_shifts_of(const equatorial_orbit *orbit);

typedef struct {
    double d_upsilon_r, d_upsilon_t, d_upsilon_phi, d_omega_r, d_omega_phi;
    double H_s;   /* the shift of the energy at fixed actions */
    double d_J_r; /* of the radial action */
} spin_frequencies;

spin_frequencies spin_frequencies_of(const equatorial_orbit *orbit, const spin_shifts *shifts);

#endif
