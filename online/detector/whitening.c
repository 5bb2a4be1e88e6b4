#include "online/detector/whitening.h"

#include <stdlib.h>

#include "online/detector/lisa.h"
#include "online/detector/noise.h"

/* The band starts to fall at its top over this. */
#define TOP_RATIO 1.1

/* G. Both generations have the same gaps, and so the same SNR. */
static double gaps(double width, double f) {
    const double x = arm_phase(f), nearest = fmax(round(x / M_PI_2), 1);
    const double distance = (x - nearest * M_PI_2) / width;
    return -expm1(-distance * distance);
}

static double band(double f_min, double top, double f) {
    return smooth_rise(f - f_min, f_min) * smooth_rise(top - f, top - top / TOP_RATIO);
}

/* Of the band's frequencies. The user's curve need have no zeros, and if it has, its interpolation
   blurs them. So near a zero this takes the edge of its gap. */
static double audibility(const kerrnit_lisa_parameters *parameters, double f) {
    const double spacing = M_PI_2 / arm_phase(1), zero = fmax(round(f / spacing), 1) * spacing;
    const double margin = parameters->gap_width / arm_phase(1);
    const double clear = fabs(f - zero) > margin ? f : fmax(zero - margin, parameters->f_min);
    const double q = transfer_factor(parameters->generation, clear);
    return 2 * q * q * mean_response(clear) / noise_of_A(parameters, clear);
}

kerrnit_status whitening_make(const kerrnit_lisa_parameters *parameters, double top,
                              whitening *self, kerrnit_error *error) {
    *self = (whitening){.top = top, .steps_per_hz = WHITENING_STEPS / top};
    self->table = self->owned = calloc(1, sizeof *self->owned);
    double *filter = calloc(WHITENING_STEPS + 1, sizeof *filter);
    if (!self->owned || !filter) {
        free(filter);
        return out_of_memory(error);
    }
    const int first = (int)(parameters->f_min * self->steps_per_hz) + 1;
    for (int i = first; i < WHITENING_STEPS; i++) {
        const double f = i / self->steps_per_hz, noise = noise_of_A(parameters, f);
        const double kept = band(parameters->f_min, top, f) * gaps(parameters->gap_width, f);
        if (noise > 0)
            filter[i] =
                copysign(kept * M_SQRT2 / sqrt(noise), transfer_factor(parameters->generation, f));
        self->unit = fmax(self->unit, fabs(filter[i]));
    }
    for (int i = first; i < WHITENING_STEPS; i++) {
        const double f = i / self->steps_per_hz,
                     kept = band(parameters->f_min, top, f) / self->unit;
        /* With this, the lines between the steps miss the curve by nothing on average. */
        const double bend = filter[i - 1] - 2 * filter[i] + filter[i + 1];
        self->owned->filter[i] = (float)((filter[i] - bend / 12) / self->unit);
        self->owned->audibility[i] = (float)(kept * kept * audibility(parameters, f));
    }
    free(filter);
    return KERRNIT_OK;
}

kerrnit_status whitening_open(const kerrnit_lisa *lisa, double dt, whitening *self,
                              kerrnit_error *error) {
    *self = lisa->filter;
    self->owned = NULL;
    if (2 * dt * self->top <= 1)
        return KERRNIT_OK;
    const double nyquist = 0.5 / dt;
    if (!(nyquist >= NARROWEST_BAND * lisa->parameters.f_min))
        return bad_input(error, "dt = %g s is too coarse for a band that starts at %g Hz", dt,
                         lisa->parameters.f_min);
    return whitening_make(&lisa->parameters, nyquist, self, error);
}

void whitening_close(whitening *self) {
    free(self->owned);
    self->owned = NULL;
}
