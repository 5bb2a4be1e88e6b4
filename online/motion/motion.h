/* What the run driver needs from a method: an autonomous system dy/ds = rates(y), in an independent
   variable s of the method's own that grows with t, and the maps from y to results. A method embeds
   a `motion` as the first member of its own struct. One thread uses it at a time, so it may cache.
 */
#ifndef KERRNIT_ONLINE_MOTION_MOTION_H
#define KERRNIT_ONLINE_MOTION_MOTION_H

#include "online/ode/ode.h"
#include "online/plan/plan.h"

/* Every method keeps three elements first, and then the clocks, which start at 0. */
enum { CLOCKS = ELEMENT_COUNT, TIME = CLOCKS + KERRNIT_TIME, LAMBDA = CLOCKS + KERRNIT_MINO_TIME };

/* The events are the stops, and the jump, which is no stop. */
enum { JUMP = KERRNIT_STOP_NONE, EVENT_COUNT = KERRNIT_STOP_ERROR };

/* The mean rates in Mino time with which a run starts, self-force included. */
typedef struct {
    double t, q_r, phi;
    radial_elements osculating; /* of an osculating run, the elements that it starts from */
    bool broken_down;           /* averaging has, so that they mean little */
    bool outside; /* the change of elements leaves the domain, so no run starts there */
} phase_rates;

typedef struct motion motion;

typedef struct {
    size_t size; /* of the method's own struct */
    double step_limit;

    /* Frequency matching calls this up to the very edges of the domain, give or take rounding and
       the change of elements, so it does not refuse a point just outside. */
    kerrnit_status (*start_rates)(const run_plan *plan, phase_rates *rates, kerrnit_error *error);

    /* Fills in a motion that is zeros but for its methods. The plan must have its start, and
       outlive the motion. A start outside the domain is refused. */
    kerrnit_status (*start)(motion *self, const run_plan *plan, kerrnit_error *error);

    /* Writes the margins of its own events, which are positive before them and continuous across 0.
       Gives p as the states report it, which is needed only with a p_end. Called after every step,
       just after the rates at the same y, and along the last step. */
    double (*margins)(motion *self, const double *y, double margins[EVENT_COUNT]);

    /* Takes y across the jump whose margin has come to 0, which is then behind the run. */
    void (*jump)(motion *self, double *y);

    /* Fills all but t and lambda, which the driver has set. */
    void (*state)(motion *self, const double *y, kerrnit_state *state);

    /* Fills all but t, which the driver has set to the time of y. With KERRNIT_TIME this is the
       point at that true time. With KERRNIT_MINO_TIME it is the point at the Mino time of y, and
       the method corrects t if its own time is not the true one. */
    void (*point)(motion *self, const double *y, kerrnit_clock clock, kerrnit_point *point);

    /* Optional. Rewrites y between steps as an equivalent state, such as by moving whole turns out
       of an angle, and returns whether that changed the rates. It may also change the margins and
       the weights of the errors. */
    bool (*rebase)(motion *self, double *y);

    /* Optional. The longest step that does not overshoot the method's edges by much. */
    double (*reach)(motion *self, const double *y, const double *rates, double direction);

    /* Optional. Why the method could not be evaluated, if it failed for a cause other than y, such
       as a damaged table or a user's force that gave up. Asked after refused rates, and after each
       block of results. */
    kerrnit_status (*fault)(motion *self, kerrnit_error *error);

    /* Optional. Whether the equations have no data at y, and are only continued there. */
    bool (*is_continued)(const motion *self, const double *y);
} motion_methods;

struct motion {
    const motion_methods *methods;
    ode_system system; /* its context is the motion itself */
    double start[ODE_MAX_SIZE];
    double first_step;         /* a positive guess, in s */
    const char *start_warning; /* or NULL */
    void *workspace;           /* or NULL; the driver frees it */
    double expected_span[2];   /* roughly where the clocks will end; only an osculating run says */
};

extern const motion_methods averaged_methods, osculating_methods;

static inline const motion_methods *motion_methods_of(const run_plan *plan) {
    return plan->method == KERRNIT_OSCULATING ? &osculating_methods : &averaged_methods;
}

/* ---- For the methods: between their elements and the geodesic that has them ---- */

typedef struct {
    double q_r, phi;
} start_angles;

/* The plan's qr0 and phi0, or those that give its Phi_r0 and Phi_phi0 on its first geodesic. */
kerrnit_status find_start_angles(const run_plan *plan, start_angles *angles, kerrnit_error *error);

/* Whether a change of elements is no correction: it halves or doubles p - p_sep, or more. */
bool change_is_too_large(kerrnit_orbit from, kerrnit_orbit to);

/* Fills all of `point` but t and phi, or is false if no stable geodesic has these elements. */
bool equatorial_point(kerrnit_orbit elements, double q_r, kerrnit_point *point);

#endif
