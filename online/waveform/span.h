/* A short stretch of an averaged inspiral, in the form that gives positions fastest. At a few knots
   it holds the geodesic of the averaged elements as Fourier series in q_r, and it interpolates
   those in time. This is the inverse transformation at zeroth order in the mass ratio. */
#ifndef KERRNIT_ONLINE_WAVEFORM_SPAN_H
#define KERRNIT_ONLINE_WAVEFORM_SPAN_H

#include "common/error.h"
#include "online/waveform/quadrupole.h"

enum { SPAN_KNOTS = 6, SPAN_HARMONIC_LIMIT = 512, SPAN_GUESSES = 128 };

typedef struct {
    double knots[SPAN_KNOTS];
} span_value;

typedef struct {
    double start, end;
    double Phi_r, Phi_phi; /* at the first knot, in turns and less whole ones */
    span_value Phi_r_change, Phi_phi_change, E, L, upsilon_r;
    int harmonics;
    /* r is a cosine series. Phi_r - q_r and phi - Phi_phi are sine series, in turns. */
    span_value r[SPAN_HARMONIC_LIMIT], lag[SPAN_HARMONIC_LIMIT], swing[SPAN_HARMONIC_LIMIT];
    double guesses[SPAN_GUESSES + 2]; /* q_r at even Phi_r from 0 to half a turn */
} orbit_span;

/* The run must keep its steps. */
kerrnit_status span_prepare(orbit_span *span, kerrnit_inspiral *run, double start, double end,
                            kerrnit_error *error);

/* The waveform at times within the span. It may touch LANES - 1 values past `count`. */
void span_strain(const orbit_span *span, const observer *view, size_t count, const double *t,
                 double *h_plus, double *h_cross);

#endif
