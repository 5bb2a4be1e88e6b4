#include "online/products/blocks.h"

#include "common/math/hot_kernel.h"

/* Doubling a block multiplies the square of its error by at least this. */
#define LEAST_GROWTH 24.0

/* The means over -1 < x < 1 of (x^3 - 3x / 5)^2 and (1 - x^2)^2. */
#define CUBIC_SQUARE (4.0 / 175)
#define PARABOLA_SQUARE (8.0 / 15)

static inline complex_floats conjugate_where(integers where, complex_floats yes,
                                             complex_floats no) {
    return (complex_floats){floats_select(where, yes.re, no.re),
                            floats_select(where, -yes.im, no.im)};
}

HOT_KERNEL void section_turn_round(section *voices, const chorus_moment *moment) {
    for (size_t i = 0; i < voices->groups; i++) {
        voice_group *group = &voices->group[i];
        const integers turns = group_frequencies(group, moment) < 0;
        const harmonic_lanes index = group->index;
        group->index = (harmonic_lanes){(index.m ^ turns) - turns, (index.k ^ turns) - turns,
                                        (index.n ^ turns) - turns};
        for (int power = 0; power < 4; power++) {
            const voice_floats old = group->cubic[power];
            group->cubic[power] = (voice_floats){conjugate_where(turns, old.V, old.U),
                                                 conjugate_where(turns, old.U, old.V)};
        }
    }
}

static void find_point(const block_walk *self, size_t sample, block_point *point) {
    const signal_template *h = self->h;
    point->heard = heard_at(&h->heard, observation_time(h->seen, sample));
    point->pose = pose_rounded(&point->heard.pose, 1 / sqrt(h->power));
    point->f = triple_rounded(point->heard.f);
}

void walk_from(block_walk *self, const signal_template *h, size_t sample) {
    *self = (block_walk){h, .block = {sample, LEVELS - 1}, .next = sample, .voices = self->voices};
    find_point(self, sample, &self->stop);
}

void walk_free(block_walk *self) {
    section_free(&self->voices);
}

/* Of the voices, a little beyond both ends of their interval. */
static double highest_frequency(const section *voices, const chorus *run) {
    const chorus_moment *ends = run->node + voices->interval;
    floats top = {0};
    for (const voice_group *one = voices->group; one < voices->group + voices->groups; one++)
        top = floats_max(
            top, floats_max(group_frequencies(one, &ends[0]), group_frequencies(one, &ends[1])));
    for (int lane = 1; lane < FLOATS; lane++)
        top[0] = fmaxf(top[0], top[lane]);
    return 1.1 * top[0];
}

static bool follow_voices(block_walk *self) {
    const signal_template *h = self->h;
    const size_t interval =
        chorus_interval(&h->heard.source.voices, self->start.heard.moment.place);
    self->new_voices = self->next == self->block.start || interval != self->voices.interval;
    if (!self->new_voices)
        return true;
    const double longest = fmin((h->node[interval + 1].t - h->node[interval].t) / 2,
                                (double)level_samples(LEVELS - 1) * h->seen->spacing);
    const voiced_source *source = &h->heard.source;
    const audible_band band = {h->seen->filter, 1 / (2 * M_PI * source->time_unit)};
    const section_rule rule = {audible_weight(&band), .unit = h->power,
                               .least = h->precision.voice * h->precision.voice / longest};
    if (!section_select(&self->voices, &source->voices, interval, &rule))
        return false;
    const chorus_moment middle = heard_moment(&h->heard, walk_interval_middle(self));
    section_turn_round(&self->voices, &middle);
    self->top = band.hertz * highest_frequency(&self->voices, &source->voices);
    return true;
}

/* The coefficient of x^3 in each phase, where x goes from -1 to 1, from its three frequencies. */
static triple cubic_terms(const block_walk *self) {
    const triple bend = triple_plus(triple_plus(self->start.heard.f, -2, self->middle.heard.f), 1,
                                    self->stop.heard.f);
    return triple_times(M_PI * walk_seconds(self) / 6, bend);
}

/* These four give the square of an error, in each second. */
static double phase_error(const block_walk *self) {
    return CUBIC_SQUARE * section_square(&self->voices, cubic_terms(self));
}

/* Of voices that swell or fade along the run, however weak they are. */
static double spectrum_error(const block_walk *self) {
    const double places = self->stop.heard.moment.place - self->start.heard.moment.place;
    return PARABOLA_SQUARE * self->voices.curvature * places * places * places * places / 16;
}

/* Of voices that cross a notch or an edge of the band, however weak they are. */
static double filter_error(const block_walk *self) {
    const node_loudness *ends = self->h->node + self->voices.interval;
    const double square = walk_seconds(self) * walk_seconds(self);
    return (ends[0].chirp_4 + ends[1].chirp_4) / 2 * square * square * PARABOLA_SQUARE / 64;
}

/* From the strongest group. */
HOT_KERNEL static double amplitude_error(const block_walk *self) {
    if (self->voices.groups == 0)
        return 0;
    const block_point *points[] = {&self->middle, &self->start, &self->stop};
    channel_floats bend = {0};
    for (int i = 0; i < 3; i++)
        bend = channels_add(bend, i ? -0.5f : 1, walk_hear(self, points[i], 0));
    return PARABOLA_SQUARE * floats_sum(channels_dot(bend, bend)) / 2 * self->voices.total /
           floats_sum(self->voices.group[0].share);
}

/* Sets the block's error, and says whether it will do. */
static bool is_accurate(block_walk *self) {
    const signal_template *h = self->h;
    const double allowance = h->precision.block * h->precision.block;
    self->error =
        walk_seconds(self) * (phase_error(self) + spectrum_error(self) + filter_error(self));
    if (self->error <= allowance)
        self->error += walk_seconds(self) * amplitude_error(self);
    return self->error <= allowance &&
           self->stop.heard.moment.place <= (double)self->voices.interval + 1.25;
}

static void finish_block(block_walk *self) {
    /* The slopes are those with the least error in the mean, given the cubic terms. */
    const triple cubic = cubic_terms(self);
    self->phases = block_phases_of(triple_plus(self->start.heard.moment.Phi, 0.4, cubic),
                                   self->middle.heard.moment.Phi,
                                   triple_plus(self->stop.heard.moment.Phi, -0.4, cubic), WIDENING);
    const double least = self->h->precision.voice * self->h->precision.voice / walk_seconds(self);
    self->groups = 0;
    while (self->groups < self->voices.groups && self->voices.group[self->groups].share[0] > least)
        self->groups++;
    self->next += level_samples(self->block.level);
}

bool walk_on(block_walk *self, int highest_level, size_t limit) {
    const double allowance = self->h->precision.block * self->h->precision.block;
    self->start = self->stop;
    if (!follow_voices(self))
        return false;
    int level = self->block.level + (self->error * LEAST_GROWTH <= allowance);
    level = level < highest_level ? level : highest_level;
    while (level > 0 &&
           (self->next % level_samples(level) || self->next + level_samples(level) > limit))
        level--;
    self->block = (grid_block){self->next, level};
    find_point(self, self->next + level_samples(level), &self->stop);
    for (;; self->block.level--) {
        find_point(self, self->next + level_samples(self->block.level) / 2, &self->middle);
        if (is_accurate(self) || self->block.level == 0)
            break;
        self->stop = self->middle;
    }
    finish_block(self);
    return true;
}
