/* An orbit has three phases, and a harmonic of its motion has an index for each. On the equator
   only k = 0 is present. */
#ifndef KERRNIT_COMMON_VOICES_HARMONIC_H
#define KERRNIT_COMMON_VOICES_HARMONIC_H

#include "common/math/floats.h"

/* The azimuthal, polar and radial indices, or the difference of two such sets. */
typedef struct {
    int m, k, n;
} harmonic;

/* An orbit's three phases, or their rates. */
typedef struct {
    double phi, z, r;
} triple;

/* A harmonic's phase from the orbit's phases, or its frequency from their rates. */
static inline double harmonic_dot(harmonic index, triple of) {
    return index.m * of.phi + index.k * of.z + index.n * of.r;
}

static inline harmonic harmonic_minus(harmonic a, harmonic b) {
    return (harmonic){a.m - b.m, a.k - b.k, a.n - b.n};
}

static inline harmonic harmonic_opposite(harmonic a) {
    return (harmonic){-a.m, -a.k, -a.n};
}

/* Of the sign of the first index that is not 0. That of a difference orders two harmonics. */
static inline int harmonic_sign(harmonic a) {
    return a.m ? a.m : a.k ? a.k : a.n;
}

static inline triple triple_times(double factor, triple a) {
    return (triple){factor * a.phi, factor * a.z, factor * a.r};
}

/* a + factor b. */
static inline triple triple_plus(triple a, double factor, triple b) {
    return (triple){a.phi + factor * b.phi, a.z + factor * b.z, a.r + factor * b.r};
}

static inline triple triple_minus(triple a, triple b) {
    return triple_plus(a, -1, b);
}

/* An angle in turns, less whole ones. */
static inline double angle_turns(double radians) {
    return remainder(radians, 2 * M_PI) / (2 * M_PI);
}

/* ---- One harmonic in each lane ---- */

typedef struct {
    integers m, k, n;
} harmonic_lanes;

/* A triple, rounded once for many products. */
typedef struct {
    float phi, z, r;
} triple_floats;

/* Three angle_residues, or other numbers whose multiples may wrap around. */
typedef struct {
    uint32_t phi, z, r;
} triple_residues;

static inline triple_floats triple_rounded(triple a) {
    return (triple_floats){(float)a.phi, (float)a.z, (float)a.r};
}

static inline triple_residues phase_residues(triple Phi) {
    return (triple_residues){angle_residue(Phi.phi), angle_residue(Phi.z), angle_residue(Phi.r)};
}

static inline harmonic harmonic_in_lane(const harmonic_lanes *index, size_t lane) {
    return (harmonic){((const int32_t *)&index->m)[lane], ((const int32_t *)&index->k)[lane],
                      ((const int32_t *)&index->n)[lane]};
}

static inline floats harmonics_dot(const harmonic_lanes *index, triple_floats of) {
    return floats_from(index->m) * of.phi + floats_from(index->k) * of.z +
           floats_from(index->n) * of.r;
}

static inline residues harmonics_residues(const harmonic_lanes *index, triple_residues of) {
    return (residues)index->m * of.phi + (residues)index->k * of.z + (residues)index->n * of.r;
}

/* Their phases in turns, from -1/2 to 1/2. */
static inline floats harmonics_turns(const harmonic_lanes *index, triple_residues Phi) {
    return residue_turns(harmonics_residues(index, Phi));
}

#endif
