/* What inner products need to know of a stretch of data, without the data. They are sums over
 *whitened samples*: the windowed and filtered channels, times the root of their spacing. */
#ifndef KERRNIT_ONLINE_PRODUCTS_OBSERVATION_H
#define KERRNIT_ONLINE_PRODUCTS_OBSERVATION_H

#include "online/detector/heard.h"
#include "online/products/window.h"

enum { ROUGHNESS_BINS = 512, ROUGHNESS_PLACES = PLACES_TO_1_HZ / ROUGHNESS_BINS };

/* It must stay where it was opened. Times are in seconds. */
typedef struct {
    const kerrnit_lisa *lisa;
    const whitening *filter; /* the detector's, up to the Nyquist frequency */
    whitening narrowed;
    window window;
    size_t samples;           /* of the data */
    double spacing, duration; /* likewise */

    double ringing; /* about how long the filter answers an impulse */
    size_t lead;    /* so many whitened samples lie before the data, and so many after them */
    size_t count;   /* of whitened samples, with those */

    /* A voice whose omega changes is not just multiplied by F(omega). The error is
       (F'' R + 2 F' R') / 2 times d omega / dt, where R is the response. This holds the square of
       that bracket, in the audibility's units times s^4, over equal parts of the filter's table. */
    float roughness[ROUGHNESS_BINS + 1];
} observation;

/* The gaps are in order. The detector must outlive it. Close it after a failure too. */
kerrnit_status observation_open(const kerrnit_lisa *lisa, size_t samples, double dt,
                                size_t gap_count, const time_span *gaps, observation *self,
                                kerrnit_error *error);

/* Of the time that a source is heard for, without data. Its band is as wide as the source needs. */
kerrnit_status observation_for(const heard_source *run, observation *self, kerrnit_error *error);
void observation_close(observation *self);

/* The time of a whitened sample, and the inverse. */
static inline double observation_time(const observation *self, size_t sample) {
    return ((double)sample - (double)self->lead) * self->spacing;
}

/* The first whitened sample that is not before t, from 0 to their count. */
static inline size_t observation_sample(const observation *self, double t) {
    return (size_t)fmin(fmax(ceil(t / self->spacing) + (double)self->lead, 0), (double)self->count);
}

/* At a frequency of either sign, in Hz. */
static inline double observation_roughness(const observation *self, double f) {
    const float bin = ROUGHNESS_BINS * sqrtf(fabsf((float)f));
    return self->roughness[bin < ROUGHNESS_BINS ? (int)bin : ROUGHNESS_BINS];
}

#endif
