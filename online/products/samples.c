#include "online/products/samples.h"

#include "online/products/filtering.h"

/* So many times the filter's reach are read beside the wanted samples. */
#define REACHES 3.0

/* The blocks' share is found for this many samples at a time. */
enum { SHARE_BATCH = 512 };

kerrnit_status sampler_open(signal_template *h, synthesis_precision precision,
                            template_sampler *self, kerrnit_error *error) {
    *self = (template_sampler){h, .margin = 2 * h->seen->ringing};
    for (size_t i = 0; i < h->stretches; i++)
        self->margin = fmax(self->margin, REACHES * h->stretch[i].reach);
    return channel_sum_open(&h->heard, false, h->seen->spacing, precision,
                            h->model.waveform.threads, &self->sum, error);
}

void sampler_close(template_sampler *self) {
    channel_sum_close(&self->sum);
}

typedef struct {
    template_sampler *sampler;
    sample_taker take;
    void *context;
} sampling;

static kerrnit_status read_channels(void *context, size_t first, size_t count,
                                    double complex *values, kerrnit_error *error) {
    template_sampler *self = ((sampling *)context)->sampler;
    double *parts = (double *)values;
    return channel_sum_write(&self->sum, first, count, parts, parts + 1, 2, &self->h->stop, error);
}

static void pass_on(void *context, size_t first, size_t count, const double complex *values) {
    const sampling *self = context;
    self->take(self->context, first, count, values);
}

kerrnit_status sampler_run(template_sampler *self, size_t first, size_t count, sample_taker take,
                           void *context, kerrnit_error *error) {
    sampling work = {self, take, context};
    const channel_stream stream = {
        .margin = self->margin, .context = &work, .read = read_channels, .take = pass_on};
    return filter_stream(self->h->seen, &stream, first, count, &self->h->stop, error);
}

typedef struct {
    const signal_template *h;
    const float *pairs;
    inner_products sums;
} sample_sums;

static void sum_samples(void *context, size_t first, size_t count, const double complex *values) {
    sample_sums *self = context;
    const observation *seen = self->h->seen;
    for (size_t done = 0; done < count; done += SHARE_BATCH) {
        const size_t batch = count - done < SHARE_BATCH ? count - done : SHARE_BATCH;
        double blocks[SHARE_BATCH], d_h = 0, h_h = 0;
        for (size_t i = 0; i < batch; i++)
            blocks[i] = 1;
        window_multiply(&self->h->blocks, observation_time(seen, first + done), seen->spacing,
                        batch, blocks);
        const double *h = (const double *)(values + done);
        const float *d = self->pairs ? self->pairs + 2 * (first + done) : NULL;
#pragma omp simd reduction(+ : d_h, h_h)
        for (size_t i = 0; i < batch; i++) {
            h_h += (1 - blocks[i]) * (h[2 * i] * h[2 * i] + h[2 * i + 1] * h[2 * i + 1]);
            d_h += d ? (1 - blocks[i]) * (d[2 * i] * h[2 * i] + d[2 * i + 1] * h[2 * i + 1]) : 0;
        }
        self->sums.d_h += d_h;
        self->sums.h_h += h_h;
    }
}

static kerrnit_status sum_stretches(template_sampler *sampler, sample_sums *work,
                                    kerrnit_error *error) {
    const signal_template *h = work->h;
    for (const sampled_stretch *one = h->stretch; one < h->stretch + h->stretches; one++) {
        sampler->margin = REACHES * one->reach;
        /* Past the source's end, or the data's, there is only the filter's ringing. */
        const double start = one->start > 0 ? one->start - one->handover : -one->reach;
        const double stop =
            one->stop < h->heard.last ? one->stop + one->handover : h->heard.last + one->reach;
        const size_t first = observation_sample(h->seen, start);
        TRY(sampler_run(sampler, first, observation_sample(h->seen, stop) - first, sum_samples,
                        work, error));
    }
    return KERRNIT_OK;
}

kerrnit_status add_samples(signal_template *h, const float *pairs, inner_products *sums,
                           kerrnit_error *error) {
    if (h->stretches == 0)
        return KERRNIT_OK;
    sample_sums work = {h, .pairs = pairs};
    template_sampler sampler;
    kerrnit_status status =
        sampler_open(h, accuracy_of(h->model.waveform.accuracy)->samples, &sampler, error);
    if (status == KERRNIT_OK)
        status = sum_stretches(&sampler, &work, error);
    sampler_close(&sampler);
    sums->d_h += sqrt(h->seen->spacing) * work.sums.d_h;
    sums->h_h += h->seen->spacing * work.sums.h_h;
    return status;
}
