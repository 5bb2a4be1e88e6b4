/* The SNR of sources: the likelihood's <h|h>, without data. */
#include "common/threads/loop.h"
#include "online/products/products.h"

/* In seconds. Only a template's ending is sampled, and waves above the band are kept out of it, so
   this serves any source. */
#define WIDEST_SPACING 5.0

static kerrnit_status observe(const kerrnit_lisa *lisa, double T, observation *seen,
                              kerrnit_error *error) {
    double duration;
    TRY(heard_duration(lisa, T, &duration, error));
    const double steps = ceil(duration / fmin(WIDEST_SPACING, 1 / (3 * lisa->filter.top)));
    /* Rounding must not put the last sample past orbits that end at T. */
    observation_init(seen, lisa, &lisa->filter, (size_t)steps + 1, nextafter(duration / steps, 0));
    return KERRNIT_OK;
}

static kerrnit_status snr_of(const observation *seen, const kerrnit_source *source,
                             const kerrnit_model *model, double *snr,
                             kerrnit_source_outcome *outcome, kerrnit_error *error) {
    signal_template h;
    inner_products sums = {0};
    kerrnit_status status = template_open(seen, source, model, &h, error);
    if (status == KERRNIT_OK)
        status = heard_source_check(&h.heard, 0, outcome, error);
    if (status == KERRNIT_OK)
        status = template_products(&h, NULL, NULL, &sums, error);
    template_close(&h);
    *snr = status == KERRNIT_OK ? sqrt(sums.h_h) : NAN;
    return status;
}

kerrnit_status kerrnit_lisa_snr(const kerrnit_lisa *lisa, const kerrnit_source *source,
                                const kerrnit_model *model, double T, double *snr,
                                kerrnit_source_outcome *outcome, kerrnit_error *error) {
    observation seen;
    *snr = NAN;
    TRY(observe(lisa, T, &seen, error));
    return snr_of(&seen, source, model, snr, outcome, error);
}

typedef struct {
    observation seen;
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
    const kerrnit_status status = snr_of(&self->seen, &self->sources[item.index], &model,
                                         &self->snrs[item.index], outcome, error);
    if (self->row_errors)
        error_write(&self->row_errors[item.index], "%s",
                    status == KERRNIT_OK ? "" : error->message);
    return status == KERRNIT_INTERRUPTED ? status : KERRNIT_OK;
}

kerrnit_status kerrnit_lisa_snr_batch(const kerrnit_lisa *lisa, size_t count,
                                      const kerrnit_source *sources, const kerrnit_model *model,
                                      double T, double *snrs, kerrnit_source_outcome *outcomes,
                                      kerrnit_error *row_errors, kerrnit_error *error) {
    snr_batch self = {.model = model ? *model : kerrnit_model_defaults(),
                      .sources = sources,
                      .snrs = snrs,
                      .outcomes = outcomes,
                      .row_errors = row_errors};
    for (size_t i = 0; i < count; i++)
        snrs[i] = NAN;
    TRY(observe(lisa, T, &self.seen, error));
    TRY(heard_check_model(&self.model, error));
    int threads;
    TRY(threads_resolve(self.model.waveform.threads, &threads, error));
    stop_poll stop = {self.model.inspiral.should_stop, .context = self.model.inspiral.context};
    return shared_loop_run((shared_loop){"the batch", count, find_row, &self}, threads, &stop,
                           error);
}
