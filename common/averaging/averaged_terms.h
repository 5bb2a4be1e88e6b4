/* The near-identity transformation at one orbit, from a force: Lynch, van de Meent and Warburton,
   arXiv:2112.05651, section 3.2. */
#ifndef KERRNIT_COMMON_AVERAGING_AVERAGED_TERMS_H
#define KERRNIT_COMMON_AVERAGING_AVERAGED_TERMS_H

#include "common/averaging/spectra.h"
#include "common/averaging/terms.h"
#include "common/averaging/transformation.h"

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
