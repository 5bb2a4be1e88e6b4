/* The detector and its fade. */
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

/* At the source's time tau, for a run that ends at `end`. */
static inline double lisa_fade(const kerrnit_lisa *self, double end, double tau) {
    return smooth_rise(end - tau, self->parameters.fade);
}

#endif
