/* The detector, its window and its fade. */
#ifndef KERRNIT_ONLINE_DETECTOR_LISA_H
#define KERRNIT_ONLINE_DETECTOR_LISA_H

#include "online/detector/whitening.h"

struct kerrnit_lisa {
    kerrnit_lisa_parameters parameters; /* without their arrays */
    constellation orbits;
    noise_model noise;
    noise_curve curve;
    whitening filter; /* of the whole band */
};

/* The density of the noise in A and in E. */
static inline double lisa_noise_of_A(const kerrnit_lisa *self, double f, noise_parts parts) {
    return curve_density(&self->curve, curve_ratio(&self->curve, f), parts);
}

/* Refuses what is no channel, and all but A and E with the user's curve. */
kerrnit_status lisa_check_noise(const kerrnit_lisa *self, kerrnit_channel channel,
                                kerrnit_error *error);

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
