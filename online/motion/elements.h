/* Between a run's elements and the geodesic that has them, for every method. */
#ifndef KERRNIT_ONLINE_MOTION_ELEMENTS_H
#define KERRNIT_ONLINE_MOTION_ELEMENTS_H

#include "online/plan/plan.h"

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
