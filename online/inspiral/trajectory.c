#include "online/inspiral/trajectory.h"

#include "online/inspiral/run.h"
#include "online/motion/averaged_flow.h"

kerrnit_status trajectory_open(kerrnit_inspiral *run, trajectory *path, kerrnit_error *error) {
    const run_plan *plan = &run->plan;
    *path = (trajectory){.a = plan->start.a,
                         .sense = plan->sense,
                         .direction = plan->direction,
                         .t_end = plan->t_end,
                         .interruption = plan->interruption,
                         .run = run};
    if (plan->method == KERRNIT_OSCULATING)
        return KERRNIT_OK;
    TRY(run_keep_steps(run, error));
    TRY(kerrnit_inspiral_finish(run, NULL, error));
    path->steps = run->segments > 0 ? run->segments : 1;
    for (size_t step = 0; step < run->segments; step++)
        path->breaks += run->kept[step].ends_in_jump;
    return KERRNIT_OK;
}

double trajectory_time_after(const trajectory *path, size_t steps) {
    const kerrnit_inspiral *run = path->run;
    if (steps == 0 || run->segments == 0)
        return 0;
    return run->kept[steps - 1].end[TIME];
}

/* One variable, over the fraction `used` of a step. */
static void find_powers(const segment *step, int variable, double used,
                        double powers[STEP_POWERS]) {
    _Static_assert((int)STEP_POWERS == ODE_DENSE_TERMS, "a step is the solver's dense output");
    ode_dense_powers(&step->dense, variable, powers);
    double power = 1;
    for (int k = 1; k < STEP_POWERS; k++)
        powers[k] *= power *= used;
}

void trajectory_step_at(const trajectory *path, size_t index, trajectory_step *step) {
    const segment *kept = &path->run->kept[index];
    const double used = ode_dense_solve(&kept->dense, TIME, kept->end[TIME]);
    find_powers(kept, TIME, used, step->t);
    for (int element = 0; element < ELEMENT_COUNT; element++)
        find_powers(kept, element, used, step->elements[element]);
    double phi[STEP_POWERS], z[STEP_POWERS], r[STEP_POWERS];
    find_powers(kept, PHI_PHI, used, phi);
    find_powers(kept, PHI_Z, used, z);
    find_powers(kept, PHI_R, used, r);
    for (int k = 0; k < STEP_POWERS; k++)
        step->phases[k] = (triple){phi[k], z[k], r[k]};
}

trajectory_break trajectory_break_at(const trajectory *path, size_t index) {
    const segment *kept = path->run->kept;
    size_t steps = 0;
    for (size_t passed = 0; passed <= index; steps++)
        passed += kept[steps].ends_in_jump;
    return (trajectory_break){steps, run_state(path->run, kept[steps - 1].end),
                              run_state(path->run, kept[steps].dense.term[0])};
}

kerrnit_status trajectory_states(const trajectory *path, size_t count, const double *times,
                                 kerrnit_state *states, kerrnit_error *error) {
    TRY(kerrnit_inspiral_evaluate(path->run, KERRNIT_TIME, count, times, states, NULL, NULL,
                                  error));
    run_mirror(path->run, count, states, NULL);
    return KERRNIT_OK;
}

kerrnit_status trajectory_next(const trajectory *path, size_t *count, const double *times,
                               kerrnit_state *states, kerrnit_point *points, kerrnit_error *error) {
    TRY(kerrnit_inspiral_evaluate(path->run, KERRNIT_TIME, *count, times, states, points, count,
                                  error));
    run_mirror(path->run, *count, states, points);
    return KERRNIT_OK;
}

kerrnit_orbit trajectory_latest_orbit(const trajectory *path) {
    const kerrnit_state state = run_state(path->run, path->run->latest.end);
    return (kerrnit_orbit){path->a, state.p, state.e, state.x};
}
