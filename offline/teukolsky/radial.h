/* The homogeneous radial solutions. P is Delta^2 times Teukolsky's function for s = +2. With
   K = (r^2 + a^2) omega - a m and a phase theta whose derivative is K / Delta,

       P = exp(-i theta) y           on the inner side, which is regular on the horizon,
       P = exp(+i theta) Delta^2 y   on the outer side, which is outgoing at infinity,

   and on each, Delta y'' + (g Delta' + 2 i sigma K) y' + (i h omega r - nu) y = 0. A position is
   its height, r - r+. The lanes share m. They differ in Lambda, and may differ in omega, if it has
   one sign and runs in order from the first lane to the last. */
#ifndef KERRNIT_OFFLINE_TEUKOLSKY_RADIAL_H
#define KERRNIT_OFFLINE_TEUKOLSKY_RADIAL_H

#include "offline/precision/real.h"
#include "offline/teukolsky/batch.h"

enum { TAYLOR_LIMIT = 160 };

#define FINEST_EPSILON (EXTENDED ? EXTENDED_EPSILON : DOUBLE_EPSILON)

typedef struct {
    real r_plus, gap, a;   /* gap = r+ - r- */
    real omega, K_horizon; /* K at r+ */
    real Lambda;
    int m;
    bool skips_horizon; /* the inner solution may then have any scale */
    double epsilon;     /* the relative size of the terms that are dropped */
    /* The same within a Taylor step: on the way to the orbit, and across it. */
    double approach_epsilon, crossing_epsilon;
    real reciprocals[TAYLOR_LIMIT + 2]; /* 1 / k */
    /* k! and its inverse, with k! scaled down so that no derivative overflows before y does. */
    double factorials[TAYLOR_LIMIT + 2], inverse_factorials[TAYLOR_LIMIT + 2];
} radial_equation;

typedef struct {
    cplx y, slope;
} radial_value;

#define radial_solve PRECISE(radial_solve)

/* Gives y and dy/dr at `count` ascending positions, which are packed in lanes. Multiplied by
   2^exponent, y tends to K_horizon on the horizon, or to r^-5 at infinity. That factor of K
   keeps the solution finite at the superradiant bound and for static modes. For omega = 0 the outer
   side's scale is arbitrary. Returns about by what factor rounding grew in that scale, or 0. */
double radial_solve(const radial_equation *equation, int side, int count, const real *height,
                    radial_value *values, lane_mask *exponent);

#endif
