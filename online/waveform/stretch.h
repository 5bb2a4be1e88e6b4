/* A short stretch of an averaged inspiral, in the form that gives positions fastest. At a few knots
   it holds the geodesic of the averaged elements as Fourier series in q_r, and it interpolates
   those in time. This is the inverse transformation at zeroth order in the mass ratio. */
#ifndef KERRNIT_ONLINE_WAVEFORM_STRETCH_H
#define KERRNIT_ONLINE_WAVEFORM_STRETCH_H

#include "online/inspiral/trajectory.h"
#include "online/waveform/quadrupole.h"
#include "online/waveform/wobble.h"

enum { STRETCH_KNOTS = 6, STRETCH_GUESSES = 128 };

typedef double stretch_value[STRETCH_KNOTS];

typedef struct {
    double start, end;
    double Phi_r, Phi_phi; /* at the first knot, in turns and less whole ones */
    stretch_value Phi_r_change, Phi_phi_change, E, L, upsilon_r;
    int harmonics;
    wobble_term terms[RADIAL_SERIES_LIMIT * STRETCH_KNOTS]; /* by n, and then by knot */
    double guesses[STRETCH_GUESSES + 2]; /* q_r at even Phi_r from 0 to half a turn */
} orbit_stretch;

/* The trajectory must be finished. */
kerrnit_status stretch_prepare(orbit_stretch *stretch, const trajectory *path, double start,
                               double end, kerrnit_error *error);

/* The waveform at times within the stretch. It may touch LANES - 1 values past `count`. */
void stretch_strain(const orbit_stretch *stretch, const observer *view, size_t count,
                    const double *t, double *h_plus, double *h_cross);

#endif
