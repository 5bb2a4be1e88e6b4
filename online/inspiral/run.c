#include "online/inspiral/run.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/math/root.h"

enum { KEPT_STEP_LIMIT = 4000000 };

static const char singular[] = "its equations are singular or not finite there";

/* Each event's margin, which is negative past it. */
static void find_margins(const kerrnit_inspiral *run, const double *y,
                         double margins[EVENT_COUNT]) {
    const run_plan *plan = &run->plan;
    margins[JUMP] = margins[KERRNIT_STOP_BREAKDOWN] = INFINITY;
    const double p = run->motion->methods->margins(run->motion, y, margins);
    margins[KERRNIT_STOP_T_END] = plan->direction * (plan->t_end - y[TIME]);
    margins[KERRNIT_STOP_P_END] = plan->p_end > 0 ? plan->direction * (p - plan->p_end) : INFINITY;
}

#define WARN(run, ...)                                                                             \
    snprintf((run)->warnings[(run)->warning_count++], sizeof *(run)->warnings, __VA_ARGS__)

static void warn_of_stop(kerrnit_inspiral *run) {
    const run_plan *plan = &run->plan;
    const kerrnit_state last = run_state(run, run->latest.end);
    const orbit_place place =
        place_of_orbit((kerrnit_orbit){plan->start.a, last.p, last.e, last.x});
    const orbit_box *left_out = box_entered(&plan->boxes, BOX_LEFT_OUT, place, 1e-9);
    char cause[128] = "averaging breaks down, as the second-order terms are no longer a correction";
    if (run->info.stop == KERRNIT_STOP_DOMAIN && left_out)
        snprintf(cause, sizeof cause, "past e = %g, the table ends this far from the separatrix",
                 left_out->least.e);
    else if (run->info.stop == KERRNIT_STOP_DOMAIN)
        snprintf(cause, sizeof cause, "it reached the edge of the %s's domain, at its largest %s",
                 plan->force ? "force" : "table",
                 last.e > fmin(plan->domain.e_max, 0.999) - 1e-9 ? "e" : "p");
    WARN(run, "the run stopped early, at p = %.8g and e = %.6g: %s", last.p, last.e, cause);
}

static void warn_if_continued(kerrnit_inspiral *run) {
    const motion_methods *methods = run->motion->methods;
    if (run->info.continued || !methods->is_continued ||
        !methods->is_continued(run->motion, run->latest.end))
        return;
    run->info.continued = true;
    WARN(run, "the run goes where the post-adiabatic terms have no data and are only "
              "continued, at high e: its phases are less certain there");
}

static void stop_run(kerrnit_inspiral *run, kerrnit_stop stop) {
    run->info.stop = stop;
    if (stop == KERRNIT_STOP_T_END)
        run->latest.end[TIME] = run->plan.t_end;
    if (stop == KERRNIT_STOP_DOMAIN || stop == KERRNIT_STOP_BREAKDOWN)
        warn_of_stop(run);
}

/* The first stop that y is past, or KERRNIT_STOP_NONE. On an edge, give or take rounding, a run may
   still move inwards. */
static kerrnit_stop stop_at(const kerrnit_inspiral *run, const double *y) {
    double margins[EVENT_COUNT];
    find_margins(run, y, margins);
    for (kerrnit_stop stop = KERRNIT_STOP_T_END; stop < KERRNIT_STOP_ERROR; stop++)
        if (margins[stop] <= (stop <= KERRNIT_STOP_P_END ? 0 : -1e-9))
            return stop;
    return KERRNIT_STOP_NONE;
}

typedef struct {
    const kerrnit_inspiral *run;
    int event;
} crossing;

static double margin_along_step(void *context, double fraction) {
    const crossing *self = context;
    double y[ODE_MAX_SIZE], margins[EVENT_COUNT];
    ode_dense_state(&self->run->latest.dense, fraction, y);
    find_margins(self->run, y, margins);
    return margins[self->event];
}

/* Cuts the latest step at the first of the events that it crossed, and gives that event. */
static int cut_step(kerrnit_inspiral *run, const double margins[EVENT_COUNT]) {
    double earliest = INFINITY;
    int first = JUMP;
    for (int event = 0; event < EVENT_COUNT; event++) {
        if (!(margins[event] < 0))
            continue;
        crossing edge = {run, event};
        const root_point before = {0, margin_along_step(&edge, 0)}, after = {1, margins[event]};
        const double fraction =
            before.f > 0 ? find_root(margin_along_step, &edge, before, after, 2e-15).x : 0;
        if (fraction < earliest) {
            earliest = fraction;
            first = event;
        }
    }
    ode_dense_state(&run->latest.dense, earliest, run->latest.end);
    return first;
}

kerrnit_status run_fault(kerrnit_inspiral *run, kerrnit_error *error) {
    const motion_methods *methods = run->motion->methods;
    const char *warning = run->plan.force ? kerrnit_force_warning(run->plan.force, 0) : NULL;
    if (warning && !*run->force_warning)
        snprintf(run->force_warning, sizeof run->force_warning, "%s", warning);
    return methods->fault ? methods->fault(run->motion, error) : KERRNIT_OK;
}

