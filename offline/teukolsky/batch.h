/* A batch of Teukolsky modes, for callers that know nothing of the working precision. */
#ifndef KERRNIT_OFFLINE_TEUKOLSKY_BATCH_H
#define KERRNIT_OFFLINE_TEUKOLSKY_BATCH_H

#include "offline/teukolsky/orbit.h"

enum { INNER, OUTER, SIDES };

/* The best that each arithmetic can do. */
#define DOUBLE_EPSILON 2e-16
#define EXTENDED_EPSILON 1e-31

/* Modes of one line, one in each lane. */
typedef struct {
    mode_line line;
    int n[LANES];       /* in order, with omega of one sign; the last may repeat */
    double epsilon;     /* the working precision */
    double accuracy;    /* by this share of itself each C may also err, beyond its doubt */
    bool skips_horizon; /* which is then given as 0, and saves half the time */
} mode_batch;

static inline lanes batch_n(const mode_batch *batch) {
    lanes n;
    for (int lane = 0; lane < LANES; lane++)
        n[lane] = batch->n[lane];
    return n;
}

/* What the modes carry to the horizon (INNER) and to infinity (OUTER). */
typedef struct {
    lanes omega;
    lanes action[SIDES];       /* Edot / omega = Ldot / m; 0 where it is lost in rounding */
    lanes action_doubt[SIDES]; /* its error from rounding */
    /* The action is `weight` times the square of this. At infinity it is 4 omega^2 C. */
    complex_lanes wave[SIDES];
    lanes wave_doubt[SIDES], weight[SIDES];

    int first_l, l_count; /* the spheroidal harmonic is the sum of mixing[l - first_l] Y_l */
    const lanes *mixing;
    int mixing_stride;
} mode_waves;

/* A solver in one arithmetic. */
typedef struct {
    void *(*create)(source_orbit *orbit); /* NULL if memory runs out */
    /* False if the modes are past the solver's limits. */
    bool (*solve)(void *solver, const mode_batch *batch, mode_waves *waves);
    void (*destroy)(void *solver);
} wave_kernel;

extern const wave_kernel wave_kernel_double, wave_kernel_extended;

#endif
