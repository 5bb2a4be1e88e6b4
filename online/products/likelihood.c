#include "online/products/likelihood.h"

#include <float.h>

#include "online/products/filtering.h"
#include "online/products/plausibility.h"
#include "online/waveform/waveform.h"

/* Noise is far louder outside the band than at its bottom, so the data's stretches overlap by this
   many of the filter's ringing times. */
#define DATA_RINGINGS 8.0

typedef struct {
    kerrnit_likelihood *likelihood;
    const kerrnit_data *data;
} data_stream;

static bool is_in_gap(const window *w, double t) {
    return w->count > 1 && t > w->live->start && t < w->live[w->count - 1].start &&
           window_at(w, t) == 0;
}

static kerrnit_status read_data(void *context, size_t first, size_t count, double complex *values,
                                kerrnit_error *error) {
    const kerrnit_data *data = ((const data_stream *)context)->data;
    const window *w = &((const data_stream *)context)->likelihood->seen.window;
    for (size_t i = 0; i < count; i++) {
        const double A = data->A[first + i], E = data->E[first + i];
        const bool is_finite = isfinite(A) && isfinite(E);
        if (!is_finite && !is_in_gap(w, (double)(first + i) * data->dt))
            return bad_input(error,
                             "sample %zu of the channel %s is %g: the data must be finite, and "
                             "gaps are not modelled",
                             first + i, isfinite(A) ? "E" : "A", isfinite(A) ? E : A);
        values[i] = is_finite ? CMPLX(A, E) : 0;
    }
    return KERRNIT_OK;
}

static void take_data(void *context, size_t first, size_t count, const double complex *values) {
    const kerrnit_likelihood *self = ((const data_stream *)context)->likelihood;
    const double root = sqrt(self->seen.spacing), *parts = (const double *)values;
    for (size_t i = 0; i < 2 * count; i++)
        self->pairs[2 * first + i] = (float)(root * parts[i]);
}

static kerrnit_status whiten(kerrnit_likelihood *self, const kerrnit_data *data,
                             kerrnit_error *error) {
    if (data->whitened) {
        if (data->whitened_count != self->seen.count)
            return bad_input(error, "the whitened data have %zu pairs, and need %zu",
                             data->whitened_count, self->seen.count);
        memcpy(self->pairs, data->whitened, 2 * self->seen.count * sizeof *self->pairs);
        return KERRNIT_OK;
    }
    data_stream context = {self, data};
    const channel_stream stream = {.margin = DATA_RINGINGS * self->seen.ringing,
                                   .context = &context,
                                   .read = read_data,
                                   .take = take_data};
    stop_poll stop = {data->should_stop, .context = data->context};
    TRY(filter_stream(&self->seen, &stream, 0, self->seen.count, &stop, error));
    return judge_data(&self->seen, data, &self->warning, error);
}

static kerrnit_status check_data(const kerrnit_lisa *lisa, const kerrnit_data *data,
                                 kerrnit_error *error) {
    if (!lisa || !data)
        return bad_input(error, "a likelihood needs a detector and data");
    if (!(data->dt > 0 && isfinite(data->dt)))
        return bad_input(error, "dt = %g is out of range: need a positive number of seconds",
                         data->dt);
    if (data->samples < 2)
        return bad_input(error, "the data have %zu samples, and need at least 2", data->samples);
    if (data->whitened ? data->A || data->E : !data->A || !data->E)
        return bad_input(error, "the data need either both A and E, or their whitened pairs");
    return constellation_check_span(&lisa->orbits, (double)(data->samples - 1) * data->dt, error);
}

/* The mean of <n|n>. */
static double expected_noise(const observation *seen) {
    enum { PLACES = 16 };
    const whitening *filter = seen->filter;
    double sum = 0;
    for (int place = PLACES; place < filter->steps; place += PLACES) {
        const double f = whitening_frequency(place), F = filter->unit * filter->row[place].mean;
        const double width = 2 * f * PLACES / place;
        sum += width * F * F * lisa_noise_of_A(seen->lisa, f, noise_at(&seen->lisa->noise, f));
    }
    return 2 * sum * window_power(&seen->window, 0, seen->duration);
}

static kerrnit_status fill(kerrnit_likelihood *self, const kerrnit_data *data,
                           kerrnit_error *error) {
    self->pairs = calloc(self->seen.count, 2 * sizeof *self->pairs);
    self->store = store_open(&self->seen, self->pairs);
    if (!self->pairs || !self->store)
        return out_of_memory(error);
    TRY(whiten(self, data, error));
    for (size_t i = 0; i < 2 * self->seen.count; i++)
        self->d_d += (double)self->pairs[i] * self->pairs[i];
    if (!(self->d_d < FLT_MAX))
        return bad_input(error,
                         "the data have an SNR of %.3g: they must be in fractional frequency",
                         sqrt(self->d_d));
    const double noise = expected_noise(&self->seen);
    self->excess = self->d_d > noise / 2 ? self->d_d - noise : self->d_d;
    return KERRNIT_OK;
}

