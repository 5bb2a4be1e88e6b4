/* Prepares a reference: its segments, and the residual's moments in them. */
#include "online/inference/near_voices.h"
#include "online/products/filtering.h"

/* In seconds. A cubic follows the antenna's turning for this long. */
#define LONGEST_SEGMENT (18 * 86400.0)
enum { LEAST_SEGMENTS = 8, SEGMENTS_IN_A_FADE = 4 };

/* The residual is found in stretches that may hold this many of their margins. */
enum { LEAST_MARGINS = 32 };

/* The quartic serves for this much of theta, or for the second over the SNR if that is less. */
#define ANGLE_REACH 0.25
#define ANGLE_TIMES_SNR 60.0

/* Rounding moves lnL by up to the first, plus the second times the SNR. The response's floats lose
   more outside these frequencies, in Hz, by up to the last factor. */
#define ROUGHNESS 4e-3
#define ROUGHNESS_PER_SNR 1e-5
#define SMOOTH_FROM 2e-3
#define SMOOTH_UP_TO 7e-3
#define ROUGHEST 8.0

/* The SNR^2 from which noise cannot make the data the negative of a source. */
#define CLEAR_POWER 50.0

typedef struct {
    kerrnit_near *near;
    near_reference reference;
    template_sampler sampler;
    segment_sums sums;

    /* Pairs of A and E, from the sample `first` on, around the latest segments: the residual, and
       that after the transposes of the filter and the window. */
    size_t first, stop; /* the second is where those segments stop */
    size_t room;        /* for their samples */
    float complex *residual;
    double complex *weighted;
} near_setup;

/* A segment spans at most one of the intervals that the default's chorus would have. */
static double segment_length(const signal_template *h, double t) {
    const heard_source *run = &h->heard;
    const node_loudness *ends =
        h->node + chorus_interval(&run->source.voices, heard_moment(run, t).place);
    const double fade = h->seen->lisa->parameters.fade, spacing = h->seen->spacing;
    double length =
        fmin(fmin(LONGEST_SEGMENT, run->last / LEAST_SEGMENTS),
             (ends[1].t - ends[0].t) / accuracy_of(h->model.waveform.accuracy)->density.step);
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
    const double root = sqrt(self->near->likelihood->seen.spacing), *h = (const double *)values;
    float *residual = (float *)(self->residual + (first - self->first));
    for (size_t i = 0; i < 2 * count; i++)
        residual[i] = (float)(data[i] - root * h[i]);
}

static kerrnit_status read_residual(void *context, size_t first, size_t count,
                                    double complex *values, kerrnit_error *error) {
    (void)error;
    const near_setup *self = context;
    for (size_t i = 0; i < count; i++)
        values[i] = self->residual[first - self->first + i];
    return KERRNIT_OK;
}

static void take_weighted(void *context, size_t first, size_t count, const double complex *values) {
    const near_setup *self = context;
    memcpy(self->weighted + (first - self->first), values, count * sizeof *values);
}

/* The samples that the filter and the differences read on either side of a segment. */
static size_t margin_of(const near_setup *self) {
    return (size_t)(self->sampler.margin / self->near->likelihood->seen.spacing) + 3;
}

/* Short segments share one stretch, since its margins cost as much as any other samples. */
static kerrnit_status weigh_residual(near_setup *self, size_t index, kerrnit_error *error) {
    const kerrnit_near *near = self->near;
    signal_template *h = &self->reference.h;
    const size_t margin = margin_of(self), start = near->segment[index].part.start;
    for (; index < near->segments && near->segment[index].part.stop <= start + self->room; index++)
        self->stop = near->segment[index].part.stop;
    const size_t stop = self->stop + margin < h->seen->count ? self->stop + margin : h->seen->count;
    self->first = start > margin ? start - margin : 0;
    TRY(sampler_run(&self->sampler, self->first, stop - self->first, subtract_reference, self,
                    error));
    const channel_stream stream = {.margin = self->sampler.margin,
                                   .is_transposed = true,
                                   .context = self,
                                   .read = read_residual,
                                   .take = take_weighted};
    return filter_stream(h->seen, &stream, start - 1, self->stop - start + 2, &h->stop, error);
}

