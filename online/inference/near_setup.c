/* Prepares a reference: its segments, and the residual's moments in them. */
#include "online/inference/near_voices.h"
#include "online/products/filtering.h"

/* In seconds. A cubic follows the antenna's turning for this long. */
#define LONGEST_SEGMENT (18 * 86400.0)
enum { LEAST_SEGMENTS = 8, SEGMENTS_IN_A_FADE = 4 };

/* The quartic serves for this much of theta, or for the second over the SNR if that is less. */
#define ANGLE_REACH 0.3
#define ANGLE_TIMES_SNR 60.0

typedef struct {
    kerrnit_near *near;
    near_reference reference;
    template_sampler sampler;
    segment_sums sums;

    double complex *read; /* where the residual goes, from the sample `first_read` on */
    size_t first_read;

    /* The residual after the transposes of the filter and the window, from the sample before the
       latest segment to the one after it. */
    double complex *weighted;
    size_t first_weighted;
} near_setup;

/* A segment spans at most one of the chorus's intervals. */
static double segment_length(const signal_template *h, double t) {
    const heard_source *run = &h->heard;
    const node_loudness *ends =
        h->node + chorus_interval(&run->source.voices, heard_moment(run, t).place);
    const double fade = h->seen->lisa->parameters.fade, spacing = h->seen->spacing;
    double length = fmin(fmin(LONGEST_SEGMENT, run->last / LEAST_SEGMENTS), ends[1].t - ends[0].t);
    if (t + spacing > fade_start(run))
        length = fmin(length, fade / SEGMENTS_IN_A_FADE + spacing);
    return sweep_stop(run, h->seen->filter, t, t + length) - t;
}

/* Counts the segments, and writes them unless `segments` is NULL. */
static size_t plan_segments(const signal_template *h, near_segment *segments) {
    size_t count = 0;
    for (time_segment part = {0}; segment_from(h, part.to, segment_length(h, part.to), &part);
         count++)
        if (segments)
            segments[count].part = part;
    return count;
}

static void subtract_reference(void *context, size_t first, size_t count,
                               const double complex *values) {
    const near_setup *self = context;
    const float *data = self->near->likelihood->pairs + 2 * first;
    const double root = sqrt(self->near->likelihood->seen.spacing);
    for (size_t i = 0; i < count; i++)
        self->read[first - self->first_read + i] =
            CMPLX(data[2 * i], data[2 * i + 1]) - root * values[i];
}

static kerrnit_status read_residual(void *context, size_t first, size_t count,
                                    double complex *values, kerrnit_error *error) {
    near_setup *self = context;
    self->read = values;
    self->first_read = first;
    return sampler_run(&self->sampler, first, count, subtract_reference, self, error);
}

static void take_weighted(void *context, size_t first, size_t count, const double complex *values) {
    const near_setup *self = context;
    memcpy(self->weighted + (first - self->first_weighted), values, count * sizeof *values);
}

/* The pairs and the moments have room for the segment. */
static kerrnit_status find_moments(near_setup *self, near_segment *one, float *pairs,
                                   group_moments *moments, kerrnit_error *error) {
    signal_template *h = &self->reference.h;
    const section *voices = &self->reference.chosen;
    const size_t count = one->part.stop - one->part.start;
    const channel_stream stream = {.stride = 1,
                                   .margin = self->sampler.margin,
                                   .is_transposed = true,
                                   .context = self,
                                   .read = read_residual,
                                   .take = take_weighted};
    self->first_weighted = one->part.start - 1;
    TRY(filter_stream(h->seen, &stream, self->first_weighted, count + 2, &h->stop, error));
    const double *x = (const double *)self->weighted;
    for (size_t i = 0; i < 2 * count; i++)
        pairs[i] = (float)((x[i] - 2 * x[i + 2] + x[i + 4]) / h->seen->filter->unit);
    double strain;
    if (!segment_sums_in(&self->sums, &one->part, voices, pairs, moments, &strain))
        return out_of_memory(error);
    one->doubt = one->size > 0 ? fmin(strain / (one->size * one->size), 1) : 0;
    for (size_t i = 0; i < voices->groups; i++)
        for (int j = 0; j < PANEL_POINTS; j++)
            one->group[i].at[j].moment = moments[i].at[j];
    return KERRNIT_OK;
}

static kerrnit_status fill_segment(near_setup *self, size_t index, kerrnit_error *error) {
    kerrnit_near *near = self->near;
    near_segment *one = &near->segment[index];
    TRY(near_voices_in(&self->reference, near, index, error));
    near->most_groups = one->groups > near->most_groups ? one->groups : near->most_groups;
    const size_t count = one->part.stop - one->part.start;
    float *pairs = malloc(2 * count * sizeof *pairs);
    group_moments *moments = lanes_calloc((one->groups + 1) * sizeof *moments);
    self->weighted = malloc((count + 2) * sizeof *self->weighted);
    const kerrnit_status status = pairs && moments && self->weighted
                                      ? find_moments(self, one, pairs, moments, error)
                                      : out_of_memory(error);
    free(self->weighted);
    free(moments);
    free(pairs);
    return status;
}

static kerrnit_status open_workers(near_setup *self, kerrnit_error *error) {
    kerrnit_near *near = self->near;
    near_reference *own = &self->reference;
    signal_template *h = &own->h;
    const accuracy_row *accuracy = accuracy_of(h->model.waveform.accuracy);
    TRY(track_open(h->seen->lisa, &h->source, &near->model,
                   heard_run_length(h->seen->lisa, h->seen->duration), NULL, &own->track, error));
    TRY(varied_chorus_open(&h->heard.source, &own->track.view, accuracy->density.floor,
                           fmin(ANGLE_REACH, ANGLE_TIMES_SNR / h->norm), &own->varied, error));
    near->theta = own->track.view.theta;
    near->psi = own->track.view.psi;
    near->end = own->track.end;
    near->steps = own->varied.steps;
    own->finder = (beat_finder){&h->heard,
                                {.data = &h->seen->window},
                                .missed = accuracy_of(near->model.waveform.accuracy)->near.pair *
                                          h->heard.last};
    TRY(sampler_open(h, accuracy->reference_samples, &self->sampler, error));
    return segment_sums_open(&self->sums, h, near->likelihood->store) ? KERRNIT_OK
                                                                      : out_of_memory(error);
}

static kerrnit_status prepare(near_setup *self, const kerrnit_source *reference,
                              kerrnit_source_outcome *outcome, kerrnit_error *error) {
    kerrnit_near *near = self->near;
    signal_template *h = &self->reference.h;
    kerrnit_likelihood_value value;
    TRY(likelihood_of(near->likelihood, reference, &near->model, h, &value, outcome, error));
    near->log_likelihood = value.log_likelihood;
    near->snr = h->norm;
    const size_t segments = h->norm > 0 && isfinite(value.h_h) ? plan_segments(h, NULL) : 0;
    if (segments == 0)
        return KERRNIT_OK;
    near->segment = lanes_calloc(segments * sizeof *near->segment);
    near->point = calloc(segments * PANEL_POINTS, sizeof *near->point);
    if (!near->segment || !near->point)
        return out_of_memory(error);
    near->segments = plan_segments(h, near->segment);
    TRY(open_workers(self, error));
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
    segment_sums_close(&self.sums);
    sampler_close(&self.sampler);
    near_reference_free(&self.reference);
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
    free(near->point);
    free(near);
}
