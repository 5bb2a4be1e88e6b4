/* Streams a waveform, or gives it at any times. */
#include "online/waveform/waveform.h"

#include <stdio.h>

/* The spacing that is named leaves some room, so that it does also after rounding, and for an
   osculating orbit at other phases. */
static void warn_of_aliasing(kerrnit_waveform *self) {
    const double highest = self->source->highest_frequency, dt = fabs(self->step);
    if (highest * dt <= M_PI || highest == self->warned_frequency)
        return;
    self->warned_frequency = highest;
    const spoken_time given = time_for(&self->view, dt);
    const double per_unit = dt / given.value, part = 0.9 * M_PI / highest / dt;
    snprintf(self->aliasing, sizeof self->aliasing,
             "the waveform is aliased: its frequencies reach %.3g %s, and dt = %.4g %s "
             "resolves only %.3g; need dt <= %.3g %s, which is %.2g of this one",
             highest / (2 * M_PI) * per_unit, self->view.seconds ? "Hz" : "cycles per M",
             given.value, given.unit, 0.5 / given.value, part * given.value, given.unit, part);
}

const char *kerrnit_waveform_warning(const kerrnit_waveform *waveform, size_t index) {
    const char *const all[] = {waveform->aliasing, waveform->solved, waveform->source->warning};
    for (size_t i = 0; i < sizeof all / sizeof *all; i++)
        if (all[i] && *all[i] && index-- == 0)
            return all[i];
    return NULL;
}

kerrnit_waveform_info kerrnit_waveform_describe(const kerrnit_waveform *waveform) {
    return waveform->info;
}

/* Gives h_plus - i h_cross at `times`, or if that is NULL at the next samples. *done is under the
   count if the run ends first, or after a failure. */
static kerrnit_status give(kerrnit_waveform *self, size_t count, const double *times,
                           sample_sink sink, size_t *done, kerrnit_error *error) {
    *done = 0;
    sink.re_scale *= self->view.scale;
    /* The mirror image's h_22 is the conjugate. */
    sink.im_scale *= self->view.scale * (self->view.mode_22 ? self->path.sense : 1);
    const sample_range range = {self->samples_given, count, times, sink};
    return self->source->methods->give(self->source, range, done, error);
}

static kerrnit_status read_next(kerrnit_waveform *self, size_t capacity, sample_sink sink,
                                size_t *count, kerrnit_error *error) {
    const size_t left = self->info.samples - self->samples_given;
    const size_t wanted = self->ended                               ? 0
                          : self->path.steps > 0 && left < capacity ? left
                                                                    : capacity;
    const kerrnit_status status = give(self, wanted, NULL, sink, count, error);
    self->samples_given += *count;
    self->ended = self->ended || (status == KERRNIT_OK && *count < capacity);
    warn_of_aliasing(self);
    return status;
}

kerrnit_status kerrnit_waveform_read(kerrnit_waveform *waveform, size_t capacity, double *t,
                                     double *h_plus, double *h_cross, size_t *count,
                                     kerrnit_error *error) {
    const size_t first = waveform->samples_given;
    const kerrnit_status status =
        read_next(waveform, capacity, (sample_sink){h_plus, h_cross, 1, 1, -1}, count, error);
    for (size_t i = 0; t && i < *count; i++)
        t[i] = (double)(long long)(first + i) * waveform->step;
    if (t && *count > 0)
        t[*count - 1] = sample_time(waveform->source, first + *count - 1);
    return status;
}

kerrnit_status kerrnit_waveform_read_complex(kerrnit_waveform *waveform, size_t capacity, double *h,
                                             size_t *count, kerrnit_error *error) {
    return read_next(waveform, capacity,
                     (sample_sink){h, h + 1, 2, 1, waveform->view.mode_22 ? -1 : 1}, count, error);
}

static kerrnit_status refuse_time(const kerrnit_waveform *self, double t, kerrnit_error *error) {
    const spoken_time given = time_for(&self->view, t),
                      last = time_for(&self->view, self->info.t_last);
    if (isnan(last.value))
        return bad_input(error, "t = %.15g %s is past the run's end", given.value, given.unit);
    return bad_input(error, "t = %.15g %s is outside the run, which goes from 0 to %.15g %s",
                     given.value, given.unit, last.value, last.unit);
}

kerrnit_status waveform_check_times(const kerrnit_waveform *self, size_t count, const double *times,
                                    kerrnit_error *error) {
    const double t_last = self->info.t_last;
    for (size_t i = 0; i < count; i++)
        if (!(self->path.direction * times[i] >= 0 && fabs(times[i]) <= fabs(t_last) * (1 + 1e-15)))
            return refuse_time(self, times[i], error);
    return KERRNIT_OK;
}

