#include "online/inspiral/trajectory.h"

#include "online/inspiral/run.h"

kerrnit_status trajectory_open(kerrnit_inspiral *run, trajectory *path, kerrnit_error *error) {
    const run_plan *plan = &run->plan;
    *path = (trajectory){plan->a, plan->direction, plan->t_end, 0, plan->interruption, run};
    if (plan->method == KERRNIT_OSCULATING)
        return KERRNIT_OK;
    TRY(run_keep_steps(run, error));
    TRY(kerrnit_inspiral_finish(run, NULL, error));
    path->steps = run->segments > 0 ? run->segments : 1;
    return KERRNIT_OK;
}

double trajectory_time_after(const trajectory *path, size_t steps) {
    const kerrnit_inspiral *run = path->run;
    if (steps == 0 || run->segments == 0)
        return 0;
    return run->kept[steps - 1].end[run->motion->clock_index[KERRNIT_TIME]];
}

kerrnit_status trajectory_states(const trajectory *path, size_t count, const double *times,
                                 kerrnit_state *states, kerrnit_error *error) {
    return kerrnit_inspiral_evaluate(path->run, KERRNIT_TIME, count, times, states, NULL, NULL,
                                     error);
}

kerrnit_status trajectory_points(const trajectory *path, size_t *count, const double *times,
                                 kerrnit_point *points, kerrnit_error *error) {
    return kerrnit_inspiral_evaluate(path->run, KERRNIT_TIME, *count, times, NULL, points, count,
                                     error);
}

kerrnit_orbit trajectory_latest_orbit(const trajectory *path) {
    kerrnit_state state;
    run_results(path->run, path->run->latest.end, KERRNIT_TIME, &state, NULL);
    return (kerrnit_orbit){path->a, state.p, state.e, state.x};
}
