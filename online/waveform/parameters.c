/* A waveform's parameters: their defaults, names and checks. */
#include "common/defaults.h"
#include "common/threads/loop.h"
#include "online/plan/names.h"
#include "online/waveform/waveform.h"

enum { MODE_N_LIMIT = 10000, MODE_COUNT_LIMIT = 10000 };

const char *kerrnit_amplitude_model_name(kerrnit_amplitude_model model) {
    NAME_OF(model, "default", "relativistic", "exact", "quadrupole");
}

const char *kerrnit_accuracy_name(kerrnit_accuracy accuracy) {
    NAME_OF(accuracy, "default", "loose", "tight", "direct");
}

kerrnit_waveform_parameters kerrnit_waveform_defaults(void) {
    return (kerrnit_waveform_parameters){.theta = DEFAULT_ANGLE,
                                         .phi = DEFAULT_ANGLE,
                                         .psi = DEFAULT_ANGLE,
                                         .scale = 1,
                                         .threads = 1};
}

kerrnit_sampling kerrnit_sampling_defaults(void) {
    return (kerrnit_sampling){.dt = DEFAULT_DT, .force_samples = DEFAULT_FORCE_SAMPLES};
}

static kerrnit_status check_harmonic(int l, int m, kerrnit_error *error) {
    if (l < 2 || l > MODE_L_LIMIT || m < -l || m > l)
        return bad_input(error,
                         "the mode (%d, %d) is out of range: need l from 2 to %d, and |m| <= l", l,
                         m, MODE_L_LIMIT);
    return KERRNIT_OK;
}

static kerrnit_status check_single_mode(const kerrnit_single_mode *modes, size_t index,
                                        kerrnit_error *error) {
    const kerrnit_single_mode mode = modes[index];
    TRY(check_harmonic(mode.l, mode.m, error));
    const char *fault = mode.k != 0 ? "is not that of an equatorial orbit, which has only k = 0"
                        : mode.m == 0 && mode.n == 0 ? "is static, and is left out"
                        : mode.n < -MODE_N_LIMIT || mode.n > MODE_N_LIMIT
                            ? "has an n that no orbit reaches"
                            : NULL;
    for (size_t i = 0; !fault && i < index; i++)
        fault = memcmp(&modes[i], &mode, sizeof mode) ? NULL : "is listed twice";
    if (fault)
        return bad_input(error, "the mode (l, m, k, n) = (%d, %d, %d, %d) %s", mode.l, mode.m,
                         mode.k, mode.n, fault);
    return KERRNIT_OK;
}

static kerrnit_status check_modes(const kerrnit_waveform_parameters *self, kerrnit_error *error) {
    if (self->mode_count > MODE_COUNT_LIMIT || (self->mode_count > 0 && !self->modes))
        return bad_input(error, "modes must be a list of at most %d pairs (l, m)",
                         MODE_COUNT_LIMIT);
    if (self->single_mode_count > MODE_COUNT_LIMIT ||
        (self->single_mode_count > 0 && !self->single_modes))
        return bad_input(error, "single modes must be a list of at most %d", MODE_COUNT_LIMIT);
    if (self->mode_count > 0 && self->single_mode_count > 0)
        return bad_input(error, "give modes (l, m) or single modes (l, m, k, n), not both");
    if (self->mode_count + self->single_mode_count > 0 && self->mode_22)
        return bad_input(error, "give a choice of modes or mode22, not both");
    for (size_t i = 0; i < self->mode_count; i++)
        TRY(check_harmonic(self->modes[i].l, self->modes[i].m, error));
    for (size_t i = 0; i < self->single_mode_count; i++)
        TRY(check_single_mode(self->single_modes, i, error));
    return KERRNIT_OK;
}

kerrnit_status waveform_check(const kerrnit_waveform_parameters *self, kerrnit_error *error) {
    if (!isfinite(self->theta + self->phi + self->psi + self->scale))
        return bad_input(error, "theta = %g, phi = %g, psi = %g and scale = %g must be finite",
                         self->theta, self->phi, self->psi, self->scale);
    if (fabs(self->theta) > LARGEST_COLATITUDE ||
        fmax(fabs(self->phi), fabs(self->psi)) > LARGEST_LONGITUDE)
        return bad_input(
            error, "theta = %g, phi = %g or psi = %g is out of range: need radians, not degrees",
            self->theta, self->phi, self->psi);
    if (!(isfinite(self->time_unit) &&
          (self->seconds ? self->time_unit > 0 : self->time_unit >= 0)))
        return bad_input(error, "time_unit = %g is out of range: need M in seconds%s",
                         self->time_unit, self->seconds ? "" : ", or 0");
    if (!kerrnit_amplitude_model_name(self->amplitudes) || !kerrnit_accuracy_name(self->accuracy))
        return bad_input(error, "amplitudes or accuracy is not a value of its enum");
    int threads;
    TRY(threads_resolve(self->threads, &threads, error));
    const bool has_choice = self->mode_count > 0 || self->single_mode_count > 0;
    if (self->amplitudes == KERRNIT_QUADRUPOLE &&
        (has_choice || self->accuracy != KERRNIT_ACCURACY_DEFAULT))
        return bad_input(error,
                         "%s needs relativistic or exact amplitudes: the quadrupole formula is no "
                         "sum of modes",
                         has_choice ? "a choice of modes" : "a choice of accuracy");
    return check_modes(self, error);
}
