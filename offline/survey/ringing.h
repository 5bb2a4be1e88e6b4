/* A fit of the fluxes where the hole rings. Each periapsis passage excites its quasinormal modes,
   and at a fast spin they last until the next. Each mode then adds a ripple, whose phase turns
   through tens of radians across a block, so that no affordable grid resolves it. But that phase is
   known:

       flux = smooth part + the sum over modes of Re [A z / (1 - z)],
       z = exp(-2 pi i (omega_mode - m Omega_phi) / Omega_r),

   with a smooth A for each mode. This is the residue of the mode's pole in Poisson's sum over n. */
#ifndef KERRNIT_OFFLINE_SURVEY_RINGING_H
#define KERRNIT_OFFLINE_SURVEY_RINGING_H

#include "offline/survey/nodes.h"

enum { RINGING_TERMS_LIMIT = 1400 };

/* The functions of which such a flux is a sum. The smooth part keeps at most `terms` in each
   variable, unless that is 0. Returns how many there are, which depends only on the block and
   `terms`. */
int ringing_basis(const survey_block *block, const int terms[AXES], survey_orbit orbit,
                  double basis[RINGING_TERMS_LIMIT]);

/* Fits `series` functions by least squares: values[orbit][series] give coefficients[series][term],
   with RINGING_TERMS_LIMIT for each series. False if memory runs out. */
bool ringing_fit(const survey_block *block, const int terms[AXES], size_t count,
                 const survey_orbit *orbits, size_t series, const double *values,
                 double *coefficients);

#endif
