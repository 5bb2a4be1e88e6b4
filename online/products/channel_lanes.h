/* Arithmetic on the a of eight voices in A and E. */
#ifndef KERRNIT_ONLINE_PRODUCTS_CHANNEL_LANES_H
#define KERRNIT_ONLINE_PRODUCTS_CHANNEL_LANES_H

#include <complex.h>

#include "online/detector/channels.h"

/* The sum over A and E of Re(a conj(b)). */
static inline floats channels_dot(channel_floats a, channel_floats b) {
    return a.A.re * b.A.re + a.A.im * b.A.im + a.E.re * b.E.re + a.E.im * b.E.im;
}

/* The sum over A and E of a conj(b), for one lane of each. */
static inline float complex lanes_product(const channel_floats *a, size_t i,
                                          const channel_floats *b, size_t j) {
    return CMPLXF(a->A.re[i], a->A.im[i]) * CMPLXF(b->A.re[j], -b->A.im[j]) +
           CMPLXF(a->E.re[i], a->E.im[i]) * CMPLXF(b->E.re[j], -b->E.im[j]);
}

/* a + factor b. */
static inline channel_floats channels_add(channel_floats a, float factor, channel_floats b) {
    return (channel_floats){{a.A.re + factor * b.A.re, a.A.im + factor * b.A.im},
                            {a.E.re + factor * b.E.re, a.E.im + factor * b.E.im}};
}

static inline channel_floats channels_times(channel_floats a, complex_floats factor) {
    return (channel_floats){floats_product(a.A, factor), floats_product(a.E, factor)};
}

#endif
