/* A walk through a template, in the longest blocks within which each voice has a linear amplitude
   and a quadratic phase. Errors add in squares, so each block, and each voice in it, gets the same
   allowance. */
#ifndef KERRNIT_ONLINE_PRODUCTS_BLOCKS_H
#define KERRNIT_ONLINE_PRODUCTS_BLOCKS_H

#include "online/products/channel_lanes.h"
#include "online/products/grid.h"
#include "online/products/template.h"
#include "online/voices/chirp.h"

typedef struct {
    heard_instant heard;
    pose_floats pose; /* whose a are over the template's norm, in 1 / sqrt(s) */
    triple_floats f;
} block_point;

typedef struct {
    const signal_template *h;

    /* The latest block. */
    grid_block block;
    size_t next; /* the sample after it */
    block_point start, middle, stop;
    block_phases phases;
    double error;   /* the square of its model's, which the shortest blocks may not keep down */
    section voices; /* with positive frequencies, and shares in parts of the SNR^2 a second */
    bool new_voices;
    double top;    /* above all their frequencies, in Hz */
    size_t groups; /* of those that matter in it */
} block_walk;

/* Starts or resumes a walk, which is all zeros at first, at the start of a block. */
void walk_from(block_walk *self, const signal_template *h, size_t sample);
void walk_free(block_walk *self);

/* Takes the next block. It has at most that level, and stops by the sample `limit`, unless it is of
   the lowest level. False if memory has run out. */
bool walk_on(block_walk *self, int highest_level, size_t limit);

static inline double walk_seconds(const block_walk *self) {
    return (double)level_samples(self->block.level) * self->h->seen->spacing;
}

/* The time at which the walk's voices have positive frequencies. */
static inline double walk_interval_middle(const block_walk *self) {
    const node_loudness *ends = self->h->node + self->voices.interval;
    return (ends[0].t + ends[1].t) / 2;
}

/* The whitened a of one of the walk's groups, in a HOT_KERNEL. The data carry the window. */
static inline channel_floats walk_hear(const block_walk *self, const block_point *at, size_t i) {
    const voice_group *group = &self->voices.group[i];
    const float x = (float)(at->heard.moment.place - (double)self->voices.interval);
    const floats f = harmonics_dot(&group->index, at->f);
    return whitened_group(self->h->seen->filter, f,
                          group_response(&at->pose, f, group_amplitudes(group, x)));
}

/* Turns round the voices whose frequency is negative at the moment: each harmonic becomes its
   opposite, and (U, V) the conjugate of (V, U). */
void section_turn_round(section *voices, const chorus_moment *moment);

#endif
