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
    double factorial = 355687428096000; /* of k + 1 */
    complex_lanes point = {lanes_of(17 / factorial), lanes_of(1 / factorial)};
#pragma GCC unroll 8
    for (int k = 14; k >= 0; k -= 2) {
        factorial /= (k + 2) * (k + 3);
        point.re = lanes_fma(minus_square, point.re, lanes_of((k + 1) / factorial));
        point.im = lanes_fma(minus_square, point.im, lanes_of(1 / factorial));
    }
    point.im *= angle;
    point = complex_product(point, point);
    return complex_product(point, point);
}

#endif
