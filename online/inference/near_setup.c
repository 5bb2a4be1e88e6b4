/* Prepares a reference: its segments, their voices, and the residual's moments. */
#include "common/math/hot_kernel.h"
#include "online/inference/near.h"
#include "online/products/segments.h"

/* In seconds. A cubic follows the antenna's turning for this long. */
#define LONGEST_SEGMENT (18 * 86400.0)

/* A segment spans at most this many of the chorus's intervals. */
#define SEGMENT_INTERVALS 1.0

enum { LEAST_SEGMENTS = 8 };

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
    segment_sums sums;
    beat_finder finder;
    section voices; /* of the latest segment */

    float *residual; /* its pairs */
    size_t residual_start;
} near_setup;

static double segment_length(const signal_template *h, double t) {
    const node_loudness *ends =
        h->node + chorus_interval(&h->heard.source.voices, heard_moment(&h->heard, t).place);
    return fmin(fmin(LONGEST_SEGMENT, h->seen->duration / LEAST_SEGMENTS),
                SEGMENT_INTERVALS * (ends[1].t - ends[0].t));
}

/* Counts the segments, and writes them unless `segments` is NULL. */
static size_t plan_segments(const signal_template *h, near_segment *segments) {
    size_t count = 0;
    for (time_segment part = {0}; segment_from(h, part.to, segment_length(h, part.to), &part);
         count++)
        if (segments) {
            segments[count] = (near_segment){.part = part};
            panel_weights(&h->seen->window, part.from, part.to, segments[count].weight);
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
            segment->power += segment->weight[j] / 2 * floats_sum(channels_dot(a, a));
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
    const double from = segment->part.from, to = segment->part.to;
    return beats_among(&self->finder, &self->voices, (from + to) / 2) &&
           beats_find(&self->finder, from, to, self->voices.voices,
                      LEAST_PAIR * (to - from) / sqrt(loudness), &segment->beats);
}

static void subtract_reference(void *context, size_t first, size_t count,
                               const double complex *values) {
    const near_setup *self = context;
    const float *data = self->near->likelihood->pairs + 2 * first;
    const double root = sqrt(self->h.seen->spacing), *parts = (const double *)values;
    float *residual = self->residual + 2 * (first - self->residual_start);
    for (size_t i = 0; i < 2 * count; i++)
        residual[i] = (float)((data[i] - root * parts[i]) *
                              window_at(&self->h.seen->window,
                                        observation_time(self->h.seen, first + i / 2)));
}

/* The square of the relative error of taking the filter and the response as factors. */
static double doubt_in(const near_setup *self, const time_segment *part) {
    const signal_template *h = &self->h;
    const node_loudness *ends = h->node + self->voices.interval;
    const double power = ends[0].power + ends[1].power;
    double doubt = (ends[0].chirp_2 + ends[1].chirp_2) / (4 * power);
    if (!window_is_flat(&h->seen->window, part->from, part->to))
        doubt += sqrt((ends[0].roughness + ends[1].roughness) / power) /
                 (h->seen->lisa->parameters.ramp * (part->to - part->from));
    if (part->to > fade_start(&h->heard)) {
        const double cycles =
            heard_at(&h->heard, part->from).f.phi * h->seen->lisa->parameters.fade;
        doubt += 1 / (16 * cycles * cycles); /* (pi / fade)^2 over (2 Omega_phi)^2 */
    }
    return doubt;
}

static kerrnit_status fill_segment(near_setup *self, size_t index, kerrnit_error *error) {
    near_segment *filled = &self->near->segment[index];
    const time_segment *part = &filled->part;
    if (!choose_voices(self, index))
        return out_of_memory(error);
    self->residual_start = part->start;
    TRY(sampler_run(&self->sampler, part->start, part->stop - part->start, subtract_reference, self,
                    error));
    double strain = 0;
    group_moments *moments = lanes_calloc(filled->groups * sizeof *moments);
    const bool fits = moments && segment_sums_in(&self->sums, part, &self->voices, self->residual,
                                                 moments, &strain);
    for (size_t i = 0; fits && i < filled->groups; i++)
        for (int j = 0; j < PANEL_POINTS; j++)
            filled->group[i].at[j].moment = moments[i].at[j];
    free(moments);
    filled->doubt = fmin(doubt_in(self, part) + strain / filled->power, 1);
    return fits ? KERRNIT_OK : out_of_memory(error);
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
        if (near->segment[i].part.stop - near->segment[i].part.start > longest)
            longest = near->segment[i].part.stop - near->segment[i].part.start;
    self->residual = malloc(2 * longest * sizeof *self->residual);
    self->finder = (beat_finder){
        &self->h.heard, {&self->h.seen->window, NULL}, .missed = template_missed(&self->h)};
    return self->residual && segment_sums_open(&self->sums, &self->h, near->likelihood->store)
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
    segment_sums_close(&self.sums);
    beat_finder_free(&self.finder);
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
        beat_list_free(&near->segment[i].beats);
    }
    free(near->segment);
    free(near->reference.point);
    free(near);
}
