/* Prepares a reference: its segments, their voices, and the residual's moments. */
#include "common/math/hot_kernel.h"
#include "online/inference/near.h"
#include "online/products/bins.h"

/* In seconds. A cubic follows the antenna's turning for this long. */
#define LONGEST_SEGMENT (18 * 86400.0)

/* A segment spans at most this many of the chorus's intervals. */
#define SEGMENT_INTERVALS 1.0

/* Each cubic l_j is taken as linear in a block. */
enum { LEAST_SEGMENTS = 8, LEAST_BLOCKS = 8 };

/* A voice is kept in a segment if it has this many times what a block asks for, in norm. */
#define VOICE_FLOOR_RATIO 8.0

/* A pair of resonant voices is kept if it changes the power of a segment by this part. That is for
   one of average power, and a fainter one needs fewer pairs. */
#define LEAST_PAIR 3e-6

typedef struct {
    kerrnit_near *near;
    signal_template h;
    varied_chorus varied;
    template_sampler sampler;
    block_walk walk;
    spectra_reader reader;
    section voices; /* of the latest segment */

    float *residual; /* its pairs */
    size_t residual_start;
} near_setup;

static double fade_start(const signal_template *h) {
    return antenna_arrival_time(&h->heard.ear, h->heard.end - h->seen->lisa->parameters.fade);
}

/* A cubic follows half of a sin^2. */
static double segment_length(const signal_template *h, double t) {
    const observation *seen = h->seen;
    const double rise = observation_rise(seen), fade = seen->lisa->parameters.fade;
    const node_loudness *ends =
        h->node + chorus_interval(&h->heard.source.voices, heard_moment(&h->heard, t).place);
    const double limits[] = {LONGEST_SEGMENT,
                             seen->duration / LEAST_SEGMENTS,
                             SEGMENT_INTERVALS * (ends[1].t - ends[0].t),
                             t < 0.95 * rise ? rise / 2 : INFINITY,
                             fmax(seen->duration - rise - t, rise / 2),
                             fmax(fade_start(h) - t, fade / 2)};
    double length = INFINITY;
    for (size_t i = 0; i < sizeof limits / sizeof *limits; i++)
        length = fmin(length, limits[i]);
    return length;
}

/* Counts the segments, and writes them unless `segments` is NULL. */
static size_t plan_segments(const signal_template *h, near_segment *segments) {
    const double last = h->heard.last / h->seen->spacing;
    size_t count = 0;
    for (size_t start = 0, stop; (double)start < last; start = stop, count++) {
        const double wanted =
            segment_length(h, (double)start * h->seen->spacing) / h->seen->spacing;
        const double length =
            fmax(fmin(wanted, last - (double)start), (double)(LEAST_BLOCKS * level_samples(0)));
        const int level = level_within(length / LEAST_BLOCKS);
        const size_t block = level_samples(level);
        stop = (size_t)((double)start + length) / block * block;
        stop += (double)(stop + block) >= last && (double)stop < last ? block : 0;
        if (segments)
            segments[count] = (near_segment){start, stop, .level = level};
    }
    return count;
}

HOT_KERNEL static void hear_reference(const kerrnit_near *near, size_t index) {
    near_segment *segment = &near->segment[index];
    for (int j = 0; j < PANEL_POINTS; j++) {
        const hearing ear = track_hearing(near, &near->reference, index, j);
        for (near_group *group = segment->group; group < segment->group + segment->groups;
             group++) {
            const channel_floats a = hear_group(&ear, &group->index, group->at[j].voices.reference);
            group->at[j].reference = a;
            segment->power += GAUSS_WEIGHTS[j] * segment_seconds(near, segment) / 2 *
                              floats_sum(channels_dot(a, a));
        }
    }
}

