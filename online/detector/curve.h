/* The user's own noise in A and E. It is kept as a ratio to the instrument's, with the floor added
   to both. That is smooth where the noise itself has zeros and a range of many decades. */
#ifndef KERRNIT_ONLINE_DETECTOR_CURVE_H
#define KERRNIT_ONLINE_DETECTOR_CURVE_H

#include "online/detector/noise.h"

typedef struct {
    size_t rows; /* 0 for the instrument's noise */
    double *log_f, *log_ratio;
    double level; /* the ratio just under the first notch, which scales the floor */
    char warning[200];
} noise_curve;

/* Refuses what cannot be this detector's noise, or be interpolated. Free it after a failure too. */
kerrnit_status curve_open(const kerrnit_lisa_parameters *given, const noise_model *model,
                          noise_curve *self, kerrnit_error *error);
void curve_free(noise_curve *self);

static inline bool curve_covers(const noise_curve *self, double f) {
    return !self->rows || (log(f) >= self->log_f[0] && log(f) <= self->log_f[self->rows - 1]);
}

/* Beyond the curve's ends, this keeps its last value. */
double curve_ratio(const noise_curve *self, double f);

/* The whole density of A, from that ratio and the model's parts at one frequency. */
double curve_density(const noise_curve *self, double ratio, noise_parts model);

#endif
