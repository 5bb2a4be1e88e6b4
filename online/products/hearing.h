/* The whitened a of voices at one time: LISA's response, times the filter, window and fade. */
#ifndef KERRNIT_ONLINE_PRODUCTS_HEARING_H
#define KERRNIT_ONLINE_PRODUCTS_HEARING_H

#include "online/detector/antenna.h"
#include "online/products/observation.h"

/* The filter's slope is a difference between this many of its steps on either side. */
enum { SLOPE_STEPS = 2 };

typedef struct {
    const whitening *filter;
    pose_floats pose;
    triple_floats f; /* in Hz */

    /* While the window g changes, the filter gives F g + i F' dg/dt. */
    float gain, slope;
} hearing;

/* For a source that ends at its own time `end`. Every a is also multiplied by `factor`. */
static inline hearing hearing_at(const observation *seen, const antenna_pose *pose, double t,
                                 double end, triple f, double factor) {
    const double faded = pose->tau > 0 ? factor * lisa_fade(seen->lisa, end, pose->tau) : 0;
    const double rate = observation_window(seen, t + 0.5) - observation_window(seen, t - 0.5);
    const double omega_span = 4 * M_PI * SLOPE_STEPS / seen->filter->steps_per_hz;
    return (hearing){.filter = seen->filter,
                     .pose = pose_rounded(pose, 1),
                     .f = triple_rounded(f),
                     .gain = (float)(faded * observation_window(seen, t)),
                     .slope = (float)(faded * rate / omega_span)};
}

/* For voices of positive frequency, in a HOT_KERNEL. */
static inline channel_floats hear_group(const hearing *self, const harmonic_lanes *index,
                                        voice_floats amplitudes) {
    const floats f = harmonics_dot(index, self->f);
    const floats F = whitening_floats(self->filter, f) * self->gain;
    const channel_floats a = group_response(&self->pose, f, amplitudes);
    if (self->slope == 0)
        return (channel_floats){{a.A.re * F, a.A.im * F}, {a.E.re * F, a.E.im * F}};
    const float step = (float)(SLOPE_STEPS / self->filter->steps_per_hz);
    const complex_floats factor = {F, self->slope * (whitening_floats(self->filter, f + step) -
                                                     whitening_floats(self->filter, f - step))};
    return (channel_floats){floats_product(a.A, factor), floats_product(a.E, factor)};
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