static bool choose_voices(near_setup *self, size_t index) {
    const signal_template *h = &self->h;
    near_segment *segment = &self->near->segment[index];
    double places[PANEL_POINTS];
    for (int j = 0; j < PANEL_POINTS; j++)
        places[j] = heard_moment(&h->heard, point_time(self->near, segment, j)).place;
    const size_t interval = chorus_interval(&h->heard.source.voices, (places[1] + places[2]) / 2);
    const double floor = VOICE_FLOOR_RATIO * h->precision.voice;
    if (!select_voices(h, interval, floor * floor / segment_seconds(self->near, segment),
                       &self->voices))
        return false;
    segment->groups = self->voices.groups;
    segment->group = lanes_calloc(segment->groups * sizeof *segment->group);
    if (!segment->group)
        return false;
    for (size_t i = 0; i < segment->groups; i++) {
        const voice_group *group = &self->voices.group[i];
        const size_t left = self->voices.voices - i * FLOATS;
        segment->group[i].index = group->index;
        for (int j = 0; j < PANEL_POINTS; j++)
            vary_voices(&self->varied, group, left < FLOATS ? (int)left : FLOATS, places[j],
                        &segment->group[i].at[j].voices);
    }
    hear_reference(self->near, index);
    if (segment->groups > self->near->most_groups)
        self->near->most_groups = segment->groups;
    const double loudness = segment->power * (double)self->near->segments / (h->norm * h->norm);
    return resonant_pairs_find(
        &segment->resonant, &h->heard, &self->voices, (double)segment->start * h->seen->spacing,
        (double)segment->stop * h->seen->spacing, LEAST_PAIR / sqrt(loudness));
}

static void subtract_reference(void *context, size_t first, size_t count,
                               const double complex *values) {
    const near_setup *self = context;
    const float *data = self->near->likelihood->pairs + 2 * first;
    const double root = sqrt(self->h.seen->spacing), *parts = (const double *)values;
    float *residual = self->residual + 2 * (first - self->residual_start);
    for (size_t i = 0; i < 2 * count; i++)
        residual[i] = (float)(data[i] - root * parts[i]);
}

/* l_j at a sample, times the root of the spacing. */
static float basis_at(const near_setup *self, const near_segment *segment, int j, size_t sample) {
    const double x =
        2 * (double)(sample - segment->start) / (double)(segment->stop - segment->start) - 1;
    return (float)(sqrt(self->h.seen->spacing) * panel_basis(j, x));
}

HOT_KERNEL static void add_moments(const near_setup *self, const near_segment *segment,
                                   block_spectrum residual) {
    float early[PANEL_POINTS], late[PANEL_POINTS];
    for (int j = 0; j < PANEL_POINTS; j++) {
        early[j] = basis_at(self, segment, j, self->walk.block.start);
        late[j] = basis_at(self, segment, j, self->walk.next);
    }
    for (size_t i = 0; i < segment->groups; i++) {
        channel_floats falling, rising;
        block_moments(&self->walk, &self->voices.group[i], residual, &falling, &rising);
        for (int j = 0; j < PANEL_POINTS; j++) {
            channel_floats *moment = &segment->group[i].at[j].moment;
            *moment = channels_add(channels_add(*moment, early[j], falling), late[j], rising);
        }
    }
}

/* The square of the relative error of taking the filter and the response as factors. */
static double doubt_in(const near_setup *self, const near_segment *segment) {
    const signal_template *h = &self->h;
    const node_loudness *ends = h->node + self->voices.interval;
    const double start = (double)segment->start * h->seen->spacing,
                 stop = (double)segment->stop * h->seen->spacing;
    const double power = ends[0].power + ends[1].power, rise = observation_rise(h->seen);
    double doubt = (ends[0].chirp_2 + ends[1].chirp_2) / (4 * power);
    if (start < rise || stop > h->seen->duration - rise)
        doubt += (ends[0].roughness + ends[1].roughness) / power * rise_curvature(rise) /
                 fmax(rise, stop - start);
    if (fmin(stop, h->seen->duration) > fade_start(h)) {
        const double cycles = heard_at(&h->heard, start).f.phi * h->seen->lisa->parameters.fade;
        doubt += 1 / (16 * cycles * cycles); /* (pi / fade)^2 over (2 Omega_phi)^2 */
    }
    return doubt;
}

