/* The detector, its window and its fade. */
#ifndef KERRNIT_ONLINE_DETECTOR_LISA_H
#define KERRNIT_ONLINE_DETECTOR_LISA_H

#include "online/detector/channels.h"
#include "online/detector/constellation.h"
#include "online/detector/whitening.h"

struct kerrnit_lisa {
    kerrnit_lisa_parameters parameters; /* whose noise curve is a copy, and orbits are NULL */
    double *noise_curve;
    constellation orbits;
    whitening filter; /* of the whole band */
};

/* 0 up to x = 0, then sin^2, and 1 from x = length. */
static inline double smooth_rise(double x, double length) {
    if (x >= length || x <= 0)
        return x >= length;
    const double sine = sin(M_PI_2 * x / length);
    return sine * sine;
}

/* For data from t = 0 to `duration`, the time of the last sample. */
static inline double lisa_window(const kerrnit_lisa *self, double duration, double t) {
    return smooth_rise(t, self->parameters.ramp) * smooth_rise(duration - t, self->parameters.ramp);
}

/* At the source's time tau, for a run that ends at `end`. */
static inline double lisa_fade(const kerrnit_lisa *self, double end, double tau) {
    return smooth_rise(end - tau, self->parameters.fade);
}

/* The time in which the window rises, which is less than its ramp if the data are short. */
static inline double lisa_rise(const kerrnit_lisa *self, double duration) {
    return fmin(self->parameters.ramp, duration / 2);
}

#endif
