/* The integrals of even periodic functions, in double-double, by their Fourier series. Each call
   takes `count` series of `terms` terms at once, with one angle in each lane. */
#ifndef KERRNIT_OFFLINE_PRECISION_FOURIER_H
#define KERRNIT_OFFLINE_PRECISION_FOURIER_H

#include "offline/precision/dd.h"

/* Adds the functions' values at some of the midpoints of (0, pi), of which `cosine` is the cosine.
 */
static inline void cosine_series_gather(int terms, int count, dd *const *series, const dd *cosine,
                                        const dd *values) {
    dd wave = dd_of(1), before = *cosine;
    for (int n = 0; n < terms; n++) {
        for (int i = 0; i < count; i++)
            series[i][n] = dd_add(series[i][n], dd_mul(wave, values[i]));
        const dd next = dd_sub(dd_scale(2, dd_mul(*cosine, wave)), before);
        before = wave, wave = next;
    }
}

/* Once all midpoints are gathered, leaves each function's mean in its term 0. The other terms
   become the sine series of its integral over a time in which the angle grows at `rate`. */
static inline void cosine_series_integrate(int terms, int count, dd *const *series, int midpoints,
                                           const dd *rate) {
    for (int n = 0; n < terms; n++) {
        const dd divisor = n ? dd_scale(n * midpoints / 2.0, *rate) : dd_of(midpoints);
        for (int i = 0; i < count; i++) {
            dd_total(&series[i][n]);
            series[i][n] = dd_div(series[i][n], divisor);
        }
    }
}

static inline void sine_series_sum(int terms, int count, const dd *const *series, const dd *cosine,
                                   const dd *sine, dd *sums) {
    dd wave = *sine, before = dd_of(0);
    for (int i = 0; i < count; i++)
        sums[i] = before;
    for (int n = 1; n < terms; n++) {
        for (int i = 0; i < count; i++)
            sums[i] = dd_add(sums[i], dd_mul(wave, series[i][n]));
        const dd next = dd_sub(dd_scale(2, dd_mul(*cosine, wave)), before);
        before = wave, wave = next;
    }
}

#endif