/* Puts what the moments are taken of in place of the residual, from the segment's start on. */
static void take_differences(const near_setup *self, time_segment part) {
    const double complex *x = self->weighted + (part.start - 1 - self->first);
    const double per_unit = 1 / self->near->likelihood->seen.filter->unit;
    for (size_t i = 0; i < part.stop - part.start; i++)
        self->residual[i] = (float complex)(per_unit * (x[i] - 2 * x[i + 1] + x[i + 2]));
}

static kerrnit_status fill_segment(near_setup *self, size_t index, kerrnit_error *error) {
    kerrnit_near *near = self->near;
    near_segment *one = &near->segment[index];
    const section *voices = &self->reference.chosen;
    TRY(near_voices_in(&self->reference, near, index, error));
    near->most_groups = one->groups > near->most_groups ? one->groups : near->most_groups;
    if (one->part.stop > self->stop)
        TRY(weigh_residual(self, index, error));
    take_differences(self, one->part);
    double strain = 0;
    group_moments *moments = lanes_calloc((one->groups + 1) * sizeof *moments);
    const bool fits = moments && segment_sums_in(&self->sums, &one->part, voices,
                                                 (const float *)self->residual, moments, &strain);
    one->doubt = one->size > 0 ? fmin(strain / (one->size * one->size), 1) : 0;
    for (size_t i = 0; fits && i < voices->groups; i++)
        for (int j = 0; j < PANEL_POINTS; j++)
            one->group[i].at[j].moment = moments[i].at[j];
    free(moments);
    return fits ? KERRNIT_OK : out_of_memory(error);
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
    near->scale = own->track.view.scale;
    near->breaks = own->track.path.breaks;
    near->end = own->track.end;
    near->steps = own->varied.steps;
    own->finder = (beat_finder){&h->heard,
                                {.data = &h->seen->window},
                                .missed = accuracy_of(near->model.waveform.accuracy)->near.pair *
                                          h->heard.last};
    TRY(sampler_open(h, accuracy->reference_samples, &self->sampler, error));
    self->room = LEAST_MARGINS * margin_of(self);
    for (const near_segment *one = near->segment; one < near->segment + near->segments; one++)
        if (one->part.stop - one->part.start > self->room)
            self->room = one->part.stop - one->part.start;
    self->residual = malloc((self->room + 2 * margin_of(self)) * sizeof *self->residual);
    self->weighted = malloc((self->room + 2 * margin_of(self)) * sizeof *self->weighted);
    return self->residual && self->weighted &&
                   segment_sums_open(&self->sums, h, near->likelihood->store)
               ? KERRNIT_OK
               : out_of_memory(error);
}

static double roughness_of(const signal_template *h) {
    const double f = 2 * heard_at(&h->heard, h->heard.last / 2).f.phi;
    const double gain = fmax(fmax(SMOOTH_FROM / f, f / SMOOTH_UP_TO), 1);
    return ROUGHNESS + ROUGHNESS_PER_SNR * h->norm * fmin(gain, ROUGHEST);
}

/* The errors of the default's chorus would lie along dh. The blocks need no more than they had. */
static kerrnit_status tighten(signal_template *h, kerrnit_error *error) {
    const signal_template old = *h;
    kerrnit_model model = h->model;
    if (model.waveform.accuracy != KERRNIT_ACCURACY_DEFAULT)
        return KERRNIT_OK;
    model.waveform.accuracy = KERRNIT_ACCURACY_TIGHT;
    template_close(h);
    TRY(template_follow(old.seen->lisa, old.seen->duration, &old.source, &model, h, error));
    h->precision = old.precision;
    return template_fit(h, old.seen, error);
}

static kerrnit_status prepare(near_setup *self, const kerrnit_source *reference,
                              kerrnit_source_outcome *outcome, kerrnit_error *error) {
    kerrnit_near *near = self->near;
    signal_template *h = &self->reference.h;
    kerrnit_likelihood_value value;
    TRY(likelihood_of(near->likelihood, reference, &near->model, h, &value, outcome, error));
    near->log_likelihood = value.log_likelihood;
    near->roughness = roughness_of(h);
    if (outcome && value.h_h > CLEAR_POWER && value.d_h < -0.9 * value.h_h)
        outcome_warn(
            outcome,
            "the data are the negative of this source: those of fastlisaresponse 1.1 need sign=-1");
    TRY(tighten(h, error));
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
    free(self.residual);
    free(self.weighted);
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
