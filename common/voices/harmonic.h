/* An orbit has three phases, and a harmonic of its motion has an index for each. On the equator
   only k = 0 is present. */
#ifndef KERRNIT_COMMON_VOICES_HARMONIC_H
#define KERRNIT_COMMON_VOICES_HARMONIC_H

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

#endif
