#include "online/products/ending.h"

#include "common/math/hot_kernel.h"
#include "common/threads/loop.h"
#include "online/products/filtering.h"

/* How many of the filter's ringing times are read beside the wanted samples, and summed after the
   source's end. */
#define RINGINGS 2.0

static double source_time(const void *context, double t) {
    const listener *lisa = &((const template_sampler *)context)->lisa;
    return lisa->source_time(lisa->context, t);
}

/* 1 in the band, and 0 from where a voice would alias into it. */
static inline floats low_pass(const template_sampler *self, floats omega) {
    const floats beyond = (floats_abs(omega) - self->top) * self->per_width;
    const floats x = floats_min(floats_max(beyond, floats_of(0)), floats_of(1));
    return 1 - x * x * (3 - 2 * x);
}

/* A loud voice counts above the band too. If it were dropped at a node, the click would reach the
   low frequencies, where the filter is a thousand times larger. */
static double weight_at(const void *context, double omega) {
    const template_sampler *self = context;
    const double x = (fabs(omega) - self->top) * self->per_width;
    const double kept = x <= 0 ? 1 : x < 1 ? 1 - x * x * (3 - 2 * x) : 0;
    return kept > 0 ? kept * self->lisa.weight.at(self->lisa.weight.context, omega) : 0;
}

HOT_KERNEL static void respond(const void *context, double t, const chorus_moment *moment,
                               size_t count, const voice_group *groups, voice_floats *amplitudes) {
    const template_sampler *self = context;
    self->lisa.respond(self->lisa.context, t, moment, count, groups, amplitudes);
    for (size_t i = 0; i < count; i++) {
        const floats kept = low_pass(self, group_frequencies(&groups[i], moment));
        const voice_floats a = amplitudes[i];
        amplitudes[i] =
            (voice_floats){{kept * a.U.re, kept * a.U.im}, {kept * a.V.re, kept * a.V.im}};
    }
}

kerrnit_status sampler_open(signal_template *h, synthesis_precision precision,
                            template_sampler *self, kerrnit_error *error) {
    const voiced_source *source = &h->heard.source;
    const double top = h->seen->filter->top, hertz = 1 / (2 * M_PI * source->time_unit);
    const double width = fmax(1 / h->seen->spacing - 2 * top, top / 4);
    *self = (template_sampler){h, .top = (float)(top / hertz), .per_width = (float)(hertz / width)};
    self->ear = ear_for(&h->heard, false);
    self->lisa = ear_listener(&self->ear);
    self->through = (listener){self, source_time, respond, {weight_at, self}};
    synthesis_plan plan = {.voices = &source->voices,
                           .through = &self->through,
                           .step = h->seen->spacing / source->time_unit,
                           .precision = precision};
    TRY(threads_resolve(h->model.waveform.threads, &plan.threads, error));
    return synthesis_open(&plan, &self->sum, error);
}

void sampler_close(template_sampler *self) {
    synthesis_close(self->sum);
}

typedef struct {
    template_sampler *sampler;
    sample_taker take;
    void *context;
} sampling;

static kerrnit_status read_channels(void *context, size_t first, size_t count,
                                    double complex *values, kerrnit_error *error) {
    const template_sampler *self = ((sampling *)context)->sampler;
    const double scale = self->h->heard.source.scale;
    double *parts = (double *)values;
    return synthesis_write(self->sum, first, count,
                           (sample_sink){parts, parts + 1, 2, scale, scale}, &self->h->stop, error);
}

static void pass_on(void *context, size_t first, size_t count, const double complex *values) {
    const sampling *self = context;
    self->take(self->context, first, count, values);
}

kerrnit_status sampler_run(template_sampler *self, size_t first, size_t count, sample_taker take,
                           void *context, kerrnit_error *error) {
    const observation *seen = self->h->seen;
    sampling work = {self, take, context};
    const channel_stream stream = {.samples = seen->count,
                                   .dt = seen->spacing,
                                   .margin = RINGINGS * seen->ringing,
                                   .context = &work,
                                   .read = read_channels,
                                   .take = pass_on};
    return filter_stream(seen, &stream, first, count, &self->h->stop, error);
}

typedef struct {
    const signal_template *h;
    const float *pairs;
    inner_products sums;
} ending_sums;

/* With the ending's part s, the blocks hold <d|(1 - s) h> and <(1 - s) h|(1 - s) h>. */
static void add_samples(void *context, size_t first, size_t count, const double complex *values) {
    ending_sums *self = context;
    const size_t piece = level_samples(self->h->ending.level);
    for (size_t start = 0, stop; start < count; start = stop) {
        const size_t next = (first + start) / piece * piece + piece - first;
        stop = next < count && first + start < self->h->ending.stop ? next : count;
        const double part = template_ending_part(self->h, (double)(first + start));
        const double slope = template_ending_part(self->h, (double)(first + start + 1)) - part;
        for (size_t i = start; i < stop; i++) {
            const double s = part + slope * (double)(i - start);
            const double A = creal(values[i]), E = cimag(values[i]);
            const float *d = self->pairs ? self->pairs + 2 * (first + i) : (const float[2]){0};
            self->sums.d_h += s * (d[0] * A + d[1] * E);
            self->sums.h_h += s * (2 - s) * (A * A + E * E);
        }
    }
}

kerrnit_status add_ending(signal_template *h, const float *pairs, inner_products *sums,
                          kerrnit_error *error) {
    const observation *seen = h->seen;
    const double silence = (h->heard.last + RINGINGS * seen->ringing) / seen->spacing;
    const size_t first = h->ending.start, stop = (size_t)fmin(silence, (double)seen->count);
    if (!h->has_ending || stop <= first)
        return KERRNIT_OK;
    ending_sums work = {h, .pairs = pairs};
    template_sampler sampler;
    kerrnit_status status =
        sampler_open(h, accuracy_of(h->model.waveform.accuracy)->samples, &sampler, error);
    if (status == KERRNIT_OK)
        status = sampler_run(&sampler, first, stop - first, add_samples, &work, error);
    sampler_close(&sampler);
    sums->d_h += sqrt(seen->spacing) * work.sums.d_h;
    sums->h_h += seen->spacing * work.sums.h_h;
    return status;
}