static kerrnit_status report_stuck(kerrnit_inspiral *run, const char *cause, kerrnit_error *error) {
    TRY(run_fault(run, error));
    const kerrnit_state last = run_state(run, run->latest.end);
    return failure(error, "the run cannot go on from t = %.10g, p = %.10g, e = %.10g: %s%s", last.t,
                   last.p, last.e, cause,
                   run->plan.fluxes.any && isinf(run->plan.t_end)
                       ? "; if the changed fluxes have stalled the orbit, give t_end"
                       : "");
}

static kerrnit_status take_step(kerrnit_inspiral *run, kerrnit_error *error) {
    ode_solver *solver = &run->solver;
    motion *method = run->motion;
    if ((double)solver->steps >= method->methods->step_limit)
        return report_stuck(run, "it has reached the limit of solver steps", error);
    TRY(check_stop(&run->interruption, "the run", error));
    if (method->methods->rebase && method->methods->rebase(method, solver->y))
        ode_restart(solver, solver->y);
    if (method->methods->reach)
        solver->next_step =
            run->plan.direction *
            fmin(fabs(solver->next_step),
                 method->methods->reach(method, solver->y, solver->rate, run->plan.direction));
    const ode_status status = ode_step(solver);
    if (status == ODE_OK && fabs(solver->step) > 1e-13 * method->first_step)
        return KERRNIT_OK;
    return report_stuck(run, status == ODE_STALLED ? "no step meets the tolerance" : singular,
                        error);
}

