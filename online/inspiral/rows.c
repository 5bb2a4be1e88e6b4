/* Reads a run's results: at the solver's steps, on an even grid, or at any times. */
#include <math.h>
#include <string.h>

#include "online/inspiral/run.h"

static kerrnit_status check_usable(const kerrnit_inspiral *run, kerrnit_clock clock,
                                   kerrnit_error *error) {
    TRY(run_check_usable(run, error));
    if (clock != KERRNIT_TIME && clock != KERRNIT_MINO_TIME)
        return bad_input(error, "clock = %d is not a kerrnit_clock", (int)clock);
    return KERRNIT_OK;
}

/* The step that holds `time`, which is not past the latest step's end, or NULL if it is gone. Of
   two that are kept and meet there, it is the earlier. */
static const segment *segment_at(const kerrnit_inspiral *run, int clock, double time) {
    const double into_latest = run->plan.direction * (time - run->latest.dense.term[0][clock]);
    if (run->latest_is_dense && (run->kept ? into_latest > 0 : into_latest >= 0))
        return &run->latest;
    if (!run->kept)
        return NULL;
    size_t low = 0, high = run->segments - 1;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (run->plan.direction * (run->kept[middle].end[clock] - time) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return &run->kept[low];
}

/* Advances to `time` and gives the results there, unless it is past the end. */
static kerrnit_status results_at(kerrnit_inspiral *run, kerrnit_clock clock, double time,
                                 kerrnit_state *state, kerrnit_point *point, bool *past_end,
                                 kerrnit_error *error) {
    const int index = CLOCKS + (int)clock;
    if (!(run->plan.direction * time >= 0))
        return bad_input(error, "the time %.15g is not in the run, which goes %s from 0", time,
                         run->plan.direction > 0 ? "forwards" : "backwards");
    while (!run->info.stop && run->plan.direction * (time - run->latest.end[index]) > 0)
        TRY(run_advance(run, &(run_moment){index, time}, error));
    *past_end = run->plan.direction * (time - run->latest.end[index]) > 0;
    if (*past_end)
        return KERRNIT_OK;
    if (run->info.stop && time == run->latest.end[index]) {
        run_last_results(run, clock, state, point);
        return KERRNIT_OK;
    }
    double y[ODE_MAX_SIZE];
    memcpy(y, run->motion->start, sizeof y);
    if (time != 0) {
        const segment *step = segment_at(run, index, time);
        if (!step)
            return bad_input(
                error, "the time %.15g has passed: give times in order, or keep the steps", time);
        ode_dense_state(&step->dense, ode_dense_solve(&step->dense, index, time), y);
        y[index] = time;
    }
    run_results(run, y, clock, state, point);
    return KERRNIT_OK;
}

kerrnit_status kerrnit_inspiral_evaluate(kerrnit_inspiral *run, kerrnit_clock clock, size_t count,
                                         const double *times, kerrnit_state *states,
                                         kerrnit_point *points, size_t *done,
                                         kerrnit_error *error) {
    TRY(check_usable(run, clock, error));
    size_t row = 0;
    for (; row < count; row++) {
        bool past_end;
        TRY(check_stop(&run->interruption, "the run", error));
        TRY(results_at(run, clock, times[row], states ? states + row : NULL,
                       points ? points + row : NULL, &past_end, error));
        if (past_end && !done)
            return bad_input(error, "the time %.15g is past the run's end, at %.15g", times[row],
                             run->latest.end[CLOCKS + clock]);
        if (past_end)
            break;
    }
    if (done)
        *done = row;
    return run_fault(run, error);
}

static kerrnit_status next_step_row(kerrnit_inspiral *run, kerrnit_clock clock,
                                    kerrnit_state *state, kerrnit_point *point,
                                    kerrnit_error *error) {
    const size_t row = run->rows_read;
    if (row > run->segments)
        TRY(run_advance(run, NULL, error));
    if (row > 0 && row < run->segments && !run->kept)
        return bad_input(error, "step %zu has passed: read a run first, or keep its steps", row);
    run->read_to_end = run->info.stop && row == run->segments;
    if (run->read_to_end)
        run_last_results(run, clock, state, point);
    else
        run_results(run,
                    row == 0               ? run->motion->start
                    : row == run->segments ? run->latest.end
                                           : run->kept[row - 1].end,
                    clock, state, point);
    return KERRNIT_OK;
}

/* A row that falls within rounding of the end gives way to the end's own row. */
static kerrnit_status next_grid_row(kerrnit_inspiral *run, kerrnit_clock clock, double spacing,
                                    kerrnit_state *state, kerrnit_point *point,
                                    kerrnit_error *error) {
    const double distance = (double)run->rows_read * spacing;
    bool past_end;
    TRY(results_at(run, clock, run->plan.direction * distance, state, point, &past_end, error));
    const double end = fabs(run->latest.end[CLOCKS + clock]);
    run->read_to_end = run->info.stop && distance >= end * (1 - 4e-16);
    if (run->read_to_end)
        run_last_results(run, clock, state, point);
    return KERRNIT_OK;
}

kerrnit_status kerrnit_inspiral_read(kerrnit_inspiral *run, kerrnit_clock clock, double spacing,
                                     size_t capacity, kerrnit_state *states, kerrnit_point *points,
                                     size_t *count, kerrnit_error *error) {
    *count = 0;
    TRY(check_usable(run, clock, error));
    if (!(spacing >= 0 && isfinite(spacing)))
        return bad_input(error, "the spacing %g is out of range: need a finite one above 0",
                         spacing);
    for (; *count < capacity && !run->read_to_end; ++*count, run->rows_read++) {
        kerrnit_state *state = states ? states + *count : NULL;
        kerrnit_point *point = points ? points + *count : NULL;
        TRY(check_stop(&run->interruption, "the run", error));
        TRY(spacing > 0 ? next_grid_row(run, clock, spacing, state, point, error)
                        : next_step_row(run, clock, state, point, error));
    }
    return run_fault(run, error);
}
