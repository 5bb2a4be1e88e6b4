#include "online/inspiral/run.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/math/root.h"
#include "common/text/words.h"
#include "online/inspiral/parameters.h"

enum { AVERAGED_STEP_LIMIT = 100000, KEPT_STEP_LIMIT = 4000000 };
static const double osculating_step_limit = 1e10;

/* Each stop's margin, which is negative past it. */
static void find_margins(const kerrnit_inspiral *run, const double *y,
                         double margins[KERRNIT_STOP_ERROR]) {
    const kerrnit_inspiral_parameters *given = &run->parameters;
    const motion_margins edges = run->motion->methods->margins(run->motion, y);
    margins[KERRNIT_STOP_T_END] =
        run->direction * (given->t_end - y[run->motion->clock_index[KERRNIT_TIME]]);
    margins[KERRNIT_STOP_P_END] =
        given->p_end > 0 ? run->direction * (edges.p - given->p_end) : INFINITY;
    margins[KERRNIT_STOP_SEPARATRIX] = edges.separatrix;
    margins[KERRNIT_STOP_DOMAIN] = edges.domain;
    margins[KERRNIT_STOP_BREAKDOWN] = edges.breakdown;
}

static void stop_run(kerrnit_inspiral *run, kerrnit_stop stop) {
    run->info.stop = stop;
    if (stop == KERRNIT_STOP_T_END)
        run->latest.end[run->motion->clock_index[KERRNIT_TIME]] = run->parameters.t_end;
    if (stop != KERRNIT_STOP_DOMAIN && stop != KERRNIT_STOP_BREAKDOWN)
        return;
    kerrnit_state last;
    run_results(run, run->latest.end, KERRNIT_TIME, &last, NULL);
    char *warning = run->warnings[run->info.twin_orbit];
    snprintf(warning, sizeof *run->warnings,
             "the run stopped early, at p = %.8g and e = %.6g: ", last.p, last.e);
    if (stop == KERRNIT_STOP_DOMAIN)
        append(warning, sizeof *run->warnings, "it reached the edge of the %s's domain",
               run->parameters.tables ? "table" : "force");
    else
        append(warning, sizeof *run->warnings,
               "averaging breaks down, as the second-order terms are no longer a correction");
}

typedef struct {
    const kerrnit_inspiral *run;
    kerrnit_stop stop;
} crossing;

static double margin_along_step(void *context, double fraction) {
    const crossing *self = context;
    double y[ODE_MAX_SIZE], margins[KERRNIT_STOP_ERROR];
    ode_dense_state(&self->run->latest.dense, fraction, y);
    find_margins(self->run, y, margins);
    return margins[self->stop];
}

/* Cuts the latest step at the first of the stops that it crossed. */
static void stop_within_step(kerrnit_inspiral *run, const double margins[KERRNIT_STOP_ERROR]) {
    double earliest = INFINITY;
    kerrnit_stop first = KERRNIT_STOP_NONE;
    for (kerrnit_stop stop = KERRNIT_STOP_T_END; stop < KERRNIT_STOP_ERROR; stop++) {
        if (!(margins[stop] < 0))
            continue;
        crossing edge = {run, stop};
        const root_point before = {0, margin_along_step(&edge, 0)}, after = {1, margins[stop]};
        const double fraction =
            before.f > 0 ? find_root(margin_along_step, &edge, before, after, 2e-15).x : 0;
        if (fraction < earliest) {
            earliest = fraction;
            first = stop;
        }
    }
    ode_dense_state(&run->latest.dense, earliest, run->latest.end);
    stop_run(run, first);
}

kerrnit_status run_fault(kerrnit_inspiral *run, kerrnit_error *error) {
    const motion_methods *methods = run->motion->methods;
    return methods->fault ? methods->fault(run->motion, error) : KERRNIT_OK;
}

static kerrnit_status report_stuck(kerrnit_inspiral *run, const char *cause, kerrnit_error *error) {
    TRY(run_fault(run, error));
    kerrnit_state last;
    run_results(run, run->latest.end, KERRNIT_TIME, &last, NULL);
    return failure(error, "the run cannot go on from t = %.10g, p = %.10g, e = %.10g: %s", last.t,
                   last.p, last.e, cause);
}

