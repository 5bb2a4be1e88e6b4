/* Sums over a block of the samples times a voice. Each is the transpose of the synthesis in
   chirp.h: a sum over the few bins around the voice's frequency. */
#ifndef KERRNIT_ONLINE_PRODUCTS_BINS_H
#define KERRNIT_ONLINE_PRODUCTS_BINS_H

#include "online/products/blocks.h"
#include "online/products/spectra.h"

/* All zeros is an empty one. It keeps its memory from one block to the next. */
typedef struct {
    struct group_weights *weights;
    struct bin_run *runs;
    size_t groups, run_capacity;
} bin_work;

void bin_work_free(bin_work *self);

/* Adds the sum of d h over the walk's block, where the a of h go linearly from `start` to `stop`.
   False if memory has run out. */
bool correlate_block(bin_work *work, const block_walk *walk, const channel_floats *start,
                     const channel_floats *stop, block_spectrum d, double *sum);

/* The sums of d exp(-i Phi) over the block for one group, with weights that go linearly from 1 to 0
   and from 0 to 1. */
void block_moments(const block_walk *walk, const voice_group *group, block_spectrum d,
                   channel_floats *falling, channel_floats *rising);

#endif
