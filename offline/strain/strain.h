/* The strain amplitudes of an orbit: h_plus - i h_cross is (mu / D) times the sum of
   A_lmkn Y_lm exp(-i omega t), in spherical harmonics of spin weight -2 (Hughes, Warburton, Khanna,
   Chua and Katz, arXiv:2102.02713). From the Hertz potential's modes,

       A_lmkn = (-1)^(l + m + k) times the sum over j of b_l^j 4 omega^2 C_jmkn. */
#ifndef KERRNIT_OFFLINE_STRAIN_STRAIN_H
#define KERRNIT_OFFLINE_STRAIN_STRAIN_H

#include "offline/teukolsky/request.h"

/* The weakest amplitudes of a coarse list have no digits of their own, which is faster. */
typedef enum { STRAIN_FINE, STRAIN_COARSE } strain_grade;

/* Those above the tolerance times the largest, whose first index of m, k and n that is not 0 is
 * positive, in the order of m, k, n and l. The caller frees them. */
kerrnit_status strain_amplitudes(const solver_request *request, strain_grade grade,
                                 kerrnit_amplitude **amplitudes, size_t *count,
                                 kerrnit_error *error);

/* Fills in one amplitude, of either sign of m, in double-double. It fails if rounding leaves an
   error above the tolerance, relative to the amplitude itself. */
kerrnit_status strain_amplitude(const solver_request *request, kerrnit_amplitude *amplitude,
                                kerrnit_error *error);

#endif