static kerrnit_status take_step(kerrnit_inspiral *run, kerrnit_error *error) {
    ode_solver *solver = &run->solver;
    motion *method = run->motion;
    const kerrnit_inspiral_parameters *given = &run->parameters;
    if ((double)solver->steps >= (given->force ? osculating_step_limit : AVERAGED_STEP_LIMIT))
        return report_stuck(run, "it has reached the limit of solver steps", error);
    TRY(check_stop(&run->interruption, "the run", error));
    if (method->methods->rebase && method->methods->rebase(method, solver->y))
        ode_refresh(solver);
    if (method->methods->reach)
        solver->next_step =
            run->direction *
            fmin(fabs(solver->next_step),
                 method->methods->reach(method, solver->y, solver->rate, run->direction));
    const ode_status status = ode_step(solver);
    if (status == ODE_OK && fabs(solver->step) > 1e-13 * method->first_step)
        return KERRNIT_OK;
    return report_stuck(run,
                        status == ODE_STALLED ? "no step meets the tolerance"
                                              : "its equations are singular or not finite there",
                        error);
}

static kerrnit_status keep_latest(kerrnit_inspiral *run, kerrnit_error *error) {
    if (run->segments == KEPT_STEP_LIMIT)
        return bad_input(error, "a run keeps at most %d steps; read it in order instead",
                         KEPT_STEP_LIMIT);
    if (run->segments == run->kept_capacity) {
        const size_t capacity = 2 * run->kept_capacity + 32;
        segment *grown = realloc(run->kept, capacity * sizeof *grown);
        if (!grown)
            return out_of_memory(error);
        run->kept = grown;
        run->kept_capacity = capacity;
    }
    run->kept[run->segments] = run->latest;
    return KERRNIT_OK;
}

static kerrnit_status advance(kerrnit_inspiral *run, const run_moment *wanted,
                              kerrnit_error *error) {
    double margins[KERRNIT_STOP_ERROR];
    bool crossed = false;
    do {
        TRY(take_step(run, error));
        find_margins(run, run->solver.y, margins);
        crossed = false;
        for (kerrnit_stop stop = KERRNIT_STOP_T_END; stop < KERRNIT_STOP_ERROR; stop++)
            crossed = crossed || margins[stop] < 0;
        const bool reached =
            wanted && run->direction * (run->solver.y[wanted->clock_index] - wanted->time) >= 0;
        run->latest_is_dense = crossed || reached || run->parameters.keep_steps;
    } while (run->latest_is_dense && !ode_interpolate(&run->solver, &run->latest.dense));
    memcpy(run->latest.end, run->solver.y, sizeof run->latest.end);
    if (crossed)
        stop_within_step(run, margins);
    if (run->parameters.keep_steps)
        TRY(keep_latest(run, error));
    run->segments++;
    return run_fault(run, error);
}

kerrnit_status run_advance(kerrnit_inspiral *run, const run_moment *wanted, kerrnit_error *error) {
    const kerrnit_status status = advance(run, wanted, error);
    if (status != KERRNIT_OK && status != KERRNIT_INTERRUPTED)
        run->info.stop = KERRNIT_STOP_ERROR;
    return status;
}

void run_results(kerrnit_inspiral *run, const double *y, kerrnit_clock clock, kerrnit_state *state,
                 kerrnit_point *point) {
    motion *method = run->motion;
    const double t = y[method->clock_index[KERRNIT_TIME]];
    if (state) {
        *state = (kerrnit_state){.t = t, .lambda = y[method->clock_index[KERRNIT_MINO_TIME]]};
        method->methods->state(method, y, state);
    }
    if (point) {
        *point = (kerrnit_point){.t = t};
        method->methods->point(method, y, clock, point);
    }
}

/* A start on an edge, give or take rounding, may still move inwards. */
static void stop_if_at_end(kerrnit_inspiral *run) {
    double margins[KERRNIT_STOP_ERROR];
    find_margins(run, run->latest.end, margins);
    for (kerrnit_stop stop = KERRNIT_STOP_T_END; !run->info.stop && stop < KERRNIT_STOP_ERROR;
         stop++)
        if (margins[stop] <= (stop <= KERRNIT_STOP_P_END ? 0 : -1e-9))
            stop_run(run, stop);
}

