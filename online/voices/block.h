/* One block of a synthesis: its voices' bins, and their FFT. See chirp.h. */
#ifndef KERRNIT_ONLINE_VOICES_BLOCK_H
#define KERRNIT_ONLINE_VOICES_BLOCK_H

#include "online/voices/chirp.h"
#include "online/voices/sink.h"

/* A block of some level has N = 32 * 2^level points. */
enum { LEAST_BLOCK_POINTS = 32, BLOCK_LEVELS = 8 };

/* The FFTs of every level, which threads may share. */
typedef struct block_transforms block_transforms;

/* H is N sixteenths / 16. NULL if memory has run out. */
block_transforms *block_transforms_create(int sixteenths);
void block_transforms_destroy(block_transforms *self);

typedef struct {
    int level;
    block_phases phases;
    const section *voices;
    const voice_floats *start, *end; /* each group's amplitudes */
    double tolerance;                /* of the sum, relative to its rms */

    /* Where its samples will go. That memory is fetched while the bins are filled. */
    sample_range wanted;
} block_model;

/* One thread's room for a block. Release it with free. */
typedef struct block_room block_room;
block_room *block_room_create(void);

void block_sum(block_room *room, const block_transforms *transforms, const block_model *model);

/* Gives some of the H samples of the latest sum. */
void block_give(const block_room *room, size_t first, size_t count, const sample_sink *sink);

#endif
