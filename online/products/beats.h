/* The cross terms of <h|h>. All pairs of voices that differ by the same (dm, dn) beat with one
   phase, Phi = dm Phi_phi + dn Phi_r, and add the integral of Re[C exp(-i Phi)], where C is the sum
   of a conj(a') over the pairs and the channels. Away from a resonance that oscillates, and
   integration by parts leaves only terms at the ends of the blocks that hold one. */
#ifndef KERRNIT_ONLINE_PRODUCTS_BEATS_H
#define KERRNIT_ONLINE_PRODUCTS_BEATS_H

#include "online/products/blocks.h"
#include "online/voices/voice_map.h"

/* The frequencies where a block stopped, in radians and seconds. The next one starts with them, so
   that both judge alike whether a beat is near its resonance there. */
typedef struct {
    triple omega, rate;
    double seconds;
} beat_clock;

/* All zeros is that of a new walk. */
typedef struct {
    beat_clock clock;
    voice_map map;
} beat_work;

void beat_work_free(beat_work *self);

/* Adds the cross terms of the walk's block, whose a go from `start` to `stop`. Call it for every
   block. False if memory has run out. */
bool add_beats(beat_work *work, const block_walk *walk, const channel_floats *start,
               const channel_floats *stop, double *sum);

#endif
