/* The overlap of two signals against the lag between them, from their cross spectrum.

   For h = h_plus + i h_cross, a shift of the wave's phase turns positive and negative frequencies
   oppositely, and a shift of the polarisation angle turns them together. With z+ and z- the parts
   of the complex overlap from each, the best over both shifts is |z+| + |z-|. */
#ifndef KERRNIT_ONLINE_MISMATCH_CORRELATION_H
#define KERRNIT_ONLINE_MISMATCH_CORRELATION_H

#include <complex.h>

#include "common/threads/stop_poll.h"

/* a(f) conj(b(f)) / S(f) for signals of unit norm, in FFTW's order. The size is even. */
typedef struct {
    size_t size;
    const double complex *bins;
    stop_poll *stop; /* once it is latched, results mean nothing */
} cross_spectrum;

/* How much of a bin belongs to positive frequencies: zero and Nyquist are shared. */
static inline double positive_share(size_t bin, size_t size) {
    return bin == 0 || 2 * bin == size ? 0.5 : 2 * bin < size;
}

/* The overlap with no shift of phase, when b is delayed by `lag` samples. */
double correlation_at(cross_spectrum cross, double lag);

/* The best overlap over all lags and phases. coarse[j] is the best over phases at the lag j, modulo
   the size. The result is no less than the overlap at `likely_lag`. */
double correlation_peak(cross_spectrum cross, const double *coarse, double likely_lag);

#endif
