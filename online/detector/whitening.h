/* The filter F(f) = sqrt(2) B(f) (C + phi I)^(-1/2), a symmetric matrix over A and E. B is the
   band, C the real part of the noise's covariance, and phi the floor that fills its notches. The
   inner product of two signals is the integral of (F a).(F b) dt, after the window. */
#ifndef KERRNIT_ONLINE_DETECTOR_WHITENING_H
#define KERRNIT_ONLINE_DETECTOR_WHITENING_H

#include "online/detector/channels.h"
#include "online/detector/curve.h"

/* F is *defined* as linear between the rows of a table. A frequency's *place* in it goes as its
   root, so that a step is 0.6 uHz at the band's foot, and still resolves a notch at 1 Hz. */
enum { PLACES_TO_1_HZ = 32768 };

static inline double whitening_place(double f) {
    return PLACES_TO_1_HZ * sqrt(fabs(f));
}

static inline double whitening_frequency(double place) {
    return place * place / PLACES_TO_1_HZ / PLACES_TO_1_HZ;
}

/* F / unit has mean + split for A, mean - split for E, and `cross` between them. With equal arms
   only the mean is left. */
typedef struct {
    float mean, split, cross;
    float audibility;
} whitening_row;

typedef struct {
    double unit; /* the largest mean, in sqrt(Hz), which keeps squares within floats */
    double top;  /* of the band, in Hz */
    double foot; /* f_min */
    int steps;   /* the first place that is not under the top; it and the next hold zeros */
    const whitening_row *row;
    whitening_row *owned;
} whitening;

/* The band starts to fall at its top over this. */
#define TOP_RATIO 1.1

/* The least ratio of the band's top to its foot, which leaves it a flat part. */
#define NARROWEST_BAND 2.5

/* 0 up to s = 0, then sin^2, and 1 from s = length. */
static inline double smooth_rise(double s, double length) {
    if (s >= length || s <= 0)
        return s >= length;
    const double sine = sin(M_PI_2 * s / length);
    return sine * sine;
}

/* Of the whole band. Close this and the next after a failure too. */
kerrnit_status whitening_make(const kerrnit_lisa_parameters *parameters, const noise_model *model,
                              const noise_curve *curve, const arm_range *arms, whitening *self,
                              kerrnit_error *error);

/* The same filter, with a band that ends at the Nyquist frequency of samples dt seconds apart if
   that is lower. A dt of 0 has none. The whole must outlive it. */
kerrnit_status whitening_for_spacing(const whitening *whole, double dt, whitening *self,
                                     kerrnit_error *error);
void whitening_close(whitening *self);

/* At a frequency of either sign, in Hz. */
static inline whitening_row whitening_row_at(const whitening *self, double f) {
    const double place = whitening_place(f);
    const int step = place < self->steps ? (int)place : self->steps;
    const float part = place < self->steps ? (float)(place - step) : 0;
    const whitening_row below = self->row[step], above = self->row[step + 1];
    return (whitening_row){below.mean + part * (above.mean - below.mean),
                           below.split + part * (above.split - below.split),
                           below.cross + part * (above.cross - below.cross), below.audibility};
}

/* Multiplies the bins of f and -f in a transform of A + iE by gain F / unit, where F is the
   filter's row at f. */
static inline void whiten_bins(whitening_row F, double gain, double complex *plus,
                               double complex *minus) {
    const double complex mixing = CMPLX(gain * F.split, gain * F.cross), old = *plus;
    *plus = gain * F.mean * old + mixing * conj(*minus);
    *minus = gain * F.mean * *minus + mixing * conj(old);
}

/* A voice adds about (unit scale)^2 (|U|^2 + |V|^2) times this to the SNR^2 in each second, on
   average over the sky. It is smooth: it has the band, but not the notches. */
static inline double whitening_audibility(const whitening *self, double f) {
    const float place = PLACES_TO_1_HZ * sqrtf(fabsf((float)f)) + 0.5f;
    return self->row[place < (float)self->steps ? (int)place : self->steps].audibility;
}

/* ---- Eight frequencies at once, for a HOT_KERNEL ---- */

typedef struct {
    floats mean, split, cross;
} filter_floats;

/* Two rows make one vector, so the matrix costs no more to fetch than one entry would. */
static inline filter_floats whitening_matrices(const whitening *self, floats f) {
    const floats place = floats_min(floats_sqrt(floats_abs(f)) * (float)PLACES_TO_1_HZ,
                                    floats_of((float)self->steps));
    const integers step = floats_truncate(place);
    const floats part = place - floats_from(step);
    floats entry[FLOATS];
#pragma GCC unroll 8
    for (int lane = 0; lane < FLOATS; lane++)
        entry[lane] = floats_load((const float *)(self->row + step[lane]));
    floats_transpose(entry);
    return (filter_floats){entry[0] + part * (entry[4] - entry[0]),
                           entry[1] + part * (entry[5] - entry[1]),
                           entry[2] + part * (entry[6] - entry[2])};
}

static inline channel_floats filter_apply(filter_floats F, channel_floats a) {
    const floats AA = F.mean + F.split, EE = F.mean - F.split;
    return (channel_floats){{AA * a.A.re + F.cross * a.E.re, AA * a.A.im + F.cross * a.E.im},
                            {EE * a.E.re + F.cross * a.A.re, EE * a.E.im + F.cross * a.A.im}};
}

static inline channel_floats whitened_group(const whitening *self, floats f, channel_floats a) {
    return filter_apply(whitening_matrices(self, f), a);
}

/* The mean, which serves for slopes and estimates. */
static inline floats whitening_floats(const whitening *self, floats f) {
    return whitening_matrices(self, f).mean;
}

#endif
