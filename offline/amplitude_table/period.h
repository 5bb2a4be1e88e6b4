/* The wave of one radial period as a series in chi: the c_lm,kappa of
   common/tables/amplitude_layout.h, for one orbit. */
#ifndef KERRNIT_OFFLINE_AMPLITUDE_TABLE_PERIOD_H
#define KERRNIT_OFFLINE_AMPLITUDE_TABLE_PERIOD_H

#include <complex.h>

#include "common/tables/amplitude_layout.h"
#include "offline/strain/strain.h"

/* The c_lm,kappa of one l and m, from kappa = first_kappa. */
typedef struct {
    int32_t l, m, first_kappa, count;
} period_series;

/* Hears of each series that is not negligible, in the order of m and l. */
typedef struct {
    kerrnit_status (*take)(void *context, period_series series, const float complex *c,
                           kerrnit_error *error);
    void *context;
} period_sink;

/* Amplitudes under the tolerance, as a share of the largest, are left out. */
kerrnit_status period_solve(solver_request request, period_sink sink, kerrnit_error *error);

#endif
