#include "online/products/observation.h"

#include "common/math/hot_kernel.h"
#include "online/detector/noise.h"

/* Whitened samples are thinned to at most this spacing, in seconds. The default band would allow 9,
   but voices must not alias on their way into it. */
#define WIDEST_SPACING 6.0

/* The ringing is the period of the band's lowest frequency, within these limits in seconds. */
#define LEAST_RINGING 1e4
#define MOST_RINGING 1e5

/* The filter's derivatives are differences over this many of its steps. */
enum { ROUGHNESS_STRIDE = WHITENING_STEPS / ROUGHNESS_BINS / FLOATS };

/* The response's size, but for a constant: x q / sqrt(1 + 0.6 x^2). */
static inline floats response_shape(floats f, bool second_generation) {
    const floats x = f * (float)arm_phase(1);
    const complex_floats circle = floats_circle(f * (float)ARM_LENGTH);
    const floats q = second_generation ? circle.im * circle.im * circle.re : circle.im;
    return x * q / floats_sqrt(1 + 0.6f * x * x);
}

HOT_KERNEL static void find_roughness(observation *self) {
    const whitening *filter = self->filter;
    const bool second = self->lisa->parameters.generation == 2;
    const float step = (float)(ROUGHNESS_STRIDE / filter->steps_per_hz);
    double power = 0, audibility = 0, sums[ROUGHNESS_BINS];
    for (int bin = 0; bin < ROUGHNESS_BINS; bin++) {
        const floats f = step * (floats_counting() + (float)(FLOATS * bin));
        const floats below = whitening_floats(filter, f - step), F = whitening_floats(filter, f),
                     above = whitening_floats(filter, f + step), R = response_shape(f, second);
        const floats rise = response_shape(f + step, second) - response_shape(f - step, second);
        const floats bracket = (below - 2 * F + above) * R + (above - below) * rise / 2;
        sums[bin] = 0;
        for (int lane = 0; lane < FLOATS; lane++) {
            sums[bin] += (double)bracket[lane] * bracket[lane] / FLOATS;
            power += (double)(F[lane] * R[lane]) * (F[lane] * R[lane]);
            audibility += whitening_audibility(filter, f[lane]);
        }
    }
    const double unit = power > 0 ? audibility / power / pow(2 * M_PI * step, 4) : 0;
    for (int bin = 0; bin < ROUGHNESS_BINS; bin++)
        self->roughness[bin] = (float)(unit * sums[bin]);
}

void observation_init(observation *self, const kerrnit_lisa *lisa, const whitening *filter,
                      size_t samples, double dt) {
    const double widest = fmin(WIDEST_SPACING, 1 / (3 * filter->top));
    const size_t stride = (size_t)fmin(fmax(widest / dt, 1), (double)samples);
    const double period = fmin(fmax(1 / lisa->parameters.f_min, LEAST_RINGING), MOST_RINGING);
    *self = (observation){.lisa = lisa,
                          .filter = filter,
                          .dt = dt,
                          .duration = (double)(samples - 1) * dt,
                          .stride = stride,
                          .count = (samples - 1) / stride + 1,
                          .spacing = (double)stride * dt,
                          /* The band's top falls over an eleventh of it. */
                          .ringing = fmax(period, 22 / filter->top)};
    find_roughness(self);
}
