/* LISA's sky-averaged sensitivity, from Robson, Cornish and Liu, arXiv:1803.01944. */
#include <math.h>

#include "kerrnit.h"

static double square(double x) {
    return x * x;
}

static double instrument(double f) {
    const double arm = 2.5e9;
    const double f_star = 299792458 / (2 * M_PI * arm);
    const double P_oms = square(1.5e-11) * (1 + square(square(2e-3 / f)));
    const double P_acc = square(3e-15) * (1 + square(0.4e-3 / f)) * (1 + square(square(f / 8e-3)));
    const double test_masses =
        2 * (1 + square(cos(f / f_star))) * P_acc / square(square(2 * M_PI * f));
    return 10 / (3 * square(arm)) * (P_oms + test_masses) * (1 + 0.6 * square(f / f_star));
}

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
    return instrument(f) + (noise == KERRNIT_NOISE_LISA_GALAXY ? galaxy(f) : 0);
}