static kerrnit_status fill_segment(near_setup *self, size_t index, kerrnit_error *error) {
    near_segment *segment = &self->near->segment[index];
    const size_t count = self->h.seen->count, stop = segment->stop < count ? segment->stop : count;
    if (!choose_voices(self, index))
        return out_of_memory(error);
    self->residual_start = segment->start;
    TRY(sampler_run(&self->sampler, segment->start, stop - segment->start, subtract_reference, self,
                    error));
    double strain = 0;
    while (self->walk.next < stop) {
        const size_t start = self->walk.next;
        if (!walk_on(&self->walk, segment->level, segment->stop))
            return out_of_memory(error);
        const block_spectrum residual =
            reader_transform(&self->reader, self->walk.block.level,
                             self->residual + 2 * (start - segment->start), stop - start);
        if (!residual.rows)
            return out_of_memory(error);
        add_moments(self, segment, residual);
        strain += self->walk.error * self->h.norm * self->h.norm;
    }
    segment->doubt = fmin(doubt_in(self, segment) + strain / segment->power, 1);
    return KERRNIT_OK;
}

static kerrnit_status open_workers(near_setup *self, const kerrnit_source *reference,
                                   kerrnit_error *error) {
    kerrnit_near *near = self->near;
    kerrnit_model applied = near->model;
    double time_unit;
    TRY(kerrnit_source_apply(reference, 0, &applied, &time_unit, error));
    TRY(varied_chorus_open(&self->h.heard.source.voices, &applied.waveform, &self->h.stop,
                           &self->varied, error));
    near->steps = self->varied.steps;
    TRY(sampler_open(&self->h, accuracy_of(near->model.waveform.accuracy)->reference_samples,
                     &self->sampler, error));
    size_t longest = 1;
    for (size_t i = 0; i < near->segments; i++)
        if (near->segment[i].stop - near->segment[i].start > longest)
            longest = near->segment[i].stop - near->segment[i].start;
    self->residual = malloc(2 * longest * sizeof *self->residual);
    walk_start(&self->walk, &self->h, false);
    return self->residual && reader_open(&self->reader, near->likelihood->store)
               ? KERRNIT_OK
               : out_of_memory(error);
}

static kerrnit_status prepare(near_setup *self, const kerrnit_source *reference,
                              kerrnit_source_outcome *outcome, kerrnit_error *error) {
    kerrnit_near *near = self->near;
    kerrnit_likelihood_value value;
    TRY(likelihood_of(near->likelihood, reference, &near->model, &self->h, &value, outcome, error));
    near->log_likelihood = value.log_likelihood;
    const size_t segments = self->h.power > 0 && heard_orbits(&self->h.heard) >= LEAST_ORBITS
                                ? plan_segments(&self->h, NULL)
                                : 0;
    if (segments == 0)
        return KERRNIT_OK;
    near->segment = calloc(segments, sizeof *near->segment);
    if (!near->segment)
        return out_of_memory(error);
    near->segments = plan_segments(&self->h, near->segment);
    TRY(track_source(near, reference, &near->reference, NULL, error));
    TRY(open_workers(self, reference, error));
    for (size_t i = 0; i < segments; i++)
        TRY(fill_segment(self, i, error));
    return KERRNIT_OK;
}

kerrnit_status kerrnit_near_open(const kerrnit_likelihood *likelihood,
                                 const kerrnit_source *reference, const kerrnit_model *model,
                                 kerrnit_near **near, kerrnit_source_outcome *outcome,
                                 kerrnit_error *error) {
    *near = calloc(1, sizeof **near);
    if (!*near)
        return out_of_memory(error);
    **near = (kerrnit_near){likelihood, .model = model ? *model : kerrnit_model_defaults()};
    near_setup self = {.near = *near};
    const kerrnit_status status = prepare(&self, reference, outcome, error);
    free(self.residual);
    section_free(&self.voices);
    reader_close(&self.reader);
    walk_free(&self.walk);
    sampler_close(&self.sampler);
    varied_chorus_close(&self.varied);
    template_close(&self.h);
    if (status != KERRNIT_OK) {
        kerrnit_near_close(*near);
        *near = NULL;
    }
    return status;
}

void kerrnit_near_close(kerrnit_near *near) {
    if (!near)
        return;
    for (size_t i = 0; i < near->segments; i++) {
        free(near->segment[i].group);
        free(near->segment[i].resonant.pair);
    }
    free(near->segment);
    free(near->reference.point);
    free(near);
}