static kerrnit_status begin(kerrnit_inspiral *run, bool needs_frequencies, kerrnit_error *error) {
    kerrnit_inspiral_parameters *given = &run->parameters;
    bool twin_orbit = false;
    run->interruption = (stop_poll){.should_stop = given->should_stop, .context = given->context};
    TRY(parameters_check_shared(given, error));
    TRY(parameters_find_start(given, &twin_orbit, error));
    const bool osculating = given->method == KERRNIT_OSCULATING;
    TRY((osculating ? osculating_motion_open : averaged_motion_open)(given, &run->motion, error));
    motion_frequencies frequencies = {NAN, NAN};
    if (needs_frequencies)
        TRY((osculating ? osculating_start_frequencies
                        : averaged_start_frequencies)(given, &frequencies, error));
    run->info = (kerrnit_inspiral_info){
        .method = given->method,
        .initial = given->initial,
        .formulation = given->formulation,
        .tolerance = given->tolerance > 0 ? given->tolerance : run->motion->default_tolerance,
        .inclined = fabs(given->x0) < 1,
        .a = run_spin(given),
        .p0 = given->p0,
        .e0 = given->e0,
        .x0 = given->x0,
        .omega_r0 = frequencies.omega_r,
        .omega_phi0 = frequencies.omega_phi,
        .twin_orbit = twin_orbit};
    if (twin_orbit)
        snprintf(run->warnings[0], sizeof *run->warnings,
                 "two orbits have these frequencies; the run starts from p0 = %.8g and e0 = %.6g, "
                 "on the branch that reaches large p",
                 given->p0, given->e0);
    run->direction = given->t_end < 0 ? -1 : 1;
    memcpy(run->latest.end, run->motion->start, sizeof run->latest.end);
    stop_if_at_end(run);
    if (!ode_start(&run->solver, &run->motion->system, run->motion->start, run->info.tolerance,
                   run->direction * run->motion->first_step) &&
        !run->info.stop)
        return report_stuck(run, "its equations are singular or not finite there", error);
    return run_fault(run, error);
}

static void end(kerrnit_inspiral *run) {
    if (run->motion)
        run->motion->methods->close(run->motion);
    free(run->kept);
}

kerrnit_status kerrnit_inspiral_open(const kerrnit_inspiral_parameters *parameters,
                                     kerrnit_inspiral **run, kerrnit_error *error) {
    *run = calloc(1, sizeof **run);
    if (!*run)
        return out_of_memory(error);
    (*run)->parameters = *parameters;
    const kerrnit_status status = begin(*run, true, error);
    if (status != KERRNIT_OK) {
        kerrnit_inspiral_close(*run);
        *run = NULL;
    }
    return status;
}

void kerrnit_inspiral_close(kerrnit_inspiral *run) {
    if (run)
        end(run);
    free(run);
}

kerrnit_inspiral_info kerrnit_inspiral_describe(const kerrnit_inspiral *run) {
    kerrnit_inspiral_info info = run->info;
    info.steps = run->segments;
    info.evaluations = run->solver.evaluations;
    return info;
}

const char *kerrnit_inspiral_warning(const kerrnit_inspiral *run, size_t index) {
    const size_t own = (*run->warnings[0] != 0) + (*run->warnings[1] != 0);
    if (index < own)
        return run->warnings[index];
    return run->parameters.force ? kerrnit_force_warning(run->parameters.force, index - own) : NULL;
}

kerrnit_status run_whole(const kerrnit_inspiral_parameters *parameters, kerrnit_state *last,
                         kerrnit_stop *stop, kerrnit_inspiral_info *info, kerrnit_error *error) {
    kerrnit_inspiral run = {.parameters = *parameters};
    run.parameters.keep_steps = false;
    kerrnit_status status = begin(&run, info != NULL, error);
    if (status == KERRNIT_OK)
        status = kerrnit_inspiral_finish(&run, last, error);
    if (status == KERRNIT_OK && info)
        *info = kerrnit_inspiral_describe(&run);
    *stop = run.info.stop;
    end(&run);
    return status;
}

kerrnit_status kerrnit_inspiral_final(const kerrnit_inspiral_parameters *parameters,
                                      kerrnit_state *last, kerrnit_inspiral_info *info,
                                      kerrnit_error *error) {
    kerrnit_stop stop;
    return run_whole(parameters, last, &stop, info, error);
}

kerrnit_status kerrnit_inspiral_span(const kerrnit_inspiral *run, kerrnit_clock clock, double *span,
                                     kerrnit_error *error) {
    *span = run->motion->expected_span[clock != KERRNIT_TIME];
    if (!isnan(*span))
        return KERRNIT_OK;
    kerrnit_inspiral_parameters again = run->parameters;
    again.duration = again.omega_r0 = again.omega_phi0 = NAN;
    kerrnit_state last;
    TRY(kerrnit_inspiral_final(&again, &last, NULL, error));
    *span = clock == KERRNIT_TIME ? last.t : last.lambda;
    return KERRNIT_OK;
}
