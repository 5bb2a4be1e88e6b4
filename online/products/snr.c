/* The SNR of sources: the likelihood's <h|h>, without data. */
#include "common/threads/loop.h"
#include "online/products/band.h"
#include "online/products/products.h"

static kerrnit_status snr_of(const kerrnit_lisa *lisa, double duration,
                             const kerrnit_source *source, const kerrnit_model *model, double *snr,
                             kerrnit_source_outcome *outcome, kerrnit_error *error) {
    signal_template h;
    observation seen = {0};
    inner_products sums = {0};
    kerrnit_status status = template_follow(lisa, duration, source, model, &h, error);
    h.precision = accuracy_of(h.model.waveform.accuracy)->snr;
    if (status == KERRNIT_OK)
        status = observation_for(&h.heard, &seen, error);
    if (status == KERRNIT_OK)
        status = template_fit(&h, &seen, error);
    if (status == KERRNIT_OK) {
        heard_outcome(&h.heard, outcome);
        heard_warn_of_band(&h.heard, outcome);
        status = template_products(&h, NULL, NULL, &sums, error);
    }
    *snr = status == KERRNIT_OK ? sqrt(sums.h_h) : NAN;
    template_close(&h);
    observation_close(&seen);
    return status;
}

kerrnit_status kerrnit_lisa_snr(const kerrnit_lisa *lisa, const kerrnit_source *source,
                                const kerrnit_model *model, double T, double *snr,
                                kerrnit_source_outcome *outcome, kerrnit_error *error) {
    double duration;
    *snr = NAN;
    TRY(heard_duration(lisa, T, &duration, error));
    return snr_of(lisa, duration, source, model, snr, outcome, error);
}

typedef struct {
    const kerrnit_lisa *lisa;
    double duration;
    kerrnit_model model;
    const kerrnit_source *sources;
    double *snrs;
    kerrnit_source_outcome *outcomes;
    kerrnit_error *row_errors;
} snr_batch;

static kerrnit_status find_row(void *context, loop_item item, kerrnit_error *error) {
    const snr_batch *self = context;
    kerrnit_model model = self->model;
    model.waveform.threads = 1;
    model.inspiral.should_stop = item.stop.should_stop;
    model.inspiral.context = item.stop.context;
    kerrnit_source_outcome *outcome = self->outcomes ? &self->outcomes[item.index] : NULL;
    if (outcome)
        *outcome = (kerrnit_source_outcome){.t_last = NAN};
    const kerrnit_status status = snr_of(self->lisa, self->duration, &self->sources[item.index],
                                         &model, &self->snrs[item.index], outcome, error);
    if (self->row_errors)
        error_write(&self->row_errors[item.index], "%s",
                    status == KERRNIT_OK ? "" : error->message);
    return status == KERRNIT_INTERRUPTED ? status : KERRNIT_OK;
}

kerrnit_status kerrnit_lisa_snr_batch(const kerrnit_lisa *lisa, size_t count,
                                      const kerrnit_source *sources, const kerrnit_model *model,
                                      double T, double *snrs, kerrnit_source_outcome *outcomes,
                                      kerrnit_error *row_errors, kerrnit_error *error) {
    snr_batch self = {lisa,
                      .model = model ? *model : kerrnit_model_defaults(),
                      .sources = sources,
                      .snrs = snrs,
                      .outcomes = outcomes,
                      .row_errors = row_errors};
    for (size_t i = 0; i < count; i++)
        snrs[i] = NAN;
    TRY(heard_duration(lisa, T, &self.duration, error));
    TRY(heard_check_model(&self.model, error));
    int threads;
    TRY(threads_resolve(self.model.waveform.threads, &threads, error));
    stop_poll stop = {self.model.inspiral.should_stop, .context = self.model.inspiral.context};
    return shared_loop_run((shared_loop){"the batch", count, find_row, &self}, threads, &stop,
                           error);
}
