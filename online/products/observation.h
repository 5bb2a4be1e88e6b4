/* What inner products need to know of a stretch of data, without the data. They are sums over
 *whitened samples*: the windowed and filtered channels, times the root of their spacing. */
#ifndef KERRNIT_ONLINE_PRODUCTS_OBSERVATION_H
#define KERRNIT_ONLINE_PRODUCTS_OBSERVATION_H

#include "online/detector/lisa.h"

enum { ROUGHNESS_BINS = 256 };

typedef struct {
    const kerrnit_lisa *lisa;
    const whitening *filter;
    double dt, duration; /* of the data, in seconds */

    size_t stride;  /* the filter leaves no use for most of finely spaced samples */
    size_t count;   /* of whitened samples */
    double spacing; /* stride dt */

    double ringing; /* about how long the filter answers an impulse, in seconds */

    /* A voice whose omega changes is not just multiplied by F(omega). The error is
       (F'' R + 2 F' R') / 2 times d omega / dt, where R is the response. This holds the square of
       that bracket, in the audibility's units times s^4, over equal parts of the band. */
    float roughness[ROUGHNESS_BINS + 1];
} observation;

/* The detector and the filter must outlive it. */
void observation_init(observation *self, const kerrnit_lisa *lisa, const whitening *filter,
                      size_t samples, double dt);

/* At a frequency of either sign, in Hz. */
static inline double observation_roughness(const observation *self, double f) {
    const double x = fabs(f) * self->filter->steps_per_hz * ROUGHNESS_BINS / WHITENING_STEPS;
    return self->roughness[x < ROUGHNESS_BINS ? (int)x : ROUGHNESS_BINS];
}

static inline double observation_window(const observation *self, double t) {
    return lisa_window(self->lisa, self->duration, t);
}

static inline double observation_rise(const observation *self) {
    return lisa_rise(self->lisa, self->duration);
}

#endif