/* A jump that would land past a stop is not made, and the run ends before it. */
static kerrnit_status take_jump(kerrnit_inspiral *run, kerrnit_error *error) {
    double after[ODE_MAX_SIZE];
    memcpy(after, run->latest.end, sizeof after);
    run->motion->methods->jump(run->motion, after);
    stop_run(run, stop_at(run, after));
    run->latest.ends_in_jump = !run->info.stop;
    return run->info.stop || ode_restart(&run->solver, after) ? KERRNIT_OK
                                                              : report_stuck(run, singular, error);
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
    double margins[EVENT_COUNT];
    bool crossed = false;
    do {
        TRY(take_step(run, error));
        find_margins(run, run->solver.y, margins);
        crossed = false;
        for (int event = 0; event < EVENT_COUNT; event++)
            crossed = crossed || margins[event] < 0;
        const bool reached =
            wanted &&
            run->plan.direction * (run->solver.y[wanted->clock_index] - wanted->time) >= 0;
        run->latest_is_dense = crossed || reached || run->keep_steps;
    } while (run->latest_is_dense && !ode_interpolate(&run->solver, &run->latest.dense));
    memcpy(run->latest.end, run->solver.y, sizeof run->latest.end);
    run->latest.ends_in_jump = false;
    if (crossed) {
        stop_run(run, (kerrnit_stop)cut_step(run, margins));
        if (!run->info.stop)
            TRY(take_jump(run, error));
    }
    warn_if_continued(run);
    if (run->keep_steps)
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

void run_mirror(const kerrnit_inspiral *run, size_t count, kerrnit_state *states,
                kerrnit_point *points) {
    if (run->plan.sense > 0)
        return;
    for (kerrnit_state *state = states; states && state < states + count; state++) {
        state->x = -state->x;
        state->Phi_phi = -state->Phi_phi;
        state->omega_phi = -state->omega_phi;
    }
    for (kerrnit_point *point = points; points && point < points + count; point++) {
        point->x = -point->x;
        point->L = -point->L;
        point->phi = -point->phi;
        point->dphi_dt = -point->dphi_dt;
    }
}

static void find_state(kerrnit_inspiral *run, const double *y, kerrnit_state *state) {
    *state = (kerrnit_state){.t = y[TIME], .lambda = y[LAMBDA]};
    run->motion->methods->state(run->motion, y, state);
}

kerrnit_state run_state(kerrnit_inspiral *run, const double *y) {
    kerrnit_state state;
    find_state(run, y, &state);
    return state;
}

void run_results(kerrnit_inspiral *run, const double *y, kerrnit_clock clock, kerrnit_state *state,
                 kerrnit_point *point) {
    if (state)
        find_state(run, y, state);
    if (point) {
        *point = (kerrnit_point){.t = y[TIME]};
        run->motion->methods->point(run->motion, y, clock, point);
    }
    run_mirror(run, 1, state, point);
}

/* p is the p_end that stopped the run, and not its rounding. */
void run_last_results(kerrnit_inspiral *run, kerrnit_clock clock, kerrnit_state *state,
                      kerrnit_point *point) {
    run_results(run, run->latest.end, clock, state, point);
    if (state && run->info.stop == KERRNIT_STOP_P_END &&
        fabs(state->p / run->plan.p_end - 1) < 1e-12)
        state->p = run->plan.p_end;
}

kerrnit_status run_check_usable(const kerrnit_inspiral *run, kerrnit_error *error) {
    if (run->info.stop == KERRNIT_STOP_ERROR)
        return failure(error, "the run has failed, and gives no more results");
    return KERRNIT_OK;
}

kerrnit_status kerrnit_inspiral_finish(kerrnit_inspiral *run, kerrnit_state *last,
                                       kerrnit_error *error) {
    TRY(run_check_usable(run, error));
    while (!run->info.stop)
        TRY(run_advance(run, NULL, error));
    run_last_results(run, KERRNIT_TIME, last, NULL);
    return run_fault(run, error);
}

/* An averaged run's states have the mean frequencies. An equatorial osculating run's come from its
   force, and an inclined one's are the geodesic's. */
static kerrnit_status find_frequencies(kerrnit_inspiral *run, kerrnit_error *error) {
    const kerrnit_state first = run_state(run, run->motion->start);
    phase_rates rates = {.t = 1, .q_r = first.omega_r, .phi = first.omega_phi};
    if (run->plan.force && !run->info.inclined)
        TRY(run->motion->methods->start_rates(&run->plan, &rates, error));
    run->info.omega_r0 = rates.q_r / rates.t;
    run->info.omega_phi0 = run->plan.sense * rates.phi / rates.t;
    if (rates.broken_down)
        WARN(run, "averaging breaks down at the start, so omega_r0, omega_phi0 and averaged "
                  "elements mean nothing there");
    return KERRNIT_OK;
}

kerrnit_status run_begin(kerrnit_inspiral *run, bool needs_frequencies, kerrnit_error *error) {
    const run_plan *plan = &run->plan;
    run->interruption = plan->interruption;
    run->info = (kerrnit_inspiral_info){.method = plan->method,
                                        .initial = plan->initial,
                                        .formulation = plan->formulation,
                                        .tolerance = plan->tolerance,
                                        .inclined = plan_is_inclined(plan),
                                        .a = plan->sense * plan->start.a + 0.0 /* never -0 */,
                                        .p0 = plan->start.p,
                                        .e0 = plan->start.e,
                                        .x0 = plan->sense * plan->start.x,
                                        .omega_r0 = NAN,
                                        .omega_phi0 = NAN,
                                        .twin_orbit = plan->twin_orbit};
    const motion_methods *methods = motion_methods_of(plan);
    run->motion = calloc(1, methods->size);
    if (!run->motion)
        return out_of_memory(error);
    run->motion->methods = methods;
    TRY(methods->start(run->motion, plan, error));
    if (plan->twin_orbit)
        WARN(run,
             "two orbits have these frequencies; the run starts from p0 = %.8g and e0 = %.6g, "
             "on the branch that reaches large p",
             plan->start.p, plan->start.e);
    if (needs_frequencies)
        TRY(find_frequencies(run, error));
    if (run->motion->start_warning)
        WARN(run, "%s", run->motion->start_warning);
    memcpy(run->latest.end, run->motion->start, sizeof run->latest.end);
    warn_if_continued(run);
    stop_run(run, stop_at(run, run->latest.end));
    if (!ode_start(&run->solver, &run->motion->system, run->motion->start, plan->tolerance,
                   plan->direction * run->motion->first_step) &&
        !run->info.stop)
        return report_stuck(run, singular, error);
    return run_fault(run, error);
}

void run_end(kerrnit_inspiral *run) {
    if (run->motion)
        free(run->motion->workspace);
    free(run->motion);
    free(run->kept);
}

kerrnit_status run_keep_steps(kerrnit_inspiral *run, kerrnit_error *error) {
    const bool has_all = run->keep_steps || run->segments == 0;
    run->keep_steps = true;
    if (has_all || run->info.stop == KERRNIT_STOP_ERROR)
        return KERRNIT_OK;
    run_end(run);
    *run = (kerrnit_inspiral){.plan = run->plan,
                              .keep_steps = true,
                              .rows_read = run->rows_read,
                              .read_to_end = run->read_to_end};
    const kerrnit_status status = run_begin(run, true, error);
    if (status != KERRNIT_OK)
        run->info.stop = KERRNIT_STOP_ERROR;
    return status;
}

kerrnit_inspiral_info kerrnit_inspiral_describe(const kerrnit_inspiral *run) {
    kerrnit_inspiral_info info = run->info;
    info.steps = run->segments;
    info.evaluations = run->solver.evaluations;
    return info;
}

const char *kerrnit_inspiral_warning(const kerrnit_inspiral *run, size_t index) {
    if (index < run->warning_count)
        return run->warnings[index];
    return index == run->warning_count && *run->force_warning ? run->force_warning : NULL;
}

kerrnit_status run_whole(const run_plan *plan, bool needs_frequencies, kerrnit_state *last,
                         kerrnit_inspiral_info *info, kerrnit_error *error) {
    kerrnit_inspiral run = {.plan = *plan};
    kerrnit_status status = run_begin(&run, needs_frequencies, error);
    if (status == KERRNIT_OK)
        status = kerrnit_inspiral_finish(&run, last, error);
    if (status == KERRNIT_OK && info)
        *info = kerrnit_inspiral_describe(&run);
    run_end(&run);
    return status;
}
