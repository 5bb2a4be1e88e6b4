/* U and V near those of a reference, without a look-up. They are a quartic in the viewing angle,
   which the data fix only roughly, and linear in the orbit. */
#ifndef KERRNIT_ONLINE_INFERENCE_VARIATIONS_H
#define KERRNIT_ONLINE_INFERENCE_VARIATIONS_H

#include "online/voices/section.h"

/* The first four change theta. */
enum { ANGLE_VARIATIONS = 4, VARY_A = ANGLE_VARIATIONS, VARY_U, VARY_E, VARIATIONS };

/* What a spectrum depends on. u is ln(p / p_sep - 1). */
typedef struct {
    double theta, a, u, e;
} voice_setting;

voice_setting setting_of(double theta, kerrnit_orbit orbit);

/* By how much each variation changes its one number. */
typedef struct {
    double of[VARIATIONS];
} variation_steps;

/* The spectra at a chorus's nodes, in each variation. All zeros is an empty one. */
typedef struct {
    const chorus *reference;
    variation_steps steps;
    voice_spectrum *spectra; /* [variation][node] */
} varied_chorus;

/* The view and the spin are those of the reference, which must outlive the result. Close it after a
   failure too. */
kerrnit_status varied_chorus_open(const chorus *reference, const kerrnit_waveform_parameters *view,
                                  stop_poll *stop, varied_chorus *self, kerrnit_error *error);
void varied_chorus_close(varied_chorus *self);

typedef struct {
    voice_floats reference, change[VARIATIONS];
} varied_voices;

/* The first `count` voices of a group, which may have been turned round, at a place. */
void vary_voices(const varied_chorus *self, const voice_group *group, int count, double place,
                 varied_voices *voices);

typedef struct {
    float of[VARIATIONS];
} variation_weights;

/* Gives the weights of the changes, and an estimate of the square of their relative error. */
double weigh_variations(const variation_steps *steps, voice_setting reference, voice_setting wanted,
                        variation_weights *weights);

static inline voice_floats varied_amplitudes(const varied_voices *voices,
                                             const variation_weights *weights) {
    voice_floats sum = voices->reference;
#pragma GCC unroll 8
    for (int i = 0; i < VARIATIONS; i++)
        sum = voices_plus(sum, weights->of[i], voices->change[i]);
    return sum;
}

#endif
