/* The drift of samples x under the band is K(w x) / K(w), with the filter K = exp(-(2 f /
   f_min)^2). At a ramp of the window w it would leak into the band. */
#ifndef KERRNIT_ONLINE_PRODUCTS_DRIFT_H
#define KERRNIT_ONLINE_PRODUCTS_DRIFT_H

#include <complex.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>

/* K, at f over f_min. */
static inline double drift_filter(double f) {
    return f < 2.5 ? exp(-4 * f * f) : 0;
}

/* Subtracts it from x, whose samples are `step` over f_min apart. The transpose subtracts
   K(w x / K(w)). False if memory has run out. */
bool remove_drift(size_t count, double step, const double *w, bool is_transposed,
                  double complex *x);

#endif
