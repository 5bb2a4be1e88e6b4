/* Sines and cosines in lanes, which the C library does not offer. */
#ifndef KERRNIT_COMMON_MATH_CIRCLE_H
#define KERRNIT_COMMON_MATH_CIRCLE_H

#include "common/math/lanes.h"

typedef struct {
    lanes re, im;
} complex_lanes;

static inline complex_lanes complex_product(complex_lanes a, complex_lanes b) {
    return (complex_lanes){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/* x less the nearest whole number. */
static inline lanes lanes_fraction(lanes x) {
    const double rounder = 0x1.8p52;
    return x - ((x + rounder) - rounder);
}

/* exp(2 pi i turns): the series at a quarter of the angle, squared twice. */
static inline complex_lanes lanes_circle(lanes turns) {
    const lanes angle = M_PI_2 * lanes_fraction(turns), minus_square = -angle * angle;
    static const double factorial[] = {1,
                                       1,
                                       2,
                                       6,
                                       24,
                                       120,
                                       720,
                                       5040,
                                       40320,
                                       362880,
                                       3628800,
                                       39916800,
                                       479001600,
                                       6227020800,
                                       87178291200,
                                       1307674368000,
                                       20922789888000,
                                       355687428096000};
    complex_lanes point = {lanes_of(1 / factorial[16]), lanes_of(1 / factorial[17])};
#pragma GCC unroll 8
    for (int k = 14; k >= 0; k -= 2) {
        point.re = lanes_fma(minus_square, point.re, lanes_of(1 / factorial[k]));
        point.im = lanes_fma(minus_square, point.im, lanes_of(1 / factorial[k + 1]));
    }
    point.im *= angle;
    point = complex_product(point, point);
    return complex_product(point, point);
}

#endif
