#include "online/inference/variations.h"

#include "common/math/hot_kernel.h"
#include "online/voices/spectra.h"

/* The orbit's steps change the voices by about 0.5%: far more than their rounding, and too little
   to bend them. Each is taken away from the table's nearer edge. */
#define STEP_IN_A 3e-3 /* times the distance to a spin just over 1 */
#define STEP_IN_U 4e-3
#define STEP_IN_E 3e-4
#define MIDDLE_U 5.5
#define HIGH_E 0.75

/* Steps in theta and e that the data tell about as well as a radian of phase. */
#define THETA_PER_RADIAN 0.5
#define E_PER_RADIAN 0.03

/* The quartic is best close to the reference, where most calls are. */
static variation_steps steps_for(const chorus *reference, double angle) {
    const orbit_place start = place_of_orbit(reference->orbit[0]);
    const double highest_e = fmax(start.e, reference->orbit[reference->nodes - 1].e);
    return (variation_steps){
        {-angle, -angle / 4, angle / 4, angle, copysign(STEP_IN_A * (1.05 - start.a), -start.a),
         copysign(STEP_IN_U, MIDDLE_U - start.u), copysign(STEP_IN_E, HIGH_E - highest_e)}};
}

static kerrnit_status look_up(const varied_chorus *self, int variation, spectra_source source,
                              kerrnit_orbit *orbits, kerrnit_error *error) {
    const size_t nodes = self->reference->nodes;
    const bool is_crossed = variation >= PLAIN_VARIATIONS;
    const int plain = is_crossed ? variation - PLAIN_VARIATIONS + VARY_A : variation;
    const double step = self->steps.of[plain];
    source.view.theta += is_crossed ? self->steps.of[CROSSED_ANGLE] : plain < VARY_A ? step : 0;
    for (size_t node = 0; node < nodes; node++) {
        orbit_place place = place_of_orbit(self->reference->orbit[node]);
        place.a += plain == VARY_A ? step : 0;
        place.u += plain == VARY_U ? step : 0;
        place.e = fmax(place.e + (plain == VARY_E ? step : 0), 0);
        orbits[node] =
            variation < ANGLE_VARIATIONS ? self->reference->orbit[node] : orbit_at_place(place);
    }
    return spectra_find(&source, nodes, orbits, self->spectra + (size_t)variation * nodes, error);
}

/* Its power is the sum of those of a few changes, each over the step that a radian stands for. */
static bool find_reach(const varied_chorus *self, size_t node) {
    enum { PARTS = 6, LOWER = 0, UPPER = ANGLE_VARIATIONS - 1, BOTH = VARIATIONS - 1 };
    const voice_spectrum *varied = self->spectra + node;
    const size_t nodes = self->reference->nodes;
    const voice_spectrum parts[PARTS] = {self->reference->spectrum[node], varied[LOWER * nodes],
                                         varied[UPPER * nodes],           varied[VARY_E * nodes],
                                         varied[CROSSED_ANGLE * nodes],   varied[BOTH * nodes]};
    const double angle = THETA_PER_RADIAN / self->steps.of[UPPER] * M_SQRT1_2,
                 e = E_PER_RADIAN / STEP_IN_E;
    const double both = e * THETA_PER_RADIAN / self->steps.of[CROSSED_ANGLE];
    const double changes[][PARTS] = {
        {1}, {-angle, angle}, {-angle, 0, angle}, {-e, 0, 0, e}, {both, 0, 0, -both, -both, both}};
    voice_spectrum *reach = &self->spectra[VARIATIONS * nodes + node];
    if (!spectra_union(parts, PARTS, &reach->harmonics) ||
        !(reach->voices = calloc(reach->harmonics.count + 1, sizeof *reach->voices)))
        return false;
    for (harmonic_cursor at = cursor_over(&reach->harmonics); next_harmonic(&at);) {
        double power = 0;
        for (size_t i = 0; i < sizeof changes / sizeof *changes; i++)
            power += voice_power(weighted_voice(parts, PARTS, changes[i], at.index));
        reach->voices[at.number].U = sqrt(power);
    }
    return true;
}

kerrnit_status varied_chorus_open(const voiced_source *source,
                                  const kerrnit_waveform_parameters *view, double floor,
                                  double angle, varied_chorus *self, kerrnit_error *error) {
    const chorus *reference = &source->voices;
    const size_t nodes = reference->nodes;
    *self = (varied_chorus){reference, source->time_unit, steps_for(reference, angle),
                            .spectra = calloc((VARIATIONS + 1) * nodes, sizeof *self->spectra)};
    kerrnit_orbit *orbits = calloc(nodes, sizeof *orbits);
    spectra_source spectra = {0};
    kerrnit_status status =
        self->spectra && orbits
            ? spectra_open(view, floor, source->path.interruption, &spectra, error)
            : out_of_memory(error);
    for (int variation = 0; variation < VARIATIONS && status == KERRNIT_OK; variation++)
        status = look_up(self, variation, spectra, orbits, error);
    for (size_t node = 0; node < nodes && status == KERRNIT_OK; node++)
        status = find_reach(self, node) ? KERRNIT_OK : out_of_memory(error);
    spectra_close(&spectra);
    free(orbits);
    return status;
}

