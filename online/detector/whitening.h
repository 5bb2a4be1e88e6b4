/* The filter F(f) = sign(q) sqrt(2 / S_A) B(f) G(f), where B is the band, G the gaps, and q the
   factor whose square gives S_A its zeros. The inner product of two signals is the sum over A and E
   of the integral of (F a)(F b) dt, after the window. */
#ifndef KERRNIT_ONLINE_DETECTOR_WHITENING_H
#define KERRNIT_ONLINE_DETECTOR_WHITENING_H

#include "common/math/floats.h"
#include "kerrnit.h"

/* F is *defined* as linear between the ends of this many equal steps, from 0 to the band's top. */
enum { WHITENING_STEPS = 16384 };

typedef struct {
    float filter[WHITENING_STEPS + 2]; /* F / unit; the last two are 0 */
    float audibility[WHITENING_STEPS + 2];
} whitening_table;

typedef struct {
    double unit;         /* the largest |F|, in sqrt(Hz), which keeps squares within floats */
    double top;          /* of the band, in Hz */
    double steps_per_hz; /* WHITENING_STEPS / top */
    const whitening_table *table;
    whitening_table *owned;
} whitening;

/* The least ratio of the band's top to its foot, which leaves it a flat part. */
#define NARROWEST_BAND 2.5

/* Tabulates the filter for a band that ends at `top`. Close it after a failure too. */
kerrnit_status whitening_make(const kerrnit_lisa_parameters *parameters, double top,
                              whitening *self, kerrnit_error *error);

/* For samples dt seconds apart, or for the detector's whole band if dt is 0. That costs nothing
   unless the Nyquist frequency cuts the band. The detector must outlive it. Close it after a
   failure too. */
kerrnit_status whitening_open(const kerrnit_lisa *lisa, double dt, whitening *self,
                              kerrnit_error *error);
void whitening_close(whitening *self);

/* F / unit, at a frequency of either sign in Hz. */
static inline double whitening_at(const whitening *self, double f) {
    const double x = fmin(fabs(f) * self->steps_per_hz, WHITENING_STEPS);
    const float *near = self->table->filter + (int)x;
    return near[0] + (x - (int)x) * (near[1] - near[0]);
}

/* The same at eight frequencies. */
static inline floats whitening_floats(const whitening *self, floats f) {
    const floats x =
        floats_min(floats_abs(f) * (float)self->steps_per_hz, floats_of(WHITENING_STEPS));
    const integers step = floats_truncate(x);
    floats below = {0}, above = {0};
    for (int lane = 0; lane < FLOATS; lane++) {
        below[lane] = self->table->filter[step[lane]];
        above[lane] = self->table->filter[step[lane] + 1];
    }
    return below + (x - floats_from(step)) * (above - below);
}

/* A voice adds about (unit scale)^2 (|U|^2 + |V|^2) times this to the SNR^2 in each second, on
   average over the sky. It is smooth: it has the band, but not the gaps. */
static inline double whitening_audibility(const whitening *self, double f) {
    const double x = fabs(f) * self->steps_per_hz + 0.5;
    return self->table->audibility[x < WHITENING_STEPS ? (int)x : WHITENING_STEPS];
}

#endif
