#include "online/inference/variations.h"

#include "common/geodesic/equatorial.h"
#include "common/threads/loop.h"

/* The angles are Chebyshev's five points on this much of theta to either side. */
#define ANGLE_REACH 0.3

/* The orbit's steps change the voices by about 0.5%: far more than their rounding, and too little
   to bend them. Each is taken towards the middle of the table. */
#define STEP_IN_A 3e-4
#define STEP_IN_U 2e-3
#define STEP_IN_E 3e-4
#define MIDDLE_U 5.5
#define MIDDLE_E 0.4

/* How fast the voices change with theta, a, u and e, relative to their size, and in the rms over
   those of an eccentric orbit. tests/validation/test_likelihood.py checks the errors that they
   imply. */
#define RATE_IN_THETA 2.5
#define RATE_IN_A 2.0
#define RATE_IN_U 2.0
#define RATE_IN_E 8.0

voice_setting setting_of(double theta, kerrnit_orbit orbit) {
    return (voice_setting){theta, orbit.a,
                           log(orbit.p / equatorial_separatrix(orbit.a, orbit.e).v - 1), orbit.e};
}

static variation_steps steps_for(const chorus *reference) {
    const double outer = ANGLE_REACH * cos(M_PI / 10), inner = ANGLE_REACH * cos(3 * M_PI / 10);
    const voice_setting start = setting_of(0, reference->orbit[0]);
    return (variation_steps){{-outer, -inner, inner, outer, copysign(STEP_IN_A, -start.a),
                              copysign(STEP_IN_U, MIDDLE_U - start.u),
                              copysign(STEP_IN_E, MIDDLE_E - start.e)}};
}

static kerrnit_status look_up(const varied_chorus *self, int variation, spectra_request request,
                              kerrnit_orbit *orbits, kerrnit_error *error) {
    const double step = self->steps.of[variation];
    kerrnit_waveform_parameters view = *request.view;
    view.theta += variation < ANGLE_VARIATIONS ? step : 0;

    for (size_t node = 0; node < request.count; node++) {
        orbits[node] = self->reference->orbit[node];
        if (variation >= ANGLE_VARIATIONS) {
            const double u = setting_of(0, orbits[node]).u + (variation == VARY_U ? step : 0);
            orbits[node].a += variation == VARY_A ? step : 0;
            orbits[node].e += variation == VARY_E ? step : 0;
            orbits[node].p = equatorial_separatrix(orbits[node].a, orbits[node].e).v * (1 + exp(u));
        }
    }
    request.view = &view;
    request.orbits = orbits;
    voice_spectrum *spectra = self->spectra + (size_t)variation * request.count;
    return chorus_spectra(&request, spectra, error);
}

kerrnit_status varied_chorus_open(const chorus *reference, const kerrnit_waveform_parameters *view,
                                  stop_poll *stop, varied_chorus *self, kerrnit_error *error) {
    *self = (varied_chorus){reference, .steps = steps_for(reference)};
    /* As in chorus_open, chosen modes may be far weaker than the floor of all. */
    const double floor = view->mode_count > 0 ? 1e-16 : accuracy_of(view->accuracy)->density.floor;
    spectra_request request = {
        .count = reference->nodes, .view = view, .floor = floor, .stop = stop};
    TRY(threads_resolve(view->threads, &request.threads, error));
    self->spectra = calloc(VARIATIONS * request.count, sizeof *self->spectra);
    kerrnit_orbit *orbits = calloc(request.count, sizeof *orbits);
    kerrnit_status status = self->spectra && orbits ? KERRNIT_OK : out_of_memory(error);
    for (int variation = 0; variation < VARIATIONS && status == KERRNIT_OK; variation++)
        status = look_up(self, variation, request, orbits, error);
    free(orbits);
    return status;
}

void varied_chorus_close(varied_chorus *self) {
    for (size_t i = 0; self->spectra && i < VARIATIONS * self->reference->nodes; i++)
        spectrum_free(&self->spectra[i]);
    free(self->spectra);
}

static void put_voice(voice_floats *self, int lane, voice value, bool is_turned) {
    const voice put = is_turned ? (voice){conj(value.V), conj(value.U)} : value;
    self->U.re[lane] = (float)creal(put.U);
    self->U.im[lane] = (float)cimag(put.U);
    self->V.re[lane] = (float)creal(put.V);
    self->V.im[lane] = (float)cimag(put.V);
}

void vary_voices(const varied_chorus *self, const voice_group *group, int count, double place,
                 varied_voices *voices) {
    chorus varied = *self->reference;
    for (int lane = 0; lane < count; lane++) {
        const harmonic own = harmonic_in_lane(&group->index, (size_t)lane);
        const bool is_turned = harmonic_sign(own) < 0;
        const harmonic index = is_turned ? harmonic_opposite(own) : own;
        const voice reference = chorus_voice(self->reference, place, index);
        put_voice(&voices->reference, lane, reference, is_turned);
        for (size_t i = 0; i < VARIATIONS; i++) {
            varied.spectrum = self->spectra + i * varied.nodes;
            const voice other = chorus_voice(&varied, place, index);
            put_voice(&voices->change[i], lane,
                      (voice){other.U - reference.U, other.V - reference.V}, is_turned);
        }
    }
}

double weigh_variations(const variation_steps *steps, voice_setting reference, voice_setting wanted,
                        variation_weights *weights) {
    const double angle = wanted.theta - reference.theta, a = wanted.a - reference.a,
                 u = wanted.u - reference.u, e = wanted.e - reference.e;
    double remainder = RATE_IN_THETA * angle / 120;
    for (int i = 0; i < ANGLE_VARIATIONS; i++) {
        double above = angle, below = steps->of[i];
        for (int j = 0; j < ANGLE_VARIATIONS; j++) {
            above *= j == i ? 1 : angle - steps->of[j];
            below *= j == i ? 1 : steps->of[i] - steps->of[j];
        }
        weights->of[i] = (float)(above / below);
        remainder *= RATE_IN_THETA * (angle - steps->of[i]);
    }
    weights->of[VARY_A] = (float)(a / steps->of[VARY_A]);
    weights->of[VARY_U] = (float)(u / steps->of[VARY_U]);
    weights->of[VARY_E] = (float)(e / steps->of[VARY_E]);
    /* The orbit's terms miss their own square, and their product with the angle's. */
    const double moved = RATE_IN_A * fabs(a) / (1 - fmax(reference.a, 0)) + RATE_IN_U * fabs(u) +
                         RATE_IN_E * fabs(e) / (1 - reference.e);
    const double missed = moved * (moved / 2 + fabs(angle));
    return remainder * remainder + missed * missed;
}
