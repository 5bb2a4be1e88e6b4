/* A start from the plunge: finds where a run with the wanted last e stops, and runs back. */
#include "common/defaults.h"
#include "common/math/root.h"
#include "online/inspiral/matching.h"
#include "online/inspiral/run.h"
#include "online/motion/averaged_flow.h"

/* In u. The margin of breakdown changes on a scale of about 1. */
static const double scan_step = 0.5;

/* The orbits on which a run may end, which differ in u. */
typedef struct {
    averaged_flow flow;
    orbit_place place;
} last_orbits;

static double breakdown_margin(void *context, double u) {
    last_orbits *self = context;
    self->place.u = u;
    return flow_look_up(&self->flow, self->place) ? flow_breakdown_margin(&self->flow) : NAN;
}

/* Moves the place out to the nearest orbit at which averaging holds. */
static kerrnit_status leave_breakdown(last_orbits *line, kerrnit_error *error) {
    root_point outer = {.x = line->place.u};
    outer.f = breakdown_margin(line, outer.x);
    root_point inner = outer;
    while (outer.f < 0 && outer.x < line->flow.u_max) {
        inner = outer;
        outer.x = fmin(outer.x + scan_step, line->flow.u_max);
        outer.f = breakdown_margin(line, outer.x);
    }
    if (inner.f < 0 && outer.f >= 0)
        outer = find_root(breakdown_margin, line, outer, inner, 1e-14);
    TRY(flow_fault(&line->flow, error));
    if (!(outer.f >= 0))
        return bad_input(
            error,
            "averaging has broken down on every orbit with e_final = %g, for mass_ratio = %g",
            line->place.e, line->flow.plan->mass_ratio);
    line->place.u = outer.x;
    return KERRNIT_OK;
}

static kerrnit_status refuse_duration(double e_final, double duration, const kerrnit_state *reached,
                                      kerrnit_stop stop, kerrnit_error *error) {
    return bad_input(
        error,
        "duration = %.10g is too long for e_final = %g: need at most %.10g, which starts at "
        "p0 = %.8g and e0 = %.6g, %s",
        duration, e_final, fabs(reached->t), reached->p, reached->e,
        stop == KERRNIT_STOP_BREAKDOWN ? "where averaging breaks down" : "on the table's edge");
}

/* Refuses a last orbit that no forward run reaches. */
static kerrnit_status check_last_orbit(last_orbits *line, kerrnit_error *error) {
    const orbit_box *left_out = box_entered(&line->flow.plan->boxes, BOX_LEFT_OUT, line->place, 0);
    if (left_out)
        return bad_input(error,
                         "e_final = %g is outside the table, which reaches the separatrix only for "
                         "0 <= e_final <= %g",
                         line->place.e, left_out->least.e);
    if (!flow_look_up(&line->flow, line->place))
        return flow_fault(&line->flow, error);
    if (element_rate(&line->flow.rates, ELEMENT_U) < 0)
        return KERRNIT_OK;
    return bad_input(
        error,
        "no run ends with e_final = %g, as its mean losses hold the orbit back before its end",
        line->place.e);
}

/* A forward run may stop elsewhere if it only grazes a stop: where the margin of breakdown hardly
   changes, or where large second-order terms turn it along the table's edge. */
static kerrnit_status confirm(run_plan trial, kerrnit_orbit first, double e_final, double duration,
                              kerrnit_error *error) {
    trial.start = first;
    trial.direction = 1;
    trial.t_end = 2 * duration;
    kerrnit_state last;
    TRY(run_whole(&trial, false, &last, NULL, error));
    if (fabs(last.t / duration - 1) < 1e-3)
        return KERRNIT_OK;
    return bad_input(error,
                     "e_final = %g fixes no start, as runs only graze their stop near p = %.6g: "
                     "give another breakdown, or p_end",
                     e_final, last.p);
}

