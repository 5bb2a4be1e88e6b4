/* Sums every voice of a weighted mean of spectra, in doubles, at one sample in each lane. */
#ifndef KERRNIT_ONLINE_VOICES_BLEND_H
#define KERRNIT_ONLINE_VOICES_BLEND_H

#include "common/math/circle.h"
#include "common/voices/voices.h"

enum { BLEND_LIMIT = 16 };

/* All zeros is an empty one. */
typedef struct {
    size_t spectra;
    harmonic_set all;
    voice *voices; /* each harmonic's, in every spectrum */
} voice_blend;

/* False if memory has run out. */
bool blend_fill(voice_blend *self, const voice_spectrum *spectra, size_t count);
void blend_free(voice_blend *self);

typedef struct {
    lanes weights[BLEND_LIMIT];
    lanes phi, z, r; /* the phases, in turns */
} blend_samples;

/* h_plus - i h_cross. */
void blend_sum(const voice_blend *self, const blend_samples *samples, complex_lanes *h);

#endif
