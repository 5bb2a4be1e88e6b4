/* The cross terms of a norm. All pairs of voices that differ by one *step* (dm, dk, dn) beat with
   one phase Phi. For any slow amplitudes b, they add to the square of the norm

       the integral of w^2 Re[C exp(-i Phi)],   where C is the sum of b conj(b') over the pairs.

   That oscillates, except in a *slow beat*, where the frequency of Phi is near 0, and in the ramps
   of w. So only those times are integrated, and integration by parts gives all the rest as terms at
   their ends. A slow crossing of Omega_phi / Omega_r = 2 changes a distance between waveforms by
   several per cent. Times are in seconds. */
#ifndef KERRNIT_ONLINE_PRODUCTS_BEATS_H
#define KERRNIT_ONLINE_PRODUCTS_BEATS_H

#include "online/products/panel.h"
#include "online/products/voice_map.h"

/* The places of b and b' in the section. The b of a voice of negative frequency must be conjugated,
   as if it were (-m, -k, -n). */
typedef struct {
    uint32_t first, second;
} voice_pair;

typedef struct {
    /* The pairs add the sum over j of Re[weight_j C], with C at the panel's point j. */
    float complex weight[PANEL_POINTS];
    harmonic step;
    size_t first_pair, pairs;
} beat;

/* The beats of one panel. All zeros is an empty list. */
typedef struct {
    size_t count, capacity, pair_count, pair_capacity;
    beat *beat;
    voice_pair *pair;
} beat_list;

void beat_list_free(beat_list *self);

/* The orbit's phases as they are heard at t, and their first two derivatives. */
typedef struct {
    double t;
    triple Phi, omega, rate;
} beat_clock;

/* Set the first three, and leave the rest as zeros. */
typedef struct {
    const heard_source *run;
    weighting weight;
    double missed; /* what a beat with C = 1 may miss of its integral, in seconds */

    const section *voices;
    voice_map map;
    double fade_start;
    beat_clock latest;
} beat_finder;

void beat_finder_free(beat_finder *self);

/* Takes a section, for panels around the time t. It must last until the next call. Its shares,
   in their order, stand for the sizes of the b; without any, no pair is left out. These two are
   false if memory has run out. */
bool beats_among(beat_finder *self, const section *voices, double t);

/* Replaces the list. Call it for panels that join, with one `missed`, since each leaves terms to
   its neighbours. A pair is left out if it adds less than the voices' power does in `least`
   seconds, or has a voice past the first `voices`. */
bool beats_find(beat_finder *self, double from, double to, size_t voices, double least,
                beat_list *list);

#endif
