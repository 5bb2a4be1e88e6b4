/* A source's strain, in one call. */
#include "online/source/source.h"
#include "online/waveform/waveform.h"

kerrnit_status kerrnit_source_samples(double T, double dt, size_t *samples, kerrnit_error *error) {
    if (!(T > 0 && isfinite(T)))
        return bad_input(error, "T = %g is out of range: need a finite number of years above 0", T);
    if (!(dt > 0 && isfinite(dt)))
        return bad_input(error, "dt = %g is out of range: need a finite number of seconds above 0",
                         dt);
    const double steps = floor(T * KERRNIT_YEAR_SECONDS / dt), limit = 1e12;
    if (!(steps < limit))
        return bad_input(error, "T = %g years at dt = %g s is %g samples, and the limit is %g", T,
                         dt, steps, limit);
    *samples = (size_t)steps + 1;
    return KERRNIT_OK;
}

kerrnit_status kerrnit_source_open(const kerrnit_source *source, const kerrnit_model *model,
                                   double T, double dt, kerrnit_inspiral **run,
                                   kerrnit_waveform **waveform, size_t *samples,
                                   kerrnit_error *error) {
    *run = NULL;
    *waveform = NULL;
    TRY(kerrnit_source_samples(T, dt, samples, error));
    kerrnit_model own = model ? *model : kerrnit_model_defaults();
    double time_unit;
    TRY(kerrnit_source_apply(source, T * KERRNIT_YEAR_SECONDS, &own, &time_unit, error));
    /* The last sample belongs to the run, however its time is rounded. */
    own.inspiral.t_end = fmax(own.inspiral.t_end, (double)(*samples - 1) * (dt / time_unit));
    TRY(kerrnit_inspiral_open(&own.inspiral, run, error));
    TRY(kerrnit_waveform_open(*run, &own.waveform, dt / time_unit, waveform, error));
    const size_t own_samples = kerrnit_waveform_describe(*waveform).samples;
    *samples = own_samples < *samples ? own_samples : *samples;
    return KERRNIT_OK;
}

kerrnit_status kerrnit_source_waveform(const kerrnit_source *source, const kerrnit_model *model,
                                       double T, double dt, bool pad, size_t capacity, double *h,
                                       kerrnit_source_outcome *outcome, kerrnit_error *error) {
    size_t samples, count;
    TRY(kerrnit_source_samples(T, dt, &samples, error));
    if (!h || capacity < samples)
        return bad_input(error,
                         "the buffer holds %zu samples, and T = %g years at dt = %g s needs %zu",
                         h ? capacity : 0, T, dt, samples);
    kerrnit_inspiral *run;
    kerrnit_waveform *waveform;
    kerrnit_status status =
        kerrnit_source_open(source, model, T, dt, &run, &waveform, &count, error);
    if (status == KERRNIT_OK)
        status = kerrnit_waveform_read_complex(waveform, count, h, &count, error);
    if (status == KERRNIT_OK && pad)
        memset(h + 2 * count, 0, 2 * (samples - count) * sizeof *h);
    if (status == KERRNIT_OK && outcome) {
        outcome_of_run(outcome, &waveform->path, dt / waveform->step);
        outcome->samples = count;
        outcome_warn(outcome, kerrnit_source_warning(source, 0));
        for (size_t i = 0; i < KERRNIT_WARNING_LIMIT; i++)
            outcome_warn(outcome, kerrnit_waveform_warning(waveform, i));
    }
    kerrnit_waveform_close(waveform);
    kerrnit_inspiral_close(run);
    return status;
}
