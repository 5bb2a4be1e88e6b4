#include "online/products/observation.h"

#include "common/math/hot_kernel.h"
#include "online/products/grid.h"

/* Without data, samples resolve the ramps and the fade however slow the source is. */
#define WIDEST_SPACING 20.0

/* The ringing is the period of the band's lowest frequency, within these limits in seconds. */
#define LEAST_RINGING 1e4
#define MOST_RINGING 1e5

/* The response's size, but for a constant: y q / sqrt(1 + 0.6 y^2), where y is the arm's phase. */
static inline floats response_shape(floats f, bool second_generation) {
    const floats y = f * (float)arm_phase(1);
    const complex_floats circle = floats_circle(f * (float)ARM_LENGTH);
    const floats q = second_generation ? circle.im * circle.im * circle.re : circle.im;
    return y * q / floats_sqrt(1 + 0.6f * y * y);
}

HOT_KERNEL static void find_roughness(observation *self) {
    const whitening *filter = self->filter;
    const bool second = self->lisa->parameters.generation == 2;
    const int bins = filter->steps / ROUGHNESS_PLACES + (filter->steps < PLACES_TO_1_HZ);
    const float lane_root = 1.0f / (ROUGHNESS_BINS * FLOATS);
    double power = 0, audibility = 0, sums[ROUGHNESS_BINS];
    for (int bin = 0; bin < bins; bin++) {
        const floats root = lane_root * (floats_counting() + (FLOATS * (float)bin + 0.5f));
        const floats f = root * root, step = 2 * lane_root * root;
        const floats below = whitening_floats(filter, f - step), F = whitening_floats(filter, f),
                     above = whitening_floats(filter, f + step), R = response_shape(f, second);
        const floats rise = response_shape(f + step, second) - response_shape(f - step, second);
        const floats bracket = ((below - 2 * F + above) * R + (above - below) * rise / 2) /
                               ((float)(4 * M_PI * M_PI) * step * step);
        sums[bin] = floats_sum(bracket * bracket) / FLOATS;
        power += floats_sum(F * R * F * R);
        for (int lane = 0; lane < FLOATS; lane++)
            audibility += whitening_audibility(filter, f[lane]);
    }
    for (int bin = 0; power > 0 && bin < bins; bin++)
        self->roughness[bin] = (float)(audibility / power * sums[bin]);
}

kerrnit_status observation_open(const kerrnit_lisa *lisa, size_t samples, double dt,
                                size_t gap_count, const time_span *gaps, observation *self,
                                kerrnit_error *error) {
    *self = (observation){lisa, &self->narrowed, .samples = samples, .spacing = dt,
                          .duration = (double)(samples - 1) * dt};
    TRY(whitening_for_spacing(&lisa->filter, dt, &self->narrowed, error));
    TRY(window_open(lisa, self->duration, gap_count, gaps, &self->window, error));
    if (self->window.count == 0)
        return bad_input(
            error,
            "the data last %g s, and none of that is live: the first %g s are left out, "
            "since the model starts abruptly",
            self->duration, FIRST_LIVE);
    const double period = fmin(fmax(1 / lisa->parameters.f_min, LEAST_RINGING), MOST_RINGING);
    self->ringing = fmax(period, 22 / self->filter->top); /* an eleventh of the band is its fall */
    /* A whole block, so that another starts at t = 0. */
    self->lead = level_samples(level_within(4 * self->ringing / dt));
    self->count = samples + 2 * self->lead;
    find_roughness(self);
    return KERRNIT_OK;
}

kerrnit_status observation_for(const heard_source *run, observation *self, kerrnit_error *error) {
    const whitening *whole = &run->ear.lisa->filter;
    const double top = fmax(fmin(heard_top(run), whole->top), 2 * NARROWEST_BAND * whole->foot);
    const double steps = ceil(run->duration / fmin(0.5 / top, WIDEST_SPACING));
    return observation_open(run->ear.lisa, (size_t)steps + 1, run->duration / steps, 0, NULL, self,
                            error);
}

void observation_close(observation *self) {
    whitening_close(&self->narrowed);
    window_close(&self->window);
}
