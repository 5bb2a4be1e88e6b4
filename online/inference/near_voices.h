/* Chooses a segment's voices, and finds all that depends on the reference alone. */
#ifndef KERRNIT_ONLINE_INFERENCE_NEAR_VOICES_H
#define KERRNIT_ONLINE_INFERENCE_NEAR_VOICES_H

#include "online/inference/near.h"

/* All zeros may be freed. */
typedef struct {
    signal_template h;
    source_track track;
    varied_chorus varied;
    beat_finder finder;

    /* Of the latest segment, with positive frequencies. */
    section chosen;
    varied_section voices;
} near_reference;

void near_reference_free(near_reference *self);

/* Fills in a segment that has its times, but for its moments. Take them in order. */
kerrnit_status near_voices_in(near_reference *self, kerrnit_near *near, size_t index,
                              kerrnit_error *error);

#endif