/* The averaged elements of the start, for a run that ends with the e and x of `last`. */
static kerrnit_status run_back(const run_plan *plan, kerrnit_orbit last, double duration,
                               kerrnit_orbit *first, kerrnit_error *error) {
    run_plan back = *plan;
    back.initial = KERRNIT_INITIAL_AVERAGED;
    back.sense = 1;
    back.qr0 = back.p_end = 0;
    back.Phi_r0 = NAN;
    back.direction = -1;
    back.t_end = -duration;
    last.p = plan->p_end;
    last_orbits line = {.place = place_of_orbit(last)};
    flow_init(&line.flow, plan);
    const double innermost = line.place.u = fmax(line.flow.u_min, line.place.u); /* drops NaN */
    if (innermost > line.flow.u_max)
        return bad_input(error, "p_end = %.15g is outside the table: need p_end <= %.10g at e = %g",
                         plan->p_end, domain_range(&plan->domain, last).high, last.e);
    /* Averaging may hold next to the separatrix, and yet break down further out. */
    for (;;) {
        TRY(leave_breakdown(&line, error));
        TRY(check_last_orbit(&line, error));
        back.start = orbit_at_place(line.place);
        kerrnit_state reached;
        kerrnit_inspiral_info info;
        TRY(run_whole(&back, false, &reached, &info, error));
        *first = (kerrnit_orbit){last.a, reached.p, reached.e, reached.x};
        if (info.stop == KERRNIT_STOP_T_END)
            return line.place.u == innermost && plan->breakdown <= DEFAULT_BREAKDOWN
                       ? KERRNIT_OK
                       : confirm(back, *first, last.e, duration, error);
        const double u = fmax(line.place.u, place_of_orbit(*first).u) + scan_step / 16;
        if (info.stop != KERRNIT_STOP_BREAKDOWN || u > line.flow.u_max ||
            !(breakdown_margin(&line, u) < 0))
            return refuse_duration(last.e, duration, &reached, info.stop, error);
    }
}

/* x0 is the start's x, so the last x is solved for. x changes little, so plain iteration does that,
   and an equatorial run takes one round. */
static kerrnit_status find_averaged(const run_plan *plan, double e_final, double duration,
                                    kerrnit_orbit *first, kerrnit_error *error) {
    kerrnit_orbit last = plan_orbit(plan, NAN, e_final);
    for (int iteration = 0; iteration < 100; iteration++) {
        TRY(run_back(plan, last, duration, first, error));
        if (fabs(first->x - plan->start.x) < 1e-13)
            return KERRNIT_OK;
        last.x += plan->start.x - first->x;
    }
    return failure(error, "found no start with x0 = %.15g for e_final = %g", plan->start.x,
                   e_final);
}

/* The change of elements is of order eps, so plain iteration undoes it. */
static kerrnit_status find_osculating(run_plan *plan, kerrnit_orbit averaged,
                                      kerrnit_error *error) {
    averaged_flow flow;
    flow_init(&flow, plan);
    for (int iteration = 0; iteration < 100 && plan->start.e >= 0 && plan->start.e < 1;
         iteration++) {
        averaged_start start;
        TRY(flow_find_start(&flow, &start, error));
        const double p_miss = averaged.p - start.orbit.p, e_miss = averaged.e - start.orbit.e;
        plan->start.p += p_miss;
        plan->start.e += e_miss;
        if (fabs(p_miss) < 1e-14 * averaged.p && fabs(e_miss) < 1e-14)
            return KERRNIT_OK;
    }
    return bad_input(
        error,
        "no osculating elements at this phase have the averaged p0 = %.8g and e0 = %.6g that "
        "e_final needs: use averaged ones",
        averaged.p, averaged.e);
}

kerrnit_status match_plunge(run_plan *plan, double e_final, double duration, kerrnit_error *error) {
    kerrnit_orbit first;
    TRY(find_averaged(plan, e_final, duration, &first, error));
    plan->start.p = first.p;
    plan->start.e = first.e;
    return plan->initial == KERRNIT_INITIAL_OSCULATING ? find_osculating(plan, first, error)
                                                       : KERRNIT_OK;
}
