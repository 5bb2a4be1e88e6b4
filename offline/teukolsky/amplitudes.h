/* The amplitudes of a point mass's Teukolsky modes, for callers that know nothing of lanes of
   double-doubles. A mode is (j, m, n), with m >= 0 and omega = m Omega_phi + n Omega_r. */
#ifndef KERRNIT_OFFLINE_TEUKOLSKY_AMPLITUDES_H
#define KERRNIT_OFFLINE_TEUKOLSKY_AMPLITUDES_H

#include <complex.h>

#include "offline/teukolsky/orbit.h"

/* The outgoing radiation gauge's Hertz potential has the mode C P(r) S(theta) exp(i m phi - i omega
   t) outside and inside the orbit, with P normalised at infinity and on the horizon as in
   docs/teukolsky.md. */
typedef struct {
    double omega, Lambda;
    double complex C_infinity, C_horizon;
    double action_infinity, action_horizon; /* Edot / omega = Ldot / m */
    double doubt_infinity, doubt_horizon;   /* their errors from rounding; one lost in it is 0 */
} mode_amplitudes;

/* The LANES modes from first_j on. */
typedef struct {
    int first_j, m, n;
    double epsilon;     /* the working precision */
    bool skips_horizon; /* its amplitudes are then 0, which saves a quarter of the time */
} mode_batch;

typedef struct {
    void *(*create)(source_orbit *orbit); /* NULL if memory runs out */
    /* False if the modes are past the solver's limits. */
    bool (*solve)(void *solver, mode_batch batch, mode_amplitudes *modes);
    void (*destroy)(void *solver);
    double epsilon; /* the best that the arithmetic can do */
} amplitude_kernel;

extern const amplitude_kernel amplitude_kernel_double, amplitude_kernel_extended;

#endif
