/* A run: a method's equations, advanced step by step up to the first stop. */
#ifndef KERRNIT_ONLINE_INSPIRAL_RUN_H
#define KERRNIT_ONLINE_INSPIRAL_RUN_H

#include "common/threads/stop_poll.h"
#include "online/inspiral/motion.h"

/* One step of the solver, cut short if the run stops in it. */
typedef struct {
    ode_dense dense; /* only if it was asked for, or the run stops here */
    double end[ODE_MAX_SIZE];
} segment;

struct kerrnit_inspiral {
    kerrnit_inspiral_parameters parameters; /* with the start found, and the defaults resolved */
    kerrnit_inspiral_info info;
    motion *motion;
    ode_solver solver;
    stop_poll interruption;
    double direction; /* of time: 1 or -1 */

    size_t segments; /* so far */
    segment latest;
    bool latest_is_dense;
    segment *kept; /* all of them, with keep_steps */
    size_t kept_capacity;

    size_t rows_read;
    bool read_to_end;
    char warnings[2][256];
};

typedef struct {
    int clock_index;
    double time;
} run_moment;

/* Takes the next step of a run that has not stopped. It is dense if it reaches `wanted`, which may
   be NULL. */
kerrnit_status run_advance(kerrnit_inspiral *run, const run_moment *wanted, kerrnit_error *error);

/* kerrnit_inspiral_final, which also gives the stop without the cost of `info`. */
kerrnit_status run_whole(const kerrnit_inspiral_parameters *parameters, kerrnit_state *last,
                         kerrnit_stop *stop, kerrnit_inspiral_info *info, kerrnit_error *error);

/* The results at y. Either may be NULL. */
void run_results(kerrnit_inspiral *run, const double *y, kerrnit_clock clock, kerrnit_state *state,
                 kerrnit_point *point);

/* Reports a failure of the method since the last call, such as a damaged table. */
kerrnit_status run_fault(kerrnit_inspiral *run, kerrnit_error *error);

#endif
