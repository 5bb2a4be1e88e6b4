/* A run, as a waveform reads it. An averaged run is solved once, to its end, and then gives its
   states at any times. An osculating run has too many steps to keep, and advances as its points
   are asked for. */
#ifndef KERRNIT_ONLINE_INSPIRAL_TRAJECTORY_H
#define KERRNIT_ONLINE_INSPIRAL_TRAJECTORY_H

#include "common/geodesic/orbit.h"
#include "common/threads/stop_poll.h"
#include "common/voices/harmonic.h"

typedef struct {
    double a;
    double sense;     /* -1 if all here is the mirror image of the user's run: see orbit_mirror */
    double direction; /* of time: 1 or -1 */
    double t_end;     /* as the user gave it */
    size_t steps;     /* of the solver, and at least 1; or 0 if it is not finished */
    size_t breaks;    /* of a finished one */
    stop_poll interruption;
    kerrnit_inspiral *run; /* for the functions below alone */
} trajectory;

/* The run must outlive the trajectory, which owns nothing. */
kerrnit_status trajectory_open(kerrnit_inspiral *run, trajectory *path, kerrnit_error *error);

/* ---- Of a finished trajectory ---- */

/* The time after `steps` steps. Within a step, the states are smooth. */
double trajectory_time_after(const trajectory *path, size_t steps);

/* One step, as polynomials in a variable that goes from 0 to 1. Its elements are u, e and x. */
enum { STEP_POWERS = 8 };
typedef struct {
    double t[STEP_POWERS];
    double elements[ELEMENT_COUNT][STEP_POWERS];
    triple phases[STEP_POWERS];
} trajectory_step;

/* The step must take some time. */
void trajectory_step_at(const trajectory *path, size_t index, trajectory_step *step);

/* A jump of the elements, and so of the frequencies. The phases are continuous. `before` and
   `after` follow the run's direction, and have the same t. */
typedef struct {
    size_t steps; /* that come before it. The next one starts from `after` */
    kerrnit_state before, after;
} trajectory_break;

/* They are in the run's order. */
trajectory_break trajectory_break_at(const trajectory *path, size_t index);

/* At times within the run, in any order. At a break's own time, it gives `before`. */
kerrnit_status trajectory_states(const trajectory *path, size_t count, const double *times,
                                 kerrnit_state *states, kerrnit_error *error);

/* ---- Of any ---- */

/* At times that follow the run, also from call to call. Lowers *count to those before its end.
   Either of `states` and `points` may be NULL. */
kerrnit_status trajectory_next(const trajectory *path, size_t *count, const double *times,
                               kerrnit_state *states, kerrnit_point *points, kerrnit_error *error);

/* The orbit as far as the run has come. */
kerrnit_orbit trajectory_latest_orbit(const trajectory *path);

#endif
