/* LISA's sky-averaged sensitivity, from Robson, Cornish and Liu, arXiv:1803.01944. */
#include "online/detector/noise.h"

/* The unresolved galactic binaries after four years. */
static double galaxy(double f) {
    const double alpha = 0.138, beta = -221, kappa = 521, gamma = 1680, f_knee = 1.13e-3;
    const double cutoff = 1 + tanh(gamma * (f_knee - f));
    if (cutoff == 0) /* far above the knee, the exponential below overflows */
        return 0;
    return 9e-45 * pow(f, -7.0 / 3) * exp(-pow(f, alpha) + beta * f * sin(kappa * f)) * cutoff;
}

const char *kerrnit_noise_name(kerrnit_noise noise) {
    static const char *const names[] = {"flat", "lisa", "lisa-galaxy"};
    return (size_t)noise < sizeof names / sizeof *names ? names[noise] : NULL;
}

double kerrnit_noise_density(kerrnit_noise noise, double frequency) {
    const double f = fabs(frequency);
    if (noise == KERRNIT_NOISE_FLAT)
        return 1;
    if (f == 0)
        return INFINITY;
    return noise_as_strain(KERRNIT_INSTRUMENT_SCIRDV1, f) +
           (noise == KERRNIT_NOISE_LISA_GALAXY ? galaxy(f) : 0);
}
