/* A fit of the fluxes where the hole rings. Each periapsis passage excites its quasinormal modes,
   and at a fast spin they last until the next. Each mode then adds a ripple, whose phase turns
   through tens of radians across a block, so that no affordable grid resolves it. But that phase is
   known:

       flux = smooth part + the sum over modes of Re [A z / (1 - z)],
       z = exp(-2 pi i (omega_mode - m Omega_phi) / Omega_r),

   with a smooth A for each mode. This is the residue of the mode's pole in Poisson's sum over n. */
#ifndef KERRNIT_OFFLINE_SURVEY_RINGING_H
#define KERRNIT_OFFLINE_SURVEY_RINGING_H

#include "common/grid/chebyshev.h"

/* Fits values[place][series] by least squares. `fit` comes with a block's grid and the number of
   series, and gets coefficients that only ringing_sum can read. Its smooth part keeps at most
   `terms` along each axis, unless that is 0. False if memory runs out. */
bool ringing_fit(chebyshev_series *fit, const int terms[AXES], size_t count,
                 const orbit_place *places, const double *values);

/* The value of each series. */
void ringing_sum(const chebyshev_series *fit, orbit_place at, double *sums);

#endif
