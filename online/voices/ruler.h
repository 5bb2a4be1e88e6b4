/* Measures a piece of a finished run, between two of its breaks, by how much its spectrum changes,
   and gives its phases at any time. Nothing changes an open ruler, so threads may share it. */
#ifndef KERRNIT_ONLINE_VOICES_RULER_H
#define KERRNIT_ONLINE_VOICES_RULER_H

#include "online/inspiral/trajectory.h"

typedef struct {
    double t; /* in M */
    triple Phi, omega;
    double place; /* along the ruler */
} ruler_mark;

/* A state's phases and frequencies, at the place 0. */
static inline ruler_mark mark_of_state(const kerrnit_state *at) {
    return (ruler_mark){
        at->t, {at->Phi_phi, at->Phi_z, at->Phi_r}, {at->omega_phi, at->omega_z, at->omega_r}, 0};
}

typedef struct run_ruler run_ruler;

/* The length is an arc in u and e. At high e, and more so at high spin, the spectrum slides across
   many n while p hardly moves. tests/validation/test_waveforms.py calibrated the weights. */
#define PLACES_PER_U 5.0
double places_per_e(double a, double e);

/* Piece 0 is the one before the first break. Release it with free. */
kerrnit_status ruler_open(const trajectory *path, size_t piece, run_ruler **opened,
                          kerrnit_error *error);

/* The place of the piece's end. Cubics follow the voices well enough with a node in each unit. */
double ruler_length(const run_ruler *self);

/* Outside the piece, the phases go on at the nearer end's frequencies. */
ruler_mark ruler_at_time(const run_ruler *self, double t);

ruler_mark ruler_at_place(const run_ruler *self, double place, kerrnit_orbit *orbit);

#endif
