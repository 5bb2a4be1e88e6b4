/* The conservative dynamics at order eps, from the redshift and the first law of binary mechanics
   (Le Tiec, arXiv:1506.05648; Fujita et al., arXiv:1612.02504). The labels (p, e) name the geodesic
   that has the binary's (1 + eps) Omega_phi and its radial action J. */
#ifndef KERRNIT_OFFLINE_INVARIANT_ACTIONS_H
#define KERRNIT_OFFLINE_INVARIANT_ACTIONS_H

#include "common/grid/chebyshev.h"
#include "offline/survey/means.h"

typedef struct {
    double H1;    /* the energy at fixed actions gains eps H1 */
    double L1;    /* the true L is L + eps L1 */
    double sigma; /* the true Omega_r is Omega_r [1 + eps (sigma - 1)] */
} conservative_shifts;

/* They are finite at e = 0, but this needs e > 0. The series is of H1 / (1 - z) at the orbit's
   spin, where H1 = -z^2 U1 / 2. It must be even in e at fixed p. */
conservative_shifts conservative_shifts_of(const orbit_means *means,
                                           const chebyshev_series *redshift);

#endif
