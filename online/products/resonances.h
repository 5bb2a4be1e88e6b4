/* The cross terms of a norm, in one panel. Voices that differ by (dm, dn) beat with the phase
   Phi = dm Phi_phi + dn Phi_r. Near a resonance that stands still, and for any slow amplitudes b
   each such pair adds to the square of the norm

       the integral of Re[b conj(b') exp(-i Phi)] = the sum over the points of Re[W_j b conj(b')].

   In a slow crossing of Omega_phi / Omega_r = 2, that changes a distance between waveforms by
   several per cent. Away from the resonance, W fades out smoothly, so that dropping a beat there
   leaves no term at the ends. */
#ifndef KERRNIT_ONLINE_PRODUCTS_RESONANCES_H
#define KERRNIT_ONLINE_PRODUCTS_RESONANCES_H

#include "online/detector/heard.h"
#include "online/products/panel.h"
#include "online/voices/voice_map.h"

/* Pairs that differ by more in m are too weak to matter. */
enum { WIDEST_DM = 10 };

/* In fewer orbits than this, no beat averages out, and a sum over voices errs by tens of per cent.
 */
#define LEAST_ORBITS 30.0

typedef struct {
    uint32_t first, second;             /* the places of b and b' in the section */
    float complex weight[PANEL_POINTS]; /* W_j, in seconds */
} resonant_pair;

/* All zeros is an empty list. Free its pairs. */
typedef struct {
    size_t count, capacity;
    resonant_pair *pair;
} resonant_pairs;

/* Replaces the list. A pair is left out if it would change the panel's power by less than the part
   `least`. The b of a voice of negative frequency must be conjugated, as if it were (-m, -n). False
   if memory has run out. */
bool resonant_pairs_find(resonant_pairs *self, const heard_source *run, const section *voices,
                         double from, double to, double least);

#endif
