/* One-sided densities of LISA's noise, in 1 / Hz. Frequencies are positive and in Hz. */
#ifndef KERRNIT_ONLINE_DETECTOR_NOISE_H
#define KERRNIT_ONLINE_DETECTOR_NOISE_H

#include <complex.h>
#include <math.h>

#include "online/detector/constellation.h"

/* 2 pi f L, the phase that a wave gains along an arm. */
static inline double arm_phase(double f) {
    return 2 * M_PI * ARM_LENGTH * f;
}

/* An instrument with equal arms, and the galaxy. */
typedef struct {
    kerrnit_instrument instrument;
    int generation;
    double arm;        /* in seconds */
    double foreground; /* in years; 0 for none */
} noise_model;

/* Of a link's optics and of a test mass, S_o and S_a. */
typedef struct {
    double optics, mass;
} link_noise;

link_noise noise_of_link(kerrnit_instrument instrument, double f);

/* The sky-averaged sensitivity to strain: Robson, Cornish and Liu, arXiv:1803.01944, equation 1. */
double noise_as_strain(kerrnit_instrument instrument, double f);

/* Every density of equal arms has the factor q^2, whose zeros are the *notches*. The others here
   are the factors that remain. */
typedef struct {
    double q_squared;
    double A, T;   /* of the instrument; E's is A's */
    double galaxy; /* in A and in E */
    double floor;  /* for a width of 1; it has no q^2 */
} noise_parts;

/* The floor fills the notches. Times g^2, it equals the second generation's noise at g / 2 radians
   of the arm's phase from the first notch, and it is negligible well under that. */
noise_parts noise_at(const noise_model *self, double f);

/* The default g. */
#define NOTCH_WIDTH 0.05

typedef struct {
    double AA, EE;
    double complex AE;
} noise_covariance;

/* Of the instrument, when its arms 12, 23 and 31 have these lengths and stand still. */
noise_covariance noise_of_arms(int generation, link_noise link, const double arm[3], double f);

/* The power of A and E for a wave of unit power, over q^2 and averaged over the sky. It follows
   from the fit of Robson, Cornish and Liu, equation 9. */
static inline double mean_response(double f) {
    const double square = arm_phase(f) * arm_phase(f);
    return 7.2 * square / (1 + 0.6 * square);
}

/* About 2 q^2 mean_response / S_A for the instrument alone, up to a constant. It needs no sine, and
   takes either sign of f. */
static inline double rough_audibility(double f) {
    const double fourth = f * f * f * f, phase = arm_phase(f);
    const double knee = 4.1e-3 * 4.1e-3; /* where the test masses' noise meets the optics' */
    return fourth / ((fourth + knee * knee) * (1 + 0.6 * phase * phase));
}

#endif
