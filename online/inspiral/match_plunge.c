/* A start from the plunge: finds where a run with the wanted last e stops, and runs back. */
#include "common/defaults.h"
#include "common/math/root.h"
#include "online/inspiral/matching.h"
#include "online/inspiral/run.h"
#include "online/motion/averaged_flow.h"

/* In u. The margin of breakdown changes on a scale of about 1. */
static const double scan_step = 0.5;

typedef struct {
    averaged_flow flow;
    double e;
} last_orbits;

static double breakdown_margin(void *context, double u) {
    last_orbits *self = context;
    return flow_look_up(&self->flow, u, self->e) ? flow_breakdown_margin(&self->flow) : NAN;
}

/* Moves *u out to the nearest orbit at which averaging holds. */
static kerrnit_status leave_breakdown(last_orbits *line, double *u, kerrnit_error *error) {
    root_point outer = {*u, breakdown_margin(line, *u)}, inner = outer;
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
            line->e, line->flow.plan->mass_ratio);
    *u = outer.x;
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
static kerrnit_status check_last_orbit(last_orbits *line, double u, kerrnit_error *error) {
    const run_plan *plan = line->flow.plan;
    if (corner_margin(plan->left_out, u, line->e) < 0)
        return bad_input(error,
                         "e_final = %g is outside the table, which reaches the separatrix only for "
                         "0 <= e_final <= %g",
                         line->e, plan->left_out.e);
    if (!flow_look_up(&line->flow, u, line->e))
        return flow_fault(&line->flow, error);
    const averaged_rates *r = &line->flow.rates;
    if (r->radial_first_order + r->radial_second_order < 0)
        return KERRNIT_OK;
    return bad_input(
        error, "no run ends with e_final = %g, as %s the orbit back before its end", line->e,
        r->radial_first_order < 0 ? "the second-order terms, which breakdown allows, turn"
                                  : "its mean losses hold");
}

/* A forward run may stop elsewhere if it only grazes a stop: where the margin of breakdown hardly
   changes, or where large second-order terms turn it along the table's edge. */
static kerrnit_status confirm(run_plan trial, const kerrnit_state *first, double e_final,
                              double duration, kerrnit_error *error) {
    trial.p0 = first->p;
    trial.e0 = first->e;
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

/* The averaged elements of the start. */
static kerrnit_status run_back(const run_plan *plan, double e_final, double duration,
                               kerrnit_state *first, kerrnit_error *error) {
    run_plan back = *plan;
    back.initial = KERRNIT_INITIAL_AVERAGED;
    back.e0 = e_final;
    back.qr0 = back.p_end = 0;
    back.Phi_r0 = NAN;
    back.direction = -1;
    back.t_end = -duration;
    last_orbits line = {.e = e_final};
    flow_init(&line.flow, plan);
    const double p_sep = equatorial_separatrix(plan->a, e_final).v;
    const double innermost = fmax(line.flow.u_min, log(plan->p_end / p_sep - 1)); /* drops NaN */
    if (innermost > line.flow.u_max)
        return bad_input(error, "p_end = %.15g is outside the table: need p_end <= %.10g at e = %g",
                         plan->p_end, p_sep * (1 + exp(line.flow.u_max)), e_final);
    /* Averaging may hold next to the separatrix, and yet break down further out. */
    for (double u = innermost;;) {
        TRY(leave_breakdown(&line, &u, error));
        TRY(check_last_orbit(&line, u, error));
        back.p0 = p_sep + p_sep * exp(u);
        kerrnit_inspiral_info info;
        TRY(run_whole(&back, false, first, &info, error));
        if (info.stop == KERRNIT_STOP_T_END)
            return u == innermost && plan->breakdown <= DEFAULT_BREAKDOWN
                       ? KERRNIT_OK
                       : confirm(back, first, e_final, duration, error);
        const double u_stop = log(first->p / equatorial_separatrix(plan->a, first->e).v - 1);
        u = fmax(u, u_stop) + scan_step / 16;
        if (info.stop != KERRNIT_STOP_BREAKDOWN || u > line.flow.u_max ||
            !(breakdown_margin(&line, u) < 0))
            return refuse_duration(e_final, duration, first, info.stop, error);
    }
}

/* The change of elements is of order eps, so plain iteration undoes it. */
static kerrnit_status find_osculating(run_plan *plan, const kerrnit_state *averaged,
                                      kerrnit_error *error) {
    averaged_flow flow;
    flow_init(&flow, plan);
    for (int iteration = 0; iteration < 100 && plan->e0 >= 0 && plan->e0 < 1; iteration++) {
        averaged_start start;
        TRY(flow_find_start(&flow, &start, error));
        const double p_miss = averaged->p - start.elements.p,
                     e_miss = averaged->e - start.elements.e;
        plan->p0 += p_miss;
        plan->e0 += e_miss;
        if (fabs(p_miss) < 1e-14 * averaged->p && fabs(e_miss) < 1e-14)
            return KERRNIT_OK;
    }
    return bad_input(
        error,
        "no osculating elements at this phase have the averaged p0 = %.8g and e0 = %.6g that "
        "e_final needs: use averaged ones",
        averaged->p, averaged->e);
}

kerrnit_status match_plunge(run_plan *plan, double e_final, double duration, kerrnit_error *error) {
    TRY(check_duration(plan, duration, error));
    if (!(e_final >= 0 && e_final <= plan->domain.e_max))
        return bad_input(error, "e_final = %.15g is outside the table: need 0 <= e_final <= %g",
                         e_final, plan->domain.e_max);
    kerrnit_state first;
    TRY(run_back(plan, e_final, duration, &first, error));
    plan->p0 = first.p;
    plan->e0 = first.e;
    return plan->initial == KERRNIT_INITIAL_OSCULATING ? find_osculating(plan, &first, error)
                                                       : KERRNIT_OK;
}
