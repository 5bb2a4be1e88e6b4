/* A Chebyshev series in a block's three variables. */
#ifndef KERRNIT_OFFLINE_SURVEY_SERIES_H
#define KERRNIT_OFFLINE_SURVEY_SERIES_H

#include "offline/survey/nodes.h"

/* T_0(x) to T_(count - 1)(x). */
static inline void chebyshev_values(double x, int count, double *T) {
    for (int k = 0; k < count; k++)
        T[k] = k == 0 ? 1 : k == 1 ? x : 2 * x * T[k - 1] - T[k - 2];
}

/* Turns values on the block's nodes into the coefficients of the series through them, in place. */
void series_interpolate(const survey_block *block, double *values);

/* Zeroes the coefficients from terms[axis] on, unless that is 0. */
void series_truncate(const survey_block *block, const int terms[AXES], double *coefficients);

double series_evaluate(const survey_block *block, const double *coefficients, survey_orbit orbit);

#endif