kerrnit_status likelihood_open(const kerrnit_lisa *lisa, const kerrnit_data *data, size_t gap_count,
                               const time_span *gaps, kerrnit_likelihood **likelihood,
                               kerrnit_error *error) {
    *likelihood = NULL;
    TRY(check_data(lisa, data, error));
    kerrnit_likelihood *self = calloc(1, sizeof *self);
    if (!self)
        return out_of_memory(error);
    kerrnit_status status =
        observation_open(lisa, data->samples, data->dt, gap_count, gaps, &self->seen, error);
    if (status == KERRNIT_OK)
        status = fill(self, data, error);
    if (status == KERRNIT_OK)
        *likelihood = self;
    else
        kerrnit_likelihood_close(self);
    return status;
}

kerrnit_status kerrnit_likelihood_open(const kerrnit_lisa *lisa, const kerrnit_data *data,
                                       kerrnit_likelihood **likelihood, kerrnit_error *error) {
    return likelihood_open(lisa, data, 0, NULL, likelihood, error);
}

const char *kerrnit_likelihood_warning(const kerrnit_likelihood *likelihood, size_t index) {
    return index == 0 && *likelihood->warning.message ? likelihood->warning.message : NULL;
}

void kerrnit_likelihood_close(kerrnit_likelihood *likelihood) {
    if (!likelihood)
        return;
    store_close(likelihood->store);
    free(likelihood->pairs);
    observation_close(&likelihood->seen);
    free(likelihood);
}

kerrnit_whitened kerrnit_likelihood_whitened(const kerrnit_likelihood *likelihood) {
    return (kerrnit_whitened){.pairs = likelihood->pairs,
                              .count = likelihood->seen.count,
                              .spacing = likelihood->seen.spacing,
                              .d_d = likelihood->d_d,
                              .start = observation_time(&likelihood->seen, 0)};
}

/* Whether a source that was refused is to blame, and not the model's options or a caller's NaN. */
static bool is_outside(const kerrnit_source *source, const kerrnit_model *model) {
    double numbers[sizeof(kerrnit_source) / sizeof(double)];
    memcpy(numbers, source, sizeof numbers);
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        if (isnan(numbers[i]))
            return false;
    return !model->source_frame && model->inspiral.method != KERRNIT_OSCULATING &&
           !(model->inspiral.method == KERRNIT_ADIABATIC && source->chi2 != 0) &&
           model->waveform.amplitudes != KERRNIT_QUADRUPOLE &&
           waveform_check(&model->waveform, NULL) == KERRNIT_OK;
}

kerrnit_status likelihood_of(const kerrnit_likelihood *self, const kerrnit_source *source,
                             const kerrnit_model *model, signal_template *h,
                             kerrnit_likelihood_value *value, kerrnit_source_outcome *outcome,
                             kerrnit_error *error) {
    const observation *seen = &self->seen;
    *value = (kerrnit_likelihood_value){
        .log_likelihood = NAN, .d_h = NAN, .h_h = NAN, .near_error = NAN};
    const kerrnit_status status = template_open(seen, source, model, h, error);
    if (status == KERRNIT_BAD_INPUT && is_outside(source, &h->model)) {
        value->is_outside = true;
        value->log_likelihood = -INFINITY;
    }
    TRY(status);
    inner_products sums;
    TRY(template_products(h, self->store, self->pairs, &sums, error));
    /* Only a source that the data may hold needs to be summed more finely. */
    const double held = fmax(self->excess, sums.d_h * fabs(sums.d_h) / sums.h_h);
    const double snr = sqrt(fmax(fmin(sums.h_h, held), 0));
    if (accuracy_is_too_coarse(h->model.waveform.accuracy, snr)) {
        TRY(template_refine(h, snr, error));
        TRY(template_products(h, self->store, self->pairs, &sums, error));
    }
    heard_outcome(&h->heard, outcome); /* what is too fast for dt is not in the data either */
    if (outcome && h->heard.last >= h->heard.first)
        outcome->samples = (size_t)(h->heard.last / seen->spacing + 1e-9) + 1;
    value->d_h = sums.d_h;
    value->h_h = sums.h_h;
    value->log_likelihood = sums.d_h - sums.h_h / 2;
    return KERRNIT_OK;
}

kerrnit_status kerrnit_likelihood_evaluate(const kerrnit_likelihood *likelihood,
                                           const kerrnit_source *source, const kerrnit_model *model,
                                           kerrnit_likelihood_value *value,
                                           kerrnit_source_outcome *outcome, kerrnit_error *error) {
    signal_template h;
    const kerrnit_status status =
        likelihood_of(likelihood, source, model, &h, value, outcome, error);
    template_close(&h);
    return status;
}
