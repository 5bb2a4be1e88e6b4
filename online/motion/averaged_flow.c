#include "online/motion/averaged_flow.h"

#include "common/force/force.h"

void flow_init(averaged_flow *flow, const run_plan *plan) {
    flow->plan = plan;
    flow->u_min = u_of_y(plan->domain.y_max);
    flow->u_max = u_of_y(plan->domain.y_min);
    flow->u = flow->e = NAN;
    flow->rates = (averaged_rates){0};
    flow->status = KERRNIT_OK;
}

bool flow_transformation(averaged_flow *flow, transformation_series *series) {
    term_source *source = flow->plan->terms.source;
    const kerrnit_status status =
        source->methods->transformation(source, flow->u, flow->e, series, &flow->error);
    if (status != KERRNIT_OK)
        flow->status = status;
    return status == KERRNIT_OK;
}

double flow_p_rate(const averaged_flow *flow) {
    const averaged_rates *r = &flow->rates;
    return rate_of_p(r->radial_first_order + r->radial_second_order, r->e_over_e, flow->u, flow->e,
                     equatorial_separatrix(flow->plan->a, flow->e));
}

radial_elements flow_drift(const averaged_flow *flow, radial_elements from, double duration) {
    const averaged_rates *r = &flow->rates;
    return (radial_elements){from.p + flow_p_rate(flow) * duration / r->t,
                             from.e * exp(r->e_over_e * duration / r->t), from.q_r};
}

double flow_breakdown_margin(const averaged_flow *flow) {
    const run_plan *plan = flow->plan;
    const averaged_rates *r = &flow->rates;
    if (plan->factors.post_adiabatic == 0)
        return INFINITY;
    const double slowing = slowing_margin(r, plan->breakdown);
    if (plan->part == KERRNIT_CONSERVATIVE)
        return slowing;
    return fmin(slowing, plan->breakdown - fabs(r->radial_second_order / r->radial_first_order));
}

double flow_escape_margin(const averaged_flow *flow) {
    const averaged_rates *r = &flow->rates;
    if (!(flow->plan->direction * r->radial_first_order > 0))
        return -1;
    return fmin(slowing_margin(r, INFINITY), 1 + r->radial_second_order / r->radial_first_order);
}

kerrnit_status flow_fault(const averaged_flow *flow, kerrnit_error *error) {
    if (flow->status != KERRNIT_OK)
        error_write(error, "%s", flow->error.message);
    return flow->status;
}

/* ---- The start ---- */

/* The nearest point of the table. fmax turns the NaN of an orbit past the separatrix into u_min. */
static bool look_up_nearest(averaged_flow *flow, radial_elements elements) {
    const double p_sep = equatorial_separatrix(flow->plan->a, elements.e).v;
    const double u = log((elements.p - p_sep) / p_sep);
    return flow_look_up(flow, fmin(fmax(u, flow->u_min), flow->u_max),
                        fmin(elements.e, flow->plan->domain.e_max));
}

kerrnit_status flow_find_start(averaged_flow *flow, averaged_start *start, kerrnit_error *error) {
    const run_plan *plan = flow->plan;
    const averaged_rates *r = &flow->rates;
    const bool osculating = plan->initial == KERRNIT_INITIAL_OSCULATING;
    const bool has_Phi_r = !osculating && !isnan(plan->Phi_r0);
    const bool has_Phi_phi = !osculating && !isnan(plan->Phi_phi0);
    start_angles angles = {has_Phi_r ? plan->Phi_r0 : plan->qr0, plan->phi0};
    if (osculating)
        TRY(find_start_angles(plan, &angles, error));
    radial_elements elements = {plan->p0, plan->e0, angles.q_r};
    *start = (averaged_start){.elements = elements};
    transformation_value at = {0};
    if (!look_up_nearest(flow, elements))
        return flow_fault(flow, error);
    if (osculating || elements.q_r != 0) {
        transformation_series series;
        if (!flow_transformation(flow, &series))
            return flow_fault(flow, error);
        if (has_Phi_r)
            start->elements.q_r = elements.q_r =
                transformation_solve_phase(&series, r->q_r / r->t, plan->Phi_r0);
        at = transformation_at(&series, elements.q_r, plan->conservative_scale);
    }
    if (osculating) {
        start->elements = elements =
            flow_drift(flow, transform_elements(elements, at, plan->mass_ratio), at.delta_t);
        start->unreliable =
            change_is_too_large(plan->a, (radial_elements){plan->p0, plan->e0, 0}, elements);
        if (!(elements.e < 1) || !look_up_nearest(flow, elements))
            return flow_fault(flow, error);
    }
    start->lambda = at.delta_t / r->t;
    start->Phi_r = has_Phi_r ? plan->Phi_r0 : elements.q_r + r->q_r / r->t * at.delta_t;
    start->Phi_phi =
        has_Phi_phi ? plan->Phi_phi0 : angles.phi - at.delta_phi + r->phi / r->t * at.delta_t;
    return KERRNIT_OK;
}

static kerrnit_status check_in_table(const run_plan *plan, double p, double e,
                                     kerrnit_error *error) {
    const kerrnit_domain domain = plan_domain_at(plan, e);
    return check_in_domain(&domain, "the table", plan->a, p, e, error);
}

static kerrnit_status check_transformed(const run_plan *plan, radial_elements elements,
                                        kerrnit_error *error) {
    if (plan->initial != KERRNIT_INITIAL_OSCULATING ||
        check_in_table(plan, elements.p, elements.e, error) == KERRNIT_OK)
        return KERRNIT_OK;
    error_add_context(error, "the start's averaged elements");
    return KERRNIT_BAD_INPUT;
}

kerrnit_status flow_start(averaged_flow *flow, averaged_start *start, kerrnit_error *error) {
    const run_plan *plan = flow->plan;
    TRY(check_in_table(plan, plan->p0, plan->e0, error));
    TRY(flow_find_start(flow, start, error));
    return check_transformed(plan, start->elements, error);
}

kerrnit_status averaged_start_rates(const run_plan *plan, phase_rates *rates,
                                    kerrnit_error *error) {
    averaged_flow flow;
    averaged_start start;
    flow_init(&flow, plan);
    TRY(flow_find_start(&flow, &start, error));
    const bool runs = flow_breakdown_margin(&flow) >= 0 || flow_escape_margin(&flow) > 0;
    *rates = (phase_rates){.t = flow.rates.t,
                           .q_r = flow.rates.q_r,
                           .phi = flow.rates.phi,
                           .broken_down = !runs || start.unreliable,
                           .outside = corner_margin(plan->left_out, flow.u, flow.e) < -1e-12 ||
                                      check_transformed(plan, start.elements, NULL) != KERRNIT_OK};
    return KERRNIT_OK;
}

kerrnit_status averaged_time_rates(const run_plan *plan, kerrnit_rates *rates,
                                   kerrnit_error *error) {
    averaged_flow flow;
    averaged_start start;
    flow_init(&flow, plan);
    TRY(flow_start(&flow, &start, error));
    if (flow_breakdown_margin(&flow) < 0 && !(flow_escape_margin(&flow) > 0))
        return bad_input(error,
                         "averaging has broken down at p = %.8g and e = %.6g, for mass_ratio = %g",
                         plan->p0, plan->e0, plan->mass_ratio);
    const averaged_rates *r = &flow.rates;
    *rates = (kerrnit_rates){flow_p_rate(&flow) / r->t, flow.e * r->e_over_e / r->t, r->q_r / r->t,
                             r->phi / r->t};
    return KERRNIT_OK;
}