void varied_chorus_close(varied_chorus *self) {
    for (size_t i = 0; self->spectra && i < (VARIATIONS + 1) * self->reference->nodes; i++)
        spectrum_free(&self->spectra[i]);
    free(self->spectra);
}

/* A voice below the band is heard where the data or the source end. */
static double weight_at(const void *context, double omega) {
    const audible_band *band = context;
    return whitening_audibility(band->filter,
                                fmax(fabs(omega) * band->hertz, 2 * band->filter->foot));
}

bool varied_select(const varied_chorus *self, const whitening *filter, size_t interval,
                   section_rule rule, section *voices) {
    const audible_band band = {filter, 1 / (2 * M_PI * self->time_unit)};
    chorus reach = *self->reference;
    reach.spectrum = self->spectra + VARIATIONS * reach.nodes;
    rule.weight = (voice_weight){weight_at, &band};
    return section_select(voices, &reach, interval, &rule);
}

bool varied_section_list(varied_section *self, const varied_chorus *voices, const section *chosen,
                         size_t interval) {
    const size_t count = chosen->voices;
    harmonic *listed = malloc((count + 1) * sizeof *listed);
    for (size_t i = 0; listed && i < count; i++)
        listed[i] = section_harmonic(chosen, i);
    chorus varied = *voices->reference;
    bool fits = listed && section_list(&self->reference, &varied, interval, count, listed);
    for (size_t i = 0; fits && i < VARIATIONS; i++) {
        varied.spectrum = voices->spectra + i * varied.nodes;
        fits = section_list(&self->varied[i], &varied, interval, count, listed);
    }
    free(listed);
    return fits;
}

void varied_section_free(varied_section *self) {
    section_free(&self->reference);
    for (int i = 0; i < VARIATIONS; i++)
        section_free(&self->varied[i]);
}

/* The cubics are subtracted first. Their values would round differently at each place, and the
   samples of a derivative would click. */
HOT_KERNEL void varied_voices_at(const varied_section *self, size_t group, double place,
                                 varied_voices *voices) {
    const float x = (float)(place - (double)self->reference.interval);
    const voice_group *reference = &self->reference.group[group];
    voices->reference = group_amplitudes(reference, x);
    for (int i = 0; i < VARIATIONS; i++) {
        voice_group change;
        for (int k = 0; k < 4; k++)
            change.cubic[k] =
                voices_plus(self->varied[i].group[group].cubic[k], -1, reference->cubic[k]);
        voices->change[i] = group_amplitudes(&change, x);
    }
}

/* Lagrange's polynomial of an angle, before it is divided by its value there. */
static double other_angles(const variation_steps *steps, int i, double theta) {
    double product = theta;
    for (int j = 0; j < ANGLE_VARIATIONS; j++)
        product *= j == i ? 1 : theta - steps->of[j];
    return product;
}

variation_weights weigh_variations(const variation_steps *steps, double theta, orbit_place orbit) {
    variation_weights weights = {0};
    for (int i = 0; i < ANGLE_VARIATIONS; i++)
        weights.of[i] =
            (float)(other_angles(steps, i, theta) / other_angles(steps, i, steps->of[i]));
    weights.of[VARY_A] = (float)(orbit.a / steps->of[VARY_A]);
    weights.of[VARY_U] = (float)(orbit.u / steps->of[VARY_U]);
    weights.of[VARY_E] = (float)(orbit.e / steps->of[VARY_E]);
    return weights;
}

void cross_variations(const variation_steps *steps, double theta, variation_weights *weights) {
    weights->is_crossed = true;
    for (int i = VARY_A; i < PLAIN_VARIATIONS; i++) {
        const float both = weights->of[i] * (float)(theta / steps->of[CROSSED_ANGLE]);
        weights->of[i - VARY_A + PLAIN_VARIATIONS] = both;
        weights->of[i] -= both;
        weights->of[CROSSED_ANGLE] -= both;
    }
}

variation_weights quartic_weights(const variation_steps *steps) {
    variation_weights weights = {0};
    for (int i = 0; i < ANGLE_VARIATIONS; i++)
        weights.of[i] = (float)(1 / other_angles(steps, i, steps->of[i]));
    return weights;
}
