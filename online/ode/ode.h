/* An adaptive Runge-Kutta solver of order 8 for small autonomous systems: DOP853, of Hairer,
   Norsett and Wanner, Solving Ordinary Differential Equations I, section II.10. GSL's solvers have
   no dense output, which exact stops and evenly spaced rows need. It allocates nothing. */
#ifndef KERRNIT_ONLINE_ODE_ODE_H
#define KERRNIT_ONLINE_ODE_ODE_H

#include <stdbool.h>
#include <stddef.h>

enum { ODE_MAX_SIZE = 16, ODE_STAGES = 16, ODE_DENSE_TERMS = 8 };

typedef struct {
    int size; /* up to 8 is fastest */

    /* Writes dy/ds. False refuses the point, which shortens the step; so do non-finite rates. */
    bool (*rates)(void *context, const double *y, double *dy);
    void *context;

    /* A step may err by tolerance * (absolute[i] + relative[i] |y[i]|), in the root of the sum of
       squares. A component with both at 0 is not controlled. */
    double absolute[ODE_MAX_SIZE], relative[ODE_MAX_SIZE];
    double amplification; /* what cancellation adds to the rates' rounding, as a multiple of it */
    double max_step;      /* 0 for no limit */
    /* Whether steps keep only four bits. Nearby runs then take the same steps, so that their
       differences are smooth even where the rates have kinks. */
    bool rounds_steps;
} ode_system;

typedef enum {
    ODE_OK,
    ODE_REFUSED, /* the system refuses every step, however short */
    ODE_STALLED  /* no step is short enough to meet the tolerance */
} ode_status;

typedef struct {
    const ode_system *system;
    double tolerance;
    double step, next_step; /* signed: the last one taken, and the next to try */
    size_t steps, evaluations;
    double y[ODE_MAX_SIZE], before[ODE_MAX_SIZE]; /* the ends of the last step */
    double change[ODE_MAX_SIZE];                  /* their difference, before rounding */
    double carry[ODE_MAX_SIZE];                   /* what rounding has dropped from y */
    double rate[ODE_MAX_SIZE];                    /* at y */
    double stage[ODE_STAGES][ODE_MAX_SIZE];
} ode_solver;

/* The solution along one step, as a polynomial of degree 7 in the fraction of the step. */
typedef struct {
    double term[ODE_DENSE_TERMS][ODE_MAX_SIZE];
} ode_dense;

/* The sign of first_step is the direction. False if the system refuses y. */
bool ode_start(ode_solver *solver, const ode_system *system, const double *y, double tolerance,
               double first_step);

/* Takes one step that meets the tolerance. */
ode_status ode_step(ode_solver *solver);

/* Goes on from another state, which may be a changed solver->y, with the same step. False if the
 * system refuses it. */
bool ode_restart(ode_solver *solver, const double *y);

/* The dense output of the last step, for three more evaluations. If the system refuses one, this
   returns false and takes the step back, to be tried again shorter. */
bool ode_interpolate(ode_solver *solver, ode_dense *dense);

/* Writes all ODE_MAX_SIZE components. */
void ode_dense_state(const ode_dense *dense, double fraction, double *y);

/* One component's coefficients, of the powers of the fraction. */
void ode_dense_powers(const ode_dense *dense, int component, double powers[ODE_DENSE_TERMS]);

/* The fraction at which a monotonic component has `value`, limited to [0, 1]. */
double ode_dense_solve(const ode_dense *dense, int component, double value);

#endif
