/* The Teukolsky waveform of an averaged run, from its voices. */
#include "common/threads/loop.h"
#include "online/voices/direct_sum.h"
#include "online/voices/synthesis.h"
#include "online/waveform/waves.h"

typedef struct {
    waves base;
    chorus voices;
    synthesis *sum; /* NULL for a direct sum */
    double step, scale;
    int threads;
    stop_poll stop;
} averaged_waves;

static kerrnit_status give(waves *base, size_t first, size_t count, const double *times,
                           sample_sink sink, size_t *done, kerrnit_error *error) {
    averaged_waves *self = (averaged_waves *)base;
    sink.re_scale *= self->scale;
    sink.im_scale *= self->scale;
    const direct_request direct = {&self->voices, count, times, first, self->step, sink};
    TRY(!self->sum ? direct_sum(direct, self->threads, &self->stop, error)
        : times    ? synthesis_at(self->sum, count, times, sink, &self->stop, error)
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

/* In 1 / M. The mass is not known here, and a heavy source this slow is below LISA's band. */
#define SLOW_ORBIT 0.02

static kerrnit_status prepare(averaged_waves *self, const trajectory *path,
                              const kerrnit_waveform_parameters *parameters, kerrnit_error *error) {
    const chorus *voices = &self->voices;
    TRY(threads_resolve(parameters->threads, &self->threads, error));
    TRY(chorus_open(path, parameters, accuracy_of(parameters->accuracy)->density, &self->voices,
                    error));
    /* It changes slowly, so a few nodes show it. */
    for (size_t part = 0, parts = 4; part <= parts; part++) {
        const size_t j = (voices->nodes - 1) * part / parts;
        self->base.highest_frequency =
            fmax(self->base.highest_frequency,
                 spectrum_highest_frequency(&voices->spectrum[j], voices->node[j].omega));
    }
    if (parameters->accuracy == KERRNIT_ACCURACY_DIRECT)
        return KERRNIT_OK;
    return synthesis_open(&(synthesis_plan){.voices = voices,
                                            .step = self->step,
                                            .precision = synthesis_precision_for(
                                                voices, parameters->accuracy, SLOW_ORBIT),
                                            .threads = self->threads},
                          &self->sum, error);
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
