/* What the formulations of an osculating inspiral share. The independent variable is Mino time.

   The radial phase, q_r or psi_r, is PHASE + atan2(BETA, ALPHA). PHASE grows at the geodesic rate,
   and (ALPHA, BETA) is the eccentricity vector in the frame that turns with it. So the force moves
   that vector slowly, and nothing is singular at e = 0. */
#ifndef KERRNIT_ONLINE_MOTION_OSCULATING_H
#define KERRNIT_ONLINE_MOTION_OSCULATING_H

#include "common/osculating/generic_forcing.h"
#include "online/motion/motion.h"

enum {
    SEMI_LATUS,
    ALPHA,
    BETA,
    PHASE = LAMBDA + 1,
    PHI,          /* in the generic equations, less polar_swing */
    GEODESIC_Q_R, /* the integral of Upsilon_r */
    WHOLE_TURNS,  /* taken out of PHASE */
    EQUATORIAL_SIZE,
    IOTA = EQUATORIAL_SIZE,
    POLAR_PHASE, /* q_z or psi_z */
    POLAR_TURNS,
    SWING_SIGN, /* the sign of x at the start of the step */
    GENERIC_SIZE
};
_Static_assert((int)GENERIC_SIZE <= ODE_MAX_SIZE, "the solver must have room for every variable");

typedef struct {
    motion base;
    const run_plan *plan;
    const kerrnit_force *force;
    kerrnit_domain domain;
    double eps;
    bool inclined, generic, tetrad;
    double q_r0;
} osculating_motion;

/* The rates of the action-angle equations for x = 1, and of both generic formulations. */
bool equatorial_rates(void *context, const double *y, double *dy);
bool generic_rates(void *context, const double *y, double *dy);

/* The rates of ALPHA and BETA, from those of e and of e times the radial phase. */
static inline void move_eccentricity_vector(const double *y, double e, double e_rate,
                                            double e_phase_rate, double *dy) {
    const double along = e > 0 ? y[ALPHA] / e : 1, across = e > 0 ? y[BETA] / e : 0;
    dy[ALPHA] = along * e_rate - across * e_phase_rate;
    dy[BETA] = across * e_rate + along * e_phase_rate;
}

static inline double eccentricity_of(const double *y) {
    return sqrt(y[ALPHA] * y[ALPHA] + y[BETA] * y[BETA]);
}

static inline kerrnit_orbit elements_of(const osculating_motion *self, const double *y) {
    return (kerrnit_orbit){self->plan->start.a, y[SEMI_LATUS], eccentricity_of(y),
                           self->inclined ? cos(y[IOTA]) : 1};
}

bool osculating_orbit_of(const osculating_motion *self, const double *y, generic_orbit *orbit);

/* Of an equatorial start, straight from the force. */
kerrnit_status osculating_start_rates(const run_plan *plan, phase_rates *rates,
                                      kerrnit_error *error);

#endif
