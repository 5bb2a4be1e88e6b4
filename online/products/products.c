#include "online/products/products.h"

#include "common/math/hot_kernel.h"
#include "online/products/beats.h"
#include "online/products/bins.h"

/* If the shortest blocks miss their allowance by the errors of this many, samples take over. */
#define STRAINED_BLOCKS 300.0

/* A pair of voices is left out of a block if it adds this much less than a beat may miss. */
#define LEAST_PAIR 0.03

typedef struct {
    block_walk walk;
    spectra_reader data; /* without a store if there are none */
    bin_work bins;
    beat_finder finder;
    beat_list beats;

    /* The a at the block's ends. The last block's stop serves the next one's start. */
    channel_floats *memory, *start, *stop;
    size_t capacity, known;

    inner_products sums; /* of h over its norm, with d_h still a sum over samples */
    double strain;       /* what the blocks have erred by beyond their allowance, in units of it */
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

/* <h|h> must have the very a that <d|h> has. Then their errors cancel in lnL, to first order. The
   moments are those of the weight. */
HOT_KERNEL static void hear_block(block_sums *self, block_spectrum d, const double moments[3]) {
    const block_walk *walk = &self->walk;
    channel_floats *start = self->stop, *stop = self->start;
    for (size_t i = self->known; i < walk->groups; i++)
        start[i] = walk_hear(walk, &walk->start, i);
    floats early = {0}, mixed = {0}, late = {0};
    for (size_t i = walk->groups; i-- > 0;) { /* the weakest first, or they would be rounded away */
        fetch_part(d, walk->groups - 1 - i);
        stop[i] = walk_hear(walk, &walk->stop, i);
        early += channels_dot(start[i], start[i]);
        mixed += channels_dot(start[i], stop[i]);
        late += channels_dot(stop[i], stop[i]);
    }
    self->sums.h_h += ((moments[0] - 2 * moments[1] + moments[2]) * floats_sum(early) +
                       2 * (moments[0] - moments[2]) * floats_sum(mixed) +
                       (moments[0] + 2 * moments[1] + moments[2]) * floats_sum(late)) /
                      8;
    self->start = start;
    self->stop = stop;
    self->known = walk->groups;
}

static inline float complex pair_product(const channel_floats *a, const channel_floats *b,
                                         voice_pair pair) {
    return lanes_product(&a[pair.first / FLOATS], pair.first % FLOATS, &b[pair.second / FLOATS],
                         pair.second % FLOATS);
}

HOT_KERNEL static void add_beats(block_sums *self) {
    const channel_floats *start = self->start, *stop = self->stop;
    for (const beat *one = self->beats.beat; one < self->beats.beat + self->beats.count; one++) {
        float complex early = 0, mixed = 0, late = 0;
        for (size_t i = 0; i < one->pairs; i++) {
            const voice_pair pair = self->beats.pair[one->first_pair + i];
            early += pair_product(start, start, pair);
            mixed += pair_product(start, stop, pair) + pair_product(stop, start, pair);
            late += pair_product(stop, stop, pair);
        }
        for (int j = 0; j < PANEL_POINTS; j++) {
            const float s = (float)panel_time(0, 1, j);
            self->sums.h_h +=
                crealf(one->weight[j] * ((1 - s) * ((1 - s) * early + s * mixed) + s * s * late));
        }
    }
}

static bool add_block(block_sums *self, size_t limit) {
    block_walk *walk = &self->walk;
    const signal_template *h = walk->h;
    if (!walk_on(walk, LEVELS - 1, limit))
        return false;
    if (walk->new_voices &&
        !(make_room(self) && beats_among(&self->finder, &walk->voices, walk_interval_middle(walk))))
        return false;
    const double from = observation_time(h->seen, walk->block.start),
                 to = observation_time(h->seen, walk->next);
    double moments[3];
    weighting_moments(self->finder.weight, from, to, moments);
    if (moments[0] == 0 || walk->groups == 0) {
        self->known = 0;
        return true;
    }
    self->strain += fmax(walk->error / (h->precision.block * h->precision.block) - 1, 0);
    const block_spectrum d = self->data.store
                                 ? reader_spectrum(&self->data, walk->block, walk->top, &h->blocks)
                                 : (block_spectrum){0};
    hear_block(self, d, moments);
    const size_t voices =
        FLOATS * walk->groups < walk->voices.voices ? FLOATS * walk->groups : walk->voices.voices;
    if (!beats_find(&self->finder, from, to, voices, LEAST_PAIR * self->finder.missed,
                    &self->beats))
        return false;
    add_beats(self);
    return !self->data.store || (d.rows && correlate_block(&self->bins, walk, self->start,
                                                           self->stop, d, &self->sums.d_h));
}

/* Blocks may reach a little outside their share, where their weight is 0, and need not shorten. */
static kerrnit_status walk_span(block_sums *self, signal_template *h, time_span span, double limit,
                                kerrnit_error *error) {
    const observation *seen = h->seen;
    const double overhang = LEAST_REACH * seen->ringing;
    const size_t step = level_samples(level_within(overhang / seen->spacing)),
                 start = observation_sample(seen, span.start) / step * step;
    walk_from(&self->walk, h, start > self->walk.next ? start : self->walk.next);
    while (observation_time(seen, self->walk.next) < span.stop && self->strain <= STRAINED_BLOCKS) {
        TRY(check_stop(&h->stop, "the likelihood", error));
        if (!add_block(self, observation_sample(seen, fmin(span.stop + overhang, limit))))
            return out_of_memory(error);
    }
    return KERRNIT_OK;
}

/* Gives up, with a longer last stretch, if the source is too fast for the shortest blocks. */
static kerrnit_status walk_blocks(block_sums *self, signal_template *h, kerrnit_error *error) {
    for (double t = 0; self->strain <= STRAINED_BLOCKS;) {
        const time_span live = window_unbroken(&h->seen->window, t),
                        share = window_interval(&h->blocks, fmax(t, live.start));
        const time_span both = {fmax(live.start, share.start), fmin(live.stop, share.stop)};
        if (!(both.start < h->heard.last))
            return KERRNIT_OK;
        if (both.start < both.stop)
            TRY(walk_span(self, h, both, live.stop, error));
        t = both.stop;
    }
    template_sample_from(h, observation_time(h->seen, self->walk.block.start));
    return KERRNIT_OK;
}

static kerrnit_status sum_blocks(signal_template *h, spectra_store *store, inner_products *sums,
                                 bool *is_strained, kerrnit_error *error) {
    block_sums self = {
        .finder = {&h->heard, {&h->seen->window, &h->blocks}, .missed = template_missed(h)}};
    const kerrnit_status status = !store || reader_open(&self.data, store)
                                      ? walk_blocks(&self, h, error)
                                      : out_of_memory(error);
    *sums = (inner_products){h->norm * sqrt(h->seen->spacing) * self.sums.d_h,
                             h->norm * h->norm * self.sums.h_h};
    *is_strained = self.strain > STRAINED_BLOCKS;
    reader_close(&self.data);
    walk_free(&self.walk);
    bin_work_free(&self.bins);
    beat_finder_free(&self.finder);
    beat_list_free(&self.beats);
    free(self.memory);
    return status;
}

kerrnit_status template_products(signal_template *h, spectra_store *store, const float *pairs,
                                 inner_products *sums, kerrnit_error *error) {
    *sums = (inner_products){0};
    if (!(h->power > 0))
        return KERRNIT_OK;
    for (bool is_strained = true; is_strained;)
        TRY(sum_blocks(h, store, sums, &is_strained, error));
    return add_samples(h, pairs, sums, error);
}
