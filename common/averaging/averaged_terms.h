/* The near-identity transformation at one orbit (Lynch, van de Meent and Warburton,
   arXiv:2112.05651, section 3.2). In Mino time, the averaged equations are

       p'   = eps F1_p + eps^2 F2_p         t'   = Upsilon_t + eps s1_t
       e'   = eps F1_e + eps^2 F2_e         phi' = Upsilon_phi + eps s1_phi
       q_r' = Upsilon_r + eps f1_r. */
#ifndef KERRNIT_COMMON_AVERAGING_AVERAGED_TERMS_H
#define KERRNIT_COMMON_AVERAGING_AVERAGED_TERMS_H

#include "common/averaging/spectra.h"
#include "common/averaging/transformation.h"

/* Each term is even in e. Tables store them in this order. */
enum {
    UPSILON_R,
    UPSILON_T,
    UPSILON_PHI,
    F1_P,
    F1_E_OVER_E,
    F1_R,
    F2_P,
    F2_E_OVER_E,
    S1_T,
    S1_PHI,
    TIME_SHIFT, /* alpha, in dt_flat = (1 + eps alpha) dt */
    TERM_COUNT
};

kerrnit_status averaged_terms_compute(spectral_analyser *analyser, equatorial_orbit *orbit,
                                      double terms[TERM_COUNT], kerrnit_error *error);

/* Fills the first `capacity` harmonics; those that the orbit does not need are 0. */
kerrnit_status transformation_compute(spectral_analyser *analyser, equatorial_orbit *orbit,
                                      int capacity, transformation_harmonic *series,
                                      kerrnit_error *error);

/* The public form of the terms. */
kerrnit_coefficients coefficients_of(const equatorial_orbit *orbit, const double terms[TERM_COUNT],
                                     transformation_value transformation);

#endif
