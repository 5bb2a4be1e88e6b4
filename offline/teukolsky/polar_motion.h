/* An orbit's polar motion, in double-double: z = cos(theta) = z_max cos(psi), where
   (d psi / d lambda)^2 = ell^2 + beta sin(theta)^2, with ell = L / x and beta = a^2 (1 - E^2). */
#ifndef KERRNIT_OFFLINE_TEUKOLSKY_POLAR_MOTION_H
#define KERRNIT_OFFLINE_TEUKOLSKY_POLAR_MOTION_H

#include "offline/precision/dd.h"

enum { POLAR_TERMS = 24, POLAR_GRID_UNIT = 4, POLAR_POINTS_LIMIT = 1024 };

/* Points of the motion, one in each lane. */
typedef struct {
    dd z, sin_theta, z_rate; /* the last is -dz / dlambda */
    dd weight;               /* in a mean over Mino time */
    /* exp(i phi) is `direction` times exp(2 pi i node). Only the first jumps at a pole. */
    dd direction[2], node;
    dd q_z, delay; /* in turns, and the oscillating part of t over 2 pi */
} polar_points;

typedef struct {
    double x;
    dd z2_max; /* 1 - x^2 */

    dd ell, beta, upsilon;
    dd t_rate,
        phi_rate; /* its mean additions to dt / dlambda and dphi / dlambda, of order z2_max */

    /* The rates of lambda, t and the node in psi, as means and series in 2 psi. */
    dd series[3][POLAR_TERMS];
    polar_points *grids[POLAR_POINTS_LIMIT / POLAR_GRID_UNIT];
} polar_motion;

/* From x and z2_max, with the rest zeros. eta is 1 - E^2. */
void polar_motion_solve(polar_motion *self, double a, const dd *eta, const dd *ell);
void polar_motion_release(polar_motion *self);

/* The `count` midpoints of 0 < psi < pi, a multiple of POLAR_GRID_UNIT, kept for later calls. None
   is at a pole. NULL if there are too many. */
const polar_points *polar_motion_grid(polar_motion *self, int count);

#endif
