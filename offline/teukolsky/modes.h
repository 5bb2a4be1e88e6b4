/* Solves modes that share m and n, with consecutive j in the lanes: their harmonics, their radial
   functions around the orbit, and their factors C. The self-force needs all j of one frequency at
   once. Sums over the orbit use line.h instead. */
#ifndef KERRNIT_OFFLINE_TEUKOLSKY_MODES_H
#define KERRNIT_OFFLINE_TEUKOLSKY_MODES_H

#include "offline/teukolsky/source.h"

/* What depends on (m, n) and the grid alone, with one point in each lane. */
typedef struct {
    cplx orbital_phase;                  /* exp(i m phi - i omega t) on the way out */
    cplx radial_phase;                   /* exp(i theta) */
    cplx weights[SIDES][SOURCE_WEIGHTS]; /* as source_weights, but of y and y' */
} source_points;

typedef struct {
    source_orbit *orbit;
    int grid_unit;  /* every grid's count is a multiple of this */
    int expected_j; /* grids are chosen for at least this j, so that batches can share one */
    radial_equation equation;
    spherical_basis basis;

    /* The latest batch. */
    int m, n;
    const source_grid *grid;
    spheroidal_batch harmonics;
    radial_value *values[SIDES]; /* at each point of the grid */
    lane_mask exponent[SIDES];
    cplx C[SIDES]; /* of those values; 0 where it is lost in rounding */

    int capacity; /* in points */
    real *height;
    source_points *points;
} mode_solver;

/* P and its images under D = d/dr + i K / Delta. */
typedef struct {
    cplx P[4];
} radial_jet;

#define mode_solver_create PRECISE(mode_solver_create)
#define mode_solver_destroy PRECISE(mode_solver_destroy)
#define mode_solver_solve PRECISE(mode_solver_solve)
#define mode_solver_jet PRECISE(mode_solver_jet)

mode_solver *mode_solver_create(source_orbit *orbit, double epsilon);
void mode_solver_destroy(mode_solver *solver);

/* False if the modes are past the solver's limits, or memory runs out. */
bool mode_solver_solve(mode_solver *solver, int first_j, int m, int n);

/* `factor` times the latest batch's jet at a point of its grid. */
void mode_solver_jet(const mode_solver *solver, int side, int point, const cplx *factor,
                     radial_jet *jet);

#endif
