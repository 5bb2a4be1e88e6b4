/* One-sided densities of LISA's noise, for equal arms. Frequencies are positive and in Hz. */
#ifndef KERRNIT_ONLINE_DETECTOR_NOISE_H
#define KERRNIT_ONLINE_DETECTOR_NOISE_H

#include <math.h>

#include "online/detector/constellation.h"

/* x, the phase that a wave gains along an arm. */
static inline double arm_phase(double f) {
    return 2 * M_PI * ARM_LENGTH * f;
}

/* q, a factor of every channel's response. Its square is one of the noise. */
double transfer_factor(int generation, double f);

/* Checks the foreground and the user's curve. */
kerrnit_status noise_check(const kerrnit_lisa_parameters *parameters, kerrnit_error *error);

/* Of A and of E, in 1 / Hz. Outside the user's curve it is 0. */
double noise_of_A(const kerrnit_lisa_parameters *parameters, double f);

/* Of T, for which the user's curve says nothing. */
double noise_of_T(const kerrnit_lisa_parameters *parameters, double f);

/* Refuses what is no channel, and all but A and E with the user's curve. */
kerrnit_status noise_check_channel(const kerrnit_lisa_parameters *parameters,
                                   kerrnit_channel channel, kerrnit_error *error);

/* The power of A and E for a wave of unit power, over q^2 and averaged over the sky. It follows
   from the fit of Robson, Cornish and Liu, arXiv:1803.01944, equation 9. */
static inline double mean_response(double f) {
    const double x = arm_phase(f);
    return 7.2 * x * x / (1 + 0.6 * x * x);
}

/* About 2 q^2 mean_response / S_A for the instrument alone, up to a constant. It needs no sine, and
   takes either sign of f. */
static inline double rough_audibility(double f) {
    const double square = f * f, x = arm_phase(f);
    const double knee = 4.1e-3 * 4.1e-3; /* where the test masses' noise meets the optics' */
    return square * square / ((square * square + knee * knee) * (1 + 0.6 * x * x));
}

#endif
