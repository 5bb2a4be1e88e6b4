#include "online/products/products.h"

#include "common/math/hot_kernel.h"
#include "online/products/beats.h"
#include "online/products/bins.h"

/* If the shortest blocks miss their allowance by the errors of this many, the ending takes over. */
#define STRAINED_BLOCKS 300.0

typedef struct {
    block_walk walk;
    spectra_reader data; /* without a store if there are none */
    bin_work bins;
    beat_work beats;

    /* The a at the block's ends. The last block's stop serves the next one's start. */
    channel_floats *memory, *start, *stop;
    size_t capacity, known;

    inner_products sums; /* of h over its norm, with d_h still a sum over samples */
    double strain;
} block_sums;

static bool make_room(block_sums *self) {
    const size_t groups = self->walk.voices.groups;
    self->known = 0;
    if (groups < self->capacity)
        return true;
    free(self->memory);
    self->capacity = 2 * groups + 1;
    self->memory = self->start = lanes_calloc(2 * self->capacity * sizeof *self->memory);
    self->stop = self->memory ? self->memory + self->capacity : NULL;
    return self->memory != NULL;
}

/* <h|h> must have the very a that <d|h> has. Then their errors cancel in lnL, to first order. */
HOT_KERNEL static void hear_block(block_sums *self, block_spectrum d) {
    const block_walk *walk = &self->walk;
    channel_floats *start = self->stop, *stop = self->start;
    for (size_t i = self->known; i < walk->groups; i++)
        start[i] = walk_hear(walk, &walk->start, i);
    floats power = {0};
    for (size_t i = 0; i < walk->groups; i++) {
        fetch_part(d, i);
        stop[i] = walk_hear(walk, &walk->stop, i);
        power += channels_dot(start[i], channels_add(start[i], 1, stop[i])) +
                 channels_dot(stop[i], stop[i]);
    }
    self->sums.h_h += walk_seconds(walk) / 6 * floats_sum(power);
    self->start = start;
    self->stop = stop;
    self->known = walk->groups;
}

static bool add_block(block_sums *self, size_t limit) {
    block_walk *walk = &self->walk;
    if (!walk_on(walk, LEVELS - 1, limit) || (walk->new_voices && !make_room(self)))
        return false;
    const bool has_data = self->data.store && walk->groups > 0;
    const block_spectrum d =
        has_data ? reader_spectrum(&self->data, walk->block) : (block_spectrum){0};
    hear_block(self, d);
    if (!add_beats(&self->beats, walk, self->start, self->stop, &self->sums.h_h))
        return false;
    return !has_data || (d.rows && correlate_block(&self->bins, walk, self->start, self->stop, d,
                                                   &self->sums.d_h));
}

/* Gives up, with a new ending, if the source is too fast for the shortest blocks. */
static kerrnit_status walk_blocks(block_sums *self, signal_template *h, bool *is_done,
                                  kerrnit_error *error) {
    const double allowance = h->precision.block * h->precision.block;
    while (self->walk.next < h->ending.stop) {
        TRY(check_stop(&h->stop, "the likelihood", error));
        if (!add_block(self, h->has_ending ? h->ending.stop : SIZE_MAX))
            return out_of_memory(error);
        self->strain += fmax(self->walk.error - allowance, 0);
        if (self->strain > STRAINED_BLOCKS * allowance) {
            template_end_by(h, (double)self->walk.block.start * h->seen->spacing);
            return KERRNIT_OK;
        }
    }
    *is_done = true;
    return KERRNIT_OK;
}

static kerrnit_status sum_blocks(signal_template *h, spectra_store *store, inner_products *sums,
                                 bool *is_done, kerrnit_error *error) {
    block_sums self = {0};
    walk_start(&self.walk, h, true);
    const kerrnit_status status = !store || reader_open(&self.data, store)
                                      ? walk_blocks(&self, h, is_done, error)
                                      : out_of_memory(error);
    *sums = (inner_products){h->norm * sqrt(h->seen->spacing) * self.sums.d_h,
                             h->norm * h->norm * self.sums.h_h};
    reader_close(&self.data);
    walk_free(&self.walk);
    bin_work_free(&self.bins);
    beat_work_free(&self.beats);
    free(self.memory);
    return status;
}

kerrnit_status template_products(signal_template *h, spectra_store *store, const float *pairs,
                                 inner_products *sums, kerrnit_error *error) {
    *sums = (inner_products){0};
    if (!(h->power > 0))
        return KERRNIT_OK;
    for (bool is_done = false; !is_done;)
        TRY(sum_blocks(h, store, sums, &is_done, error));
    return add_ending(h, pairs, sums, error);
}
