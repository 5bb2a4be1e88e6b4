/* The Teukolsky waveform of an averaged run, from its voices. */
#include "common/threads/loop.h"
#include "online/voices/direct_sum.h"
#include "online/voices/synthesis.h"
#include "online/waveform/waves.h"

typedef struct {
    waves base;
    chorus voices;
    synthesis_plan plan;
    synthesis *sum; /* NULL for a direct sum */
    size_t span;    /* of even samples that need a seamless sum, or 0 */
} averaged_waves;

static kerrnit_status give(waves *base, sample_range range, size_t *done, kerrnit_error *error) {
    averaged_waves *self = (averaged_waves *)base;
    const direct_request direct = {&self->voices, base->step, range, range.times ? 0 : self->span};
    if (!self->sum || direct.span)
        TRY(direct_sum(direct, self->plan.threads, &base->stop, error));
    else
        TRY(synthesis_give(self->sum, range, &base->stop, error));
    *done = range.count;
    return KERRNIT_OK;
}

static kerrnit_status start(waves *base, kerrnit_error *error) {
    averaged_waves *self = (averaged_waves *)base;
    const accuracy_row *accuracy = accuracy_of(base->view->accuracy);
    const chorus *voices = base->voices = &self->voices;

    TRY(chorus_open(base->path, base->view, accuracy->density, &self->voices, error));
    base->warning = voices->warning;
    base->mode_error = voices->mode_error;
    /* It changes slowly, so a few nodes show it. */
    for (size_t part = 0, parts = 4; part <= parts; part++) {
        const size_t j = (voices->nodes - 1) * part / parts;
        base->highest_frequency =
            fmax(base->highest_frequency,
                 spectrum_highest_frequency(&voices->spectrum[j], voices->node[j].omega));
    }
    const double ratio = band_over_waves(base, base->highest_frequency);
    self->plan = (synthesis_plan){voices, .step = base->step,
                                  .precision = ratio > SLOW_WAVES ? accuracy->slow_samples
                                                                  : accuracy->samples};
    TRY(threads_resolve(base->view->threads, &self->plan.threads, error));
    if (base->view->accuracy == KERRNIT_ACCURACY_DIRECT)
        return KERRNIT_OK;
    self->span = ratio > SLOWEST_WAVES ? seamless_span(voices, base->step) : 0;
    return synthesis_open(&self->plan, &self->sum, error);
}

static void release(waves *base) {
    synthesis_close(((averaged_waves *)base)->sum);
    chorus_close(&((averaged_waves *)base)->voices);
}

const wave_methods averaged_wave_methods = {sizeof(averaged_waves), start, give, release};
