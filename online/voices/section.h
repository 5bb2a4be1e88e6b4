/* The voices that matter between two nodes of a chorus, strongest first, eight to a vector. */
#ifndef KERRNIT_ONLINE_VOICES_SECTION_H
#define KERRNIT_ONLINE_VOICES_SECTION_H

#include "common/math/floats.h"
#include "online/voices/chorus.h"

typedef struct {
    complex_floats U, V;
} voice_floats;

/* Lanes past the last voice hold zeros. */
typedef struct {
    harmonic_lanes index;
    floats share;
    voice_floats cubic[4]; /* the coefficients of the powers of (place - interval) */
    size_t interval;
} voice_group;

/* How much a listener cares for the power at an angular frequency, of either sign and in 1 / M. */
typedef struct {
    double (*at)(const void *context, double omega);
    const void *context;
} voice_weight;

/* A voice's share is the mean over the interval's two ends. */
typedef struct {
    /* Without a function, a share is as in spectra_request, and they add up to 2. With one, it is
       the weighted power over `unit`, or over the node's total if that is 0. */
    voice_weight weight;
    double unit;

    double omitted; /* the weakest are left out while their shares add up to less than this */
    double least;   /* and so is each one under this */
} section_rule;

/* All zeros is an empty section. */
typedef struct {
    size_t interval;
    size_t voices, groups;
    voice_group *group; /* in order of share, to within a factor of 1.25 */

    /* Sums over the voices, by share. */
    double total;
    triple spread[3]; /* of m, k and n, each times (m, k, n) */
    double steepness; /* of |the derivative in place|^2 over the power */
    double curvature; /* of |half the second derivative|^2 over the power */
} section;

/* These two are false if memory has run out. */
bool section_select(section *self, const chorus *voices, size_t interval, const section_rule *rule);

/* The voices that are listed, in that order and with shares of 0. */
bool section_list(section *self, const chorus *voices, size_t interval, size_t count,
                  const harmonic *listed);

void section_free(section *self);

/* The sum over a node's voices of their weighted power. */
double node_power(const chorus *voices, size_t node, voice_weight weight);

static inline floats group_power(voice_floats v) {
    return v.U.re * v.U.re + v.U.im * v.U.im + v.V.re * v.V.re + v.V.im * v.V.im;
}

/* a + factor b. */
static inline voice_floats voices_plus(voice_floats a, float factor, voice_floats b) {
    return (voice_floats){{a.U.re + factor * b.U.re, a.U.im + factor * b.U.im},
                          {a.V.re + factor * b.V.re, a.V.im + factor * b.V.im}};
}

/* At x = place - interval, which may be up to a quarter outside 0 to 1. */
static inline voice_floats group_amplitudes(const voice_group *group, float x) {
    const voice_floats *c = group->cubic;
#define CUBIC(part) (c[0].part + x * (c[1].part + x * (c[2].part + x * c[3].part)))
    return (voice_floats){{CUBIC(U.re), CUBIC(U.im)}, {CUBIC(V.re), CUBIC(V.im)}};
#undef CUBIC
}

static inline floats group_frequencies(const voice_group *group, const chorus_moment *moment) {
    return harmonics_dot(&group->index, triple_rounded(moment->omega));
}

static inline harmonic section_harmonic(const section *self, size_t i) {
    return harmonic_in_lane(&self->group[i / FLOATS].index, i % FLOATS);
}

/* The sum over the voices, by share, of the square of harmonic_dot. */
static inline double section_square(const section *self, triple of) {
    triple row = triple_times(of.phi, self->spread[0]);
    row = triple_plus(triple_plus(row, of.z, self->spread[1]), of.r, self->spread[2]);
    return row.phi * of.phi + row.z * of.z + row.r * of.r;
}

#endif
