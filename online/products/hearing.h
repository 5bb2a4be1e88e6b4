/* The whitened a of voices at one time: LISA's response, times the filter. The data carry the
   window. */
#ifndef KERRNIT_ONLINE_PRODUCTS_HEARING_H
#define KERRNIT_ONLINE_PRODUCTS_HEARING_H

#include "online/detector/antenna.h"

typedef struct {
    const whitening *filter;
    pose_floats pose;
    triple_floats f; /* in Hz */
} hearing;

/* Every a is also multiplied by `gain`. */
static inline hearing hearing_at(const whitening *filter, const antenna_pose *pose, triple f,
                                 double gain) {
    return (hearing){filter, pose_rounded(pose, gain), triple_rounded(f)};
}

/* For voices of positive frequency, in a HOT_KERNEL. */
static inline channel_floats hear_group(const hearing *self, const harmonic_lanes *index,
                                        voice_floats amplitudes) {
    const floats f = harmonics_dot(index, self->f);
    return whitened_group(self->filter, f, group_response(&self->pose, f, amplitudes));
}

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
