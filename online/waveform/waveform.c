/* Streams a waveform, a block of samples at a time. */
#include <stdio.h>

#include "common/defaults.h"
#include "online/waveform/waves.h"

struct kerrnit_waveform {
    trajectory path;
    waves *source;
    double step; /* signed */
    size_t samples_given;
    bool ended;
    double warned_frequency;
    char warning[256];
    wave_block block;
};

kerrnit_waveform_parameters kerrnit_waveform_defaults(void) {
    return (kerrnit_waveform_parameters){
        .theta = DEFAULT_ANGLE, .phi = DEFAULT_ANGLE, .psi = DEFAULT_ANGLE, .scale = 1};
}

kerrnit_sampling kerrnit_sampling_defaults(void) {
    return (kerrnit_sampling){.dt = DEFAULT_DT, .force_samples = DEFAULT_FORCE_SAMPLES};
}

/* The spacing that is named leaves some room, so that it does also after rounding, and for an
   osculating orbit at other phases. */
static void warn_of_aliasing(kerrnit_waveform *self) {
    const double highest = self->source->highest_frequency, dt = fabs(self->step);
    if (highest * dt <= M_PI || highest == self->warned_frequency)
        return;
    self->warned_frequency = highest;
    snprintf(self->warning, sizeof self->warning,
             "the waveform is aliased: its angular frequencies reach %.3g / M, and dt = %.4g M "
             "resolves only %.3g / M; need dt <= %.3g M, which is %.2g of this one",
             highest, dt, M_PI / dt, 0.9 * M_PI / highest, 0.9 * M_PI / highest / dt);
}

const char *kerrnit_waveform_warning(const kerrnit_waveform *waveform, size_t index) {
    return index == 0 && *waveform->warning ? waveform->warning : NULL;
}

static void set_times(kerrnit_waveform *self, size_t count) {
    const double t_end = self->path.t_end, step = self->step;
    const size_t first = self->samples_given;
    self->block.count = count;
    for (size_t i = 0; i < count; i++) {
        const double time = (double)(long long)(first + i) * step;
        /* A sample that only rounding puts past t_end still belongs to the run. */
        self->block.t[i] = fabs(time - t_end) <= 4e-16 * fabs(time) ? t_end : time;
    }
}

kerrnit_status kerrnit_waveform_read(kerrnit_waveform *waveform, size_t capacity, double *t,
                                     double *h_plus, double *h_cross, size_t *count,
                                     kerrnit_error *error) {
    wave_block *block = &waveform->block;
    for (*count = 0; *count < capacity && !waveform->ended;) {
        TRY(check_stop(&waveform->path.interruption, "the waveform", error));
        set_times(waveform, capacity - *count < WAVE_BLOCK ? capacity - *count : WAVE_BLOCK);
        TRY(waveform->source->methods->compute(waveform->source, block, error));
        memcpy(t + *count, block->t, block->count * sizeof *t);
        memcpy(h_plus + *count, block->h_plus, block->count * sizeof *t);
        memcpy(h_cross + *count, block->h_cross, block->count * sizeof *t);
        *count += block->count;
        waveform->samples_given += block->count;
        waveform->ended = block->count == 0;
    }
    warn_of_aliasing(waveform);
    return KERRNIT_OK;
}

/* Chooses the kind of waveform. */
static kerrnit_status open_source(kerrnit_waveform *self,
                                  const kerrnit_waveform_parameters *parameters,
                                  kerrnit_error *error) {
    return (self->path.steps > 0 ? averaged_quadrupole_open : worldline_quadrupole_open)(
        &self->path, parameters, &self->source, error);
}

kerrnit_status kerrnit_waveform_open(kerrnit_inspiral *run,
                                     const kerrnit_waveform_parameters *parameters, double dt,
                                     kerrnit_waveform **waveform, kerrnit_error *error) {
    *waveform = NULL;
    if (!(dt > 0 && isfinite(dt)))
        return bad_input(error, "dt = %g is out of range: need a finite step above 0", dt);
    if (!isfinite(parameters->theta + parameters->phi + parameters->psi + parameters->scale))
        return bad_input(error, "theta = %g, phi = %g, psi = %g and scale = %g must be finite",
                         parameters->theta, parameters->phi, parameters->psi, parameters->scale);
    kerrnit_waveform *self = calloc(1, sizeof *self);
    if (!self)
        return out_of_memory(error);
    kerrnit_status status = trajectory_open(run, &self->path, error);
    self->step = self->path.direction * dt;
    if (status == KERRNIT_OK)
        status = open_source(self, parameters, error);
    if (status == KERRNIT_OK)
        *waveform = self;
    else
        kerrnit_waveform_close(self);
    return status;
}

void kerrnit_waveform_close(kerrnit_waveform *waveform) {
    if (waveform && waveform->source)
        waveform->source->methods->close(waveform->source);
    free(waveform);
}
