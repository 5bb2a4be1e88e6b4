/* A run: a method's equations, advanced step by step up to the first stop. On the way it may jump:
   a step is then cut short, and the next starts from the changed state. */
#ifndef KERRNIT_ONLINE_INSPIRAL_RUN_H
#define KERRNIT_ONLINE_INSPIRAL_RUN_H

#include "online/motion/motion.h"

/* One step of the solver, cut short if the run stops or jumps in it. */
typedef struct {
    ode_dense dense; /* only if it was asked for, or the step is cut short */
    double end[ODE_MAX_SIZE];
    bool ends_in_jump;
} segment;

/* A twin orbit, the start's frequencies, the motion's own, continued terms, and the stop. */
enum { RUN_WARNING_LIMIT = 5 };

struct kerrnit_inspiral {
    run_plan plan;
    bool keep_steps;

    kerrnit_inspiral_info info;
    motion *motion;
    ode_solver solver;
    stop_poll interruption;

    size_t segments; /* so far */
    segment latest;
    bool latest_is_dense;
    segment *kept; /* all of them, with keep_steps */
    size_t kept_capacity;

    size_t rows_read;
    bool read_to_end;
    size_t warning_count;
    char warnings[RUN_WARNING_LIMIT][256];
    char force_warning[320]; /* a copy, as it may be asked for after the force is closed */
};

typedef struct {
    int clock_index;
    double time;
} run_moment;

/* Starts a run that is all zeros but for its plan and keep_steps. The start's frequencies cost
   extra. End the run after a failure too; that leaves the plan open. */
kerrnit_status run_begin(kerrnit_inspiral *run, bool needs_frequencies, kerrnit_error *error);
void run_end(kerrnit_inspiral *run);

/* Makes the run keep all of its steps. If some are gone, it starts again. */
kerrnit_status run_keep_steps(kerrnit_inspiral *run, kerrnit_error *error);

/* Takes the next step of a run that has not stopped. It is dense if it reaches `wanted`, which may
   be NULL. */
kerrnit_status run_advance(kerrnit_inspiral *run, const run_moment *wanted, kerrnit_error *error);

/* A whole run, for its end alone. */
kerrnit_status run_whole(const run_plan *plan, bool needs_frequencies, kerrnit_state *last,
                         kerrnit_inspiral_info *info, kerrnit_error *error);

/* The state at y, for the plan's orbit. */
kerrnit_state run_state(kerrnit_inspiral *run, const double *y);

/* Turns results for the plan's orbit into those for the user's, or back. Either may be NULL. */
void run_mirror(const kerrnit_inspiral *run, size_t count, kerrnit_state *states,
                kerrnit_point *points);

/* The results at y, for the user's orbit and not its mirror image. Either may be NULL. */
void run_results(kerrnit_inspiral *run, const double *y, kerrnit_clock clock, kerrnit_state *state,
                 kerrnit_point *point);

/* The same at the end of a run that has stopped. */
void run_last_results(kerrnit_inspiral *run, kerrnit_clock clock, kerrnit_state *state,
                      kerrnit_point *point);

/* Refuses a run that has failed. */
kerrnit_status run_check_usable(const kerrnit_inspiral *run, kerrnit_error *error);

/* Reports a failure of the method since the last call, such as a damaged table, and takes note of
   the force's warning. */
kerrnit_status run_fault(kerrnit_inspiral *run, kerrnit_error *error);

#endif
