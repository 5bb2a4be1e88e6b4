/* The waveform of an averaged run from its voices. */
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
} teukolsky_waves;

static kerrnit_status give(waves *base, size_t first, size_t count, const double *times,
                           sample_sink sink, kerrnit_error *error) {
    teukolsky_waves *self = (teukolsky_waves *)base;
    sink.re_scale *= self->scale;
    sink.im_scale *= self->scale;
    if (!self->sum)
        return direct_sum((direct_request){&self->voices, count, times, first, self->step, sink},
                          self->threads, &self->stop, error);
    return times ? synthesis_at(self->sum, count, times, sink, &self->stop, error)
                 : synthesis_write(self->sum, first, count, sink, &self->stop, error);
}

static void release(waves *base) {
    teukolsky_waves *self = (teukolsky_waves *)base;
    synthesis_close(self->sum);
    chorus_close(&self->voices);
    free(self);
}

/* The frequency that has under a thousandth of a node's power above it. */
static double highest_frequency_at(const chorus *voices, size_t node) {
    enum { BINS = 512 };
    const node_totals totals = voices->totals[node];
    if (!(totals.flux > 0))
        return 0;
    /* By Markov's inequality, it is below the last bin. */
    const double allowed = 1e-3, width = sqrt(totals.flux / totals.power / allowed) / (BINS - 1);
    double power[BINS] = {0};
    const voice_spectrum *spectrum = &voices->spectrum[node];
    for (harmonic_cursor at = cursor_over(&spectrum->harmonics); next_harmonic(&at);) {
        const double bin = fabs(harmonic_dot(at.index, voices->node[node].omega)) / width;
        power[bin < BINS - 1 ? (int)bin : BINS - 1] += voice_power(spectrum->voices[at.number]);
    }
    int bin = BINS - 1;
    for (double above = 0; bin > 0 && (above += power[bin]) < allowed * totals.power;)
        bin--;
    return (bin + 1) * width;
}

/* In 1 / M. The mass is not known here, and a heavy source this slow is below LISA's band. */
#define SLOW_ORBIT 0.02

static kerrnit_status prepare(teukolsky_waves *self, const trajectory *path,
                              const kerrnit_waveform_parameters *parameters, kerrnit_error *error) {
    const chorus *voices = &self->voices;
    TRY(threads_resolve(parameters->threads, &self->threads, error));
    TRY(chorus_open(path, parameters, accuracy_of(parameters->accuracy)->density, &self->voices,
                    error));
    /* It changes slowly, so a few nodes show it. */
    for (size_t part = 0, parts = 4; part <= parts; part++)
        self->base.highest_frequency =
            fmax(self->base.highest_frequency,
                 highest_frequency_at(voices, (voices->nodes - 1) * part / parts));
    if (parameters->accuracy == KERRNIT_ACCURACY_DIRECT)
        return KERRNIT_OK;
    return synthesis_open(&(synthesis_plan){.voices = voices,
                                            .step = self->step,
                                            .precision = synthesis_precision_for(
                                                voices, parameters->accuracy, SLOW_ORBIT),
                                            .threads = self->threads},
                          &self->sum, error);
}

kerrnit_status teukolsky_waves_open(const trajectory *path,
                                    const kerrnit_waveform_parameters *parameters, double step,
                                    waves **opened, kerrnit_error *error) {
    static const wave_methods methods = {.give = give, .close = release};
    teukolsky_waves *self = calloc(1, sizeof *self);
    if (!self)
        return out_of_memory(error);
    self->base = (waves){.methods = &methods, .voices = &self->voices};
    self->step = step;
    self->scale = parameters->scale;
    self->stop = path->interruption;
    *opened = &self->base;
    return prepare(self, path, parameters, error);
}
