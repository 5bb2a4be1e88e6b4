/* U and V near those of a reference, without a look-up. They are a quartic in the viewing angle,
   which the data fix only roughly, and linear in the orbit and in its product with the angle. */
#ifndef KERRNIT_ONLINE_INFERENCE_VARIATIONS_H
#define KERRNIT_ONLINE_INFERENCE_VARIATIONS_H

#include "online/detector/heard.h"

/* The first four change theta. The last three change the orbit together with the third angle. */
enum { ANGLE_VARIATIONS = 4, VARY_A = ANGLE_VARIATIONS, VARY_U, VARY_E, PLAIN_VARIATIONS };
enum { CROSSED_ANGLE = 2, VARIATIONS = 2 * PLAIN_VARIATIONS - ANGLE_VARIATIONS };

/* By how much each plain variation changes its one number. */
typedef struct {
    double of[PLAIN_VARIATIONS];
} variation_steps;

/* All zeros is an empty one. */
typedef struct {
    const chorus *reference;
    double time_unit; /* M, in seconds */
    variation_steps steps;

    /* [variation][node]. After those comes the *reach* at each node: voices with the power that the
       variations can give them. Many vanish at the reference itself, as on a circular orbit or
       along the spin. */
    voice_spectrum *spectra;
} varied_chorus;

/* The view and the floor are those of the source, which must outlive the result. The quartic
   serves for theta within `angle` of the view's. Close it after a failure too. */
kerrnit_status varied_chorus_open(const voiced_source *source,
                                  const kerrnit_waveform_parameters *view, double floor,
                                  double angle, varied_chorus *self, kerrnit_error *error);
void varied_chorus_close(varied_chorus *self);

/* As section_select, by how well a filter hears the voices' reach. Of the result, only its
   harmonics and shares serve. */
bool varied_select(const varied_chorus *self, const whitening *filter, size_t interval,
                   section_rule rule, section *voices);

/* The same voices in the reference and in each variation. All zeros is an empty one. */
typedef struct {
    section reference, varied[VARIATIONS];
} varied_section;

/* Takes the harmonics of a section, in its order, for any interval. False if memory has run out. */
bool varied_section_list(varied_section *self, const varied_chorus *voices, const section *chosen,
                         size_t interval);
void varied_section_free(varied_section *self);

typedef struct {
    voice_floats reference, change[VARIATIONS];
} varied_voices;

/* Of one group, at a place. */
void varied_voices_at(const varied_section *self, size_t group, double place,
                      varied_voices *voices);

typedef struct {
    float of[VARIATIONS];
    bool is_crossed; /* whether any but the plain ones count */
} variation_weights;

/* The weights of the changes, for steps in theta and in the orbit. */
variation_weights weigh_variations(const variation_steps *steps, double theta, orbit_place orbit);

/* Adds to those the products of the two steps. */
void cross_variations(const variation_steps *steps, double theta, variation_weights *weights);

/* Those that give the coefficient of theta^4. */
variation_weights quartic_weights(const variation_steps *steps);

static inline channel_floats channels_scaled(channel_floats a, floats factor) {
    return (channel_floats){{factor * a.A.re, factor * a.A.im}, {factor * a.E.re, factor * a.E.im}};
}

static inline voice_floats varied_change(voice_floats sum, const varied_voices *voices,
                                         const variation_weights *weights) {
#pragma GCC unroll 10
    for (int i = 0; i < VARIATIONS; i++)
        if (i < PLAIN_VARIATIONS || weights->is_crossed)
            sum = voices_plus(sum, weights->of[i], voices->change[i]);
    return sum;
}

#endif
