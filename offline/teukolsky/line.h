/* Solves a batch of modes of one line: their harmonics, their radial functions and their source
   integrals. The lanes differ in n, and share every step and every point of the orbit. */
#ifndef KERRNIT_OFFLINE_TEUKOLSKY_LINE_H
#define KERRNIT_OFFLINE_TEUKOLSKY_LINE_H

#include "offline/teukolsky/inclined_source.h"

typedef struct {
    source_orbit *orbit;
    int samples; /* if not 0, the parts are also kept at s = 2 pi i / samples, up to pi */
    /* A Taylor step may err by this many epsilon. That error is smooth, so it cancels with the
       integrand, and changes each mode by a small share of itself. */
    double leeway;
    radial_equation equation;
    spherical_basis basis;
    polar_workspace polar;

    /* The latest batch. */
    spheroidal_batch harmonics;
    source_parts *sampled[SIDES];
    lane_mask exponent[SIDES]; /* as radial_solve gives it */
    cplx C[SIDES];             /* of those radial functions; 0 where it is lost in rounding */
    lanes doubt[SIDES];        /* how far the working precision may have moved C */

    int capacity; /* in points */
    struct line_point *points;
    radial_value *values[SIDES];
    real *height;
    double *weights;
} line_solver;

#define line_solver_create PRECISE(line_solver_create)
#define line_solver_destroy PRECISE(line_solver_destroy)
#define line_solver_solve PRECISE(line_solver_solve)

/* `samples` is even. NULL if memory runs out. */
line_solver *line_solver_create(source_orbit *orbit, int samples, double leeway);
void line_solver_destroy(line_solver *solver);

/* False if the modes are past the solver's limits, or memory runs out. */
bool line_solver_solve(line_solver *solver, const mode_batch *batch);

#endif