kerrnit_status kerrnit_waveform_evaluate(kerrnit_waveform *waveform, size_t count,
                                         const double *times, double *h_plus, double *h_cross,
                                         kerrnit_error *error) {
    if (waveform->path.steps > 0)
        TRY(waveform_check_times(waveform, count, times, error));
    size_t given;
    TRY(give(waveform, count, times, (sample_sink){h_plus, h_cross, 1, 1, -1}, &given, error));
    return given < count ? refuse_time(waveform, times[given], error) : KERRNIT_OK;
}

static size_t count_samples(const kerrnit_waveform *self) {
    const double t_last = fabs(self->info.t_last);
    size_t last = (size_t)fmin(t_last / fabs(self->step), 0x1p62) + 1;
    for (int tries = 0; tries < 3 && fabs(sample_time(self->source, last)) > t_last; tries++)
        last--;
    return last + 1;
}

/* A run with x = -1 is the upright one, turned by pi about the x axis. So its observer turns too,
   and m changes sign. False if memory has run out. */
static bool take_view(kerrnit_waveform *self, const kerrnit_waveform_parameters *given) {
    const int sense = (int)self->path.sense;
    kerrnit_waveform_parameters *view = &self->view;
    *view = *given;
    view->theta = sense > 0 ? given->theta : M_PI - given->theta;
    view->phi *= sense;
    view->modes = self->modes = calloc(given->mode_count + 1, sizeof *self->modes);
    view->single_modes = self->single_modes =
        calloc(given->single_mode_count + 1, sizeof *self->single_modes);
    if (!self->modes || !self->single_modes)
        return false;
    for (size_t i = 0; i < given->mode_count; i++)
        self->modes[i] = (kerrnit_mode){given->modes[i].l, sense * given->modes[i].m};
    for (size_t i = 0; i < given->single_mode_count; i++) {
        self->single_modes[i] = given->single_modes[i];
        self->single_modes[i].m *= sense;
    }
    return true;
}

static void close_waves(waves *self) {
    if (self && self->methods->close)
        self->methods->close(self);
    free(self);
}

static kerrnit_status open_waves(kerrnit_waveform *self, kerrnit_amplitude_model amplitudes,
                                 kerrnit_error *error) {
    const wave_methods *methods = amplitudes == KERRNIT_QUADRUPOLE ? &quadrupole_wave_methods
                                  : self->path.steps > 0           ? &averaged_wave_methods
                                                                   : &osculating_wave_methods;
    close_waves(self->source);
    self->info.amplitudes = self->view.amplitudes = amplitudes;
    self->source = calloc(1, methods->size);
    if (!self->source)
        return out_of_memory(error);
    *self->source =
        (waves){methods, &self->path, &self->view, self->step, .stop = self->path.interruption};
    return methods->open(self->source, error);
}

static kerrnit_status open_source(kerrnit_waveform *self, kerrnit_inspiral *run,
                                  const kerrnit_waveform_parameters *parameters, double dt,
                                  kerrnit_error *error) {
    TRY(waveform_check(parameters, error));
    trajectory *path = &self->path;
    TRY(trajectory_open(run, path, error));
    if (!take_view(self, parameters))
        return out_of_memory(error);
    self->step = path->direction * dt;
    const bool is_default = parameters->amplitudes == KERRNIT_AMPLITUDES_DEFAULT;
    TRY(open_waves(self, is_default ? KERRNIT_RELATIVISTIC : parameters->amplitudes, error));
    if (is_default && self->source->mode_error > 0) {
        snprintf(self->solved, sizeof self->solved,
                 "the chosen modes were solved exactly, which is slow: the amplitude table may err "
                 "by %.3g%% of modes so weak",
                 100 * self->source->mode_error);
        TRY(open_waves(self, KERRNIT_EXACT, error));
    }
    self->info.t_last = path->steps > 0 ? trajectory_time_after(path, path->steps) : NAN;
    self->info.samples = path->steps > 0 ? count_samples(self) : 0;
    self->info.nodes = self->source->voices ? self->source->voices->nodes : 0;
    return KERRNIT_OK;
}

kerrnit_status kerrnit_waveform_open(kerrnit_inspiral *run,
                                     const kerrnit_waveform_parameters *parameters, double dt,
                                     kerrnit_waveform **waveform, kerrnit_error *error) {
    *waveform = NULL;
    if (!(dt > 0 && isfinite(dt)))
        return bad_input(error, "dt = %g is out of range: need a finite step above 0", dt);
    kerrnit_waveform *self = calloc(1, sizeof *self);
    if (!self)
        return out_of_memory(error);
    const kerrnit_status status = open_source(self, run, parameters, dt, error);
    if (status == KERRNIT_OK)
        *waveform = self;
    else
        kerrnit_waveform_close(self);
    return status;
}

void kerrnit_waveform_close(kerrnit_waveform *waveform) {
    if (!waveform)
        return;
    close_waves(waveform->source);
    free(waveform->voices);
    free(waveform->modes);
    free(waveform->single_modes);
    free(waveform);
}
