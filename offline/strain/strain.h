/* The strain amplitudes of an orbit: h_plus - i h_cross is (mu / D) times the sum of
   A_lmn Y_lm exp(-i omega t), in spherical harmonics of spin weight -2 (Hughes, Warburton, Khanna,
   Chua and Katz, arXiv:2102.02713). From the Hertz potential's modes, for m >= 0,

       A_lmn = (-1)^(l + m) times the sum over j of b_l^j 4 omega^2 C_jmn. */
#ifndef KERRNIT_OFFLINE_STRAIN_STRAIN_H
#define KERRNIT_OFFLINE_STRAIN_STRAIN_H

#include "common/threads/team.h"

#define STRAIN_MIN_TOLERANCE 1e-12

typedef struct {
    double a, p, e;
    double tolerance; /* amplitudes under this share of the largest are left out */
    team team;        /* shares the modes */
    bool coarse;      /* whether the weakest need no digits of their own, which is faster */
} strain_request;

/* Those with m > 0, or m = 0 and n > 0, in the order of m, n and l. The caller frees them. The bits
   are the same for a team of any size. */
kerrnit_status strain_amplitudes(const strain_request *request, kerrnit_amplitude **amplitudes,
                                 size_t *count, kerrnit_error *error);

/* Fills in one amplitude, of either sign of m, in double-double. It fails if rounding leaves an
   error above the tolerance, relative to the amplitude itself. */
kerrnit_status strain_amplitude(const strain_request *request, kerrnit_amplitude *amplitude,
                                kerrnit_error *error);

#endif
