/* The Teukolsky waveform of an averaged run, from its voices. */
#include "common/threads/loop.h"
#include "online/voices/direct_sum.h"
#include "online/voices/synthesis.h"
#include "online/waveform/waves.h"

typedef struct {
    waves base;
    chorus voices;
    synthesis *sum; /* NULL for a direct sum */
    size_t span;    /* of even samples that need a seamless sum, or 0 */
    double step, scale;
    int threads;
    stop_poll stop;
} averaged_waves;

static kerrnit_status give(waves *base, size_t first, size_t count, const double *times,
                           sample_sink sink, size_t *done, kerrnit_error *error) {
    averaged_waves *self = (averaged_waves *)base;
    sink.re_scale *= self->scale;
    sink.im_scale *= self->scale;
    const direct_request direct = {&self->voices,         count, times, first, self->step, sink,
                                   times ? 0 : self->span};
    TRY(!self->sum || direct.span ? direct_sum(direct, self->threads, &self->stop, error)
        : times                   ? synthesis_at(self->sum, count, times, sink, &self->stop, error)
                : synthesis_write(self->sum, first, count, sink, &self->stop, error));
    *done = count;
    return KERRNIT_OK;
}

static void release(waves *base) {
    averaged_waves *self = (averaged_waves *)base;
    synthesis_close(self->sum);
    chorus_close(&self->voices);
    free(self);
}

static kerrnit_status prepare(averaged_waves *self, const trajectory *path,
                              const kerrnit_waveform_parameters *parameters, kerrnit_error *error) {
    const chorus *voices = &self->voices;
    const accuracy_row *accuracy = accuracy_of(parameters->accuracy);
    TRY(threads_resolve(parameters->threads, &self->threads, error));
    TRY(chorus_open(path, parameters, accuracy->density, &self->voices, error));
    self->base.mode_error = voices->mode_error;
    /* It changes slowly, so a few nodes show it. */
    for (size_t part = 0, parts = 4; part <= parts; part++) {
        const size_t j = (voices->nodes - 1) * part / parts;
        self->base.highest_frequency =
            fmax(self->base.highest_frequency,
                 spectrum_highest_frequency(&voices->spectrum[j], voices->node[j].omega));
    }
    if (parameters->accuracy == KERRNIT_ACCURACY_DIRECT)
        return KERRNIT_OK;
    const double ratio = band_over_waves(parameters, self->step, self->base.highest_frequency);
    self->span = ratio > SLOWEST_WAVES ? seamless_span(voices, self->step) : 0;
    const synthesis_plan plan = {.voices = voices,
                                 .step = self->step,
                                 .precision = ratio > SLOW_WAVES ? accuracy->slow_samples
                                                                 : accuracy->samples,
                                 .threads = self->threads};
    return synthesis_open(&plan, &self->sum, error);
}

kerrnit_status averaged_waves_open(const trajectory *path,
                                   const kerrnit_waveform_parameters *parameters, double step,
                                   waves **opened, kerrnit_error *error) {
    static const wave_methods methods = {.give = give, .close = release};
    averaged_waves *self = calloc(1, sizeof *self);
    if (!self)
        return out_of_memory(error);
    self->base =
        (waves){.methods = &methods, .voices = &self->voices, .warning = self->voices.warning};
    self->step = step;
    self->scale = parameters->scale;
    self->stop = path->interruption;
    *opened = &self->base;
    return prepare(self, path, parameters, error);
}
