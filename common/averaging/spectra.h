/* The Fourier series in q_r of the forcing terms on one orbit, with their derivatives. */
#ifndef KERRNIT_COMMON_AVERAGING_SPECTRA_H
#define KERRNIT_COMMON_AVERAGING_SPECTRA_H

#include "common/force/force.h"

/* Real and imaginary parts of A_kappa / norm, from kappa = 0, where A is the sum of
   A_kappa exp(i kappa q_r). */
typedef struct {
    const double *re, *im;
} harmonics;

typedef struct {
    harmonics v, dp, de;
} spectrum;

typedef struct {
    int count; /* of harmonics, a multiple of LANES; later ones are negligible */
    double norm;
    spectrum F_p, F_e, s_t, s_phi;
    harmonics e_f_r;
    double alpha; /* dt_flat = (1 + eps alpha) dt */
} forcing_spectra;

/* Holds every buffer, and an FFTW plan for each size that it has met. One thread uses it. */
typedef struct spectral_analyser spectral_analyser;

kerrnit_status spectral_analyser_create(const kerrnit_force *force, spectral_analyser **analyser,
                                        kerrnit_error *error);
void spectral_analyser_destroy(spectral_analyser *analyser);
const kerrnit_force *spectral_analyser_force(const spectral_analyser *analyser);

/* Takes as many samples as the orbit needs. The result lasts until the next call. */
kerrnit_status spectral_analyser_run(spectral_analyser *analyser, equatorial_orbit *orbit,
                                     forcing_spectra *spectra, kerrnit_error *error);

#endif
