/* Reads the coefficients of the Lorenz-gauge self-force fit of Warburton, Akcay, Barack, Gair and
   Sago, arXiv:1111.6908. */
#ifndef KERRNIT_COMMON_FORCE_LORENZ_FIT_H
#define KERRNIT_COMMON_FORCE_LORENZ_FIT_H

#include "common/error.h"

enum { LORENZ_HARMONICS = 8, LORENZ_E_TERMS = 5, LORENZ_P_TERMS = 10 };

/* Harmonic n has the amplitude sum over j and k of c[n][j][k] e^(n+2j) p^-k. */
typedef struct {
    long double c[LORENZ_HARMONICS][LORENZ_E_TERMS][LORENZ_P_TERMS];
} lorenz_series;

kerrnit_status lorenz_series_read(const char *path, lorenz_series *series, kerrnit_error *error);

#endif
