/* How the channels of TDI are made of each other. */
#ifndef KERRNIT_ONLINE_DETECTOR_CHANNELS_H
#define KERRNIT_ONLINE_DETECTOR_CHANNELS_H

#include "common/error.h"
#include "common/math/floats.h"
#include "kerrnit.h"

/* Eight voices in the channels that inner products take. */
typedef struct {
    complex_floats A, E;
} channel_floats;

/* Each channel's weights of X, Y and Z. */
extern const double CHANNEL_WEIGHTS[6][3];

/* A channel's weight of `part`, which is A, E or T. */
static inline double channel_part(kerrnit_channel channel, kerrnit_channel part) {
    return channel <= KERRNIT_CHANNEL_T ? channel == part
                                        : CHANNEL_WEIGHTS[part][channel - KERRNIT_CHANNEL_X];
}

/* Whether a channel that is asked for has some of A + iE, or of T. */
static inline bool series_needs(const kerrnit_series *series, bool is_T) {
    double *const *wanted = series->channel;
    return wanted[KERRNIT_CHANNEL_X] || wanted[KERRNIT_CHANNEL_Y] || wanted[KERRNIT_CHANNEL_Z] ||
           (is_T ? wanted[KERRNIT_CHANNEL_T] != NULL
                 : wanted[KERRNIT_CHANNEL_A] || wanted[KERRNIT_CHANNEL_E]);
}

/* Refuses a request without channels or buffers, or with less room than `samples`. */
kerrnit_status check_series(const kerrnit_series *series, size_t samples, kerrnit_error *error);

#endif
