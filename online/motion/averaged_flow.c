#include "online/motion/averaged_flow.h"

void flow_init(averaged_flow *flow, const run_plan *plan) {
    flow->plan = plan;
    flow->u_min = u_of_y(plan->domain.y_max);
    flow->u_max = u_of_y(plan->domain.y_min);
    flow->e_max = plan->domain.e_max;
    flow->u_slack = plan->terms->u_slack;
    flow->e_slack = plan->terms->e_slack;
    flow->place.u = NAN;
    flow->rates = (averaged_rates){0};
    flow->waves_u_rate = 0;
    flow->status = KERRNIT_OK;
}

bool flow_transformation(averaged_flow *flow, transformation_series *series) {
    const kerrnit_status status =
        source_transformation(flow->plan->terms, flow->place, series, &flow->error);
    if (status != KERRNIT_OK)
        flow->status = status;
    return status == KERRNIT_OK;
}

/* The rate in t of u, ln e or x. */
static double time_rate(const averaged_flow *flow, int element) {
    return element_rate(&flow->rates, element) / flow->rates.total[RATE_T];
}

static double p_time_rate(const averaged_flow *flow) {
    const orbit_place at = flow->place;
    return p_rate_of(place_separatrix(at), exp(at.u), time_rate(flow, ELEMENT_U),
                     at.e * time_rate(flow, ELEMENT_E), time_rate(flow, ELEMENT_X));
}

radial_elements flow_drift(const averaged_flow *flow, radial_elements from, double duration) {
    return (radial_elements){from.p + p_time_rate(flow) * duration,
                             from.e * exp(time_rate(flow, ELEMENT_E) * duration), from.q_r};
}

/* The fraction by which the second-order terms change the rate of u. An extra flux that cancels
   the waves' losses does not make those terms large. */
static double correction(const averaged_flow *flow) {
    const double net = flow->rates.first_order[ELEMENT_U], waves = flow->waves_u_rate;
    return flow->rates.second_order[ELEMENT_U] / (fabs(waves) > fabs(net) ? waves : net);
}

double flow_breakdown_margin(const averaged_flow *flow) {
    const run_plan *plan = flow->plan;
    const averaged_rates *r = &flow->rates;
    if (plan->factors.post_adiabatic == 0)
        return INFINITY;
    const double slowing = slowing_margin(r, plan->breakdown);
    if (plan->part == KERRNIT_CONSERVATIVE)
        return slowing;
    /* Whatever the user allows, u keeps a twentieth of its rate, or the run would stall. */
    const double change = correction(flow);
    return fmin(slowing, fmin(plan->breakdown - fabs(change), 0.95 + change));
}

double flow_escape_margin(const averaged_flow *flow) {
    const averaged_rates *r = &flow->rates;
    if (!(flow->plan->direction * r->first_order[ELEMENT_U] > 0))
        return -1;
    return fmin(slowing_margin(r, INFINITY), 1 + correction(flow));
}

kerrnit_status flow_fault(const averaged_flow *flow, kerrnit_error *error) {
    if (flow->status != KERRNIT_OK)
        error_write(error, "%s", flow->error.message);
    return flow->status;
}

/* ---- The start ---- */

/* The nearest point of the table. fmax turns the NaN of an orbit past the separatrix into u_min. */
static bool look_up_nearest(averaged_flow *flow, kerrnit_orbit orbit) {
    orbit_place place = place_of_orbit(orbit);
    place.u = fmin(fmax(place.u, flow->u_min), flow->u_max);
    place.e = fmin(place.e, flow->e_max);
    return flow_look_up(flow, place);
}

kerrnit_status flow_find_start(averaged_flow *flow, averaged_start *start, kerrnit_error *error) {
    const run_plan *plan = flow->plan;
    const bool osculating = plan->initial == KERRNIT_INITIAL_OSCULATING;
    const bool has_Phi_r = !osculating && !isnan(plan->Phi_r0);
    const bool has_Phi_phi = !osculating && !isnan(plan->Phi_phi0);
    start_angles angles = {has_Phi_r ? plan->Phi_r0 : plan->qr0, plan->phi0};
    if (osculating)
        TRY(find_start_angles(plan, &angles, error));
    radial_elements elements = {plan->start.p, plan->start.e, angles.q_r};
    *start = (averaged_start){.orbit = plan->start};
    transformation_value at = {0};
    if (!look_up_nearest(flow, plan->start))
        return flow_fault(flow, error);
    if (osculating || elements.q_r != 0) {
        transformation_series series;
        if (!flow_transformation(flow, &series))
            return flow_fault(flow, error);
        if (has_Phi_r)
            elements.q_r =
                transformation_solve_phase(&series, flow_omega(flow, RATE_R), plan->Phi_r0);
        at = transformation_at(&series, elements.q_r, plan->conservative_scale);
    }
    if (osculating) {
        elements = flow_drift(flow, transform_elements(elements, at, plan->mass_ratio), at.delta_t);
        start->orbit = plan_orbit(plan, elements.p, elements.e);
        start->unreliable = change_is_too_large(plan->start, start->orbit);
        if (!(elements.e < 1) || !look_up_nearest(flow, start->orbit))
            return flow_fault(flow, error);
    }
    start->lambda = at.delta_t / flow->rates.total[RATE_T];
    start->Phi_r = has_Phi_r ? plan->Phi_r0 : elements.q_r + flow_omega(flow, RATE_R) * at.delta_t;
    start->Phi_phi = has_Phi_phi
                         ? plan->Phi_phi0
                         : angles.phi - at.delta_phi + flow_omega(flow, RATE_PHI) * at.delta_t;
    return KERRNIT_OK;
}

static kerrnit_status check_in_table(const run_plan *plan, kerrnit_orbit orbit,
                                     kerrnit_error *error) {
    const kerrnit_domain domain = plan_domain_at(plan, orbit.e);
    return domain_check(&domain, "the table", orbit, error);
}

static kerrnit_status check_transformed(const run_plan *plan, kerrnit_orbit orbit,
                                        kerrnit_error *error) {
    if (plan->initial == KERRNIT_INITIAL_OSCULATING)
        TRY_IN(check_in_table(plan, orbit, error), error, "the start's averaged elements");
    return KERRNIT_OK;
}

kerrnit_status flow_start(averaged_flow *flow, averaged_start *start, kerrnit_error *error) {
    TRY(check_in_table(flow->plan, flow->plan->start, error));
    TRY(flow_find_start(flow, start, error));
    return check_transformed(flow->plan, start->orbit, error);
}

static bool can_run(const averaged_flow *flow) {
    return flow_breakdown_margin(flow) >= 0 || flow_escape_margin(flow) > 0;
}

kerrnit_status averaged_start_rates(const run_plan *plan, phase_rates *rates,
                                    kerrnit_error *error) {
    averaged_flow flow;
    averaged_start start;
    flow_init(&flow, plan);
    TRY(flow_find_start(&flow, &start, error));
    *rates =
        (phase_rates){.t = flow.rates.total[RATE_T],
                      .q_r = flow.rates.total[RATE_R],
                      .phi = flow.rates.total[RATE_PHI],
                      .broken_down = !can_run(&flow) || start.unreliable,
                      .outside = boxes_margin(&plan->boxes, BOX_LEFT_OUT, flow.place) < -1e-12 ||
                                 check_transformed(plan, start.orbit, NULL) != KERRNIT_OK};
    return KERRNIT_OK;
}

kerrnit_status averaged_time_rates(const run_plan *plan, kerrnit_rates *rates,
                                   kerrnit_error *error) {
    averaged_flow flow;
    averaged_start start;
    flow_init(&flow, plan);
    TRY(flow_start(&flow, &start, error));
    if (!can_run(&flow))
        return bad_input(error,
                         "averaging has broken down at p = %.8g and e = %.6g, for mass_ratio = %g",
                         plan->start.p, plan->start.e, plan->mass_ratio);
    *rates = (kerrnit_rates){p_time_rate(&flow), flow.place.e * time_rate(&flow, ELEMENT_E),
                             flow_omega(&flow, RATE_R), plan->sense * flow_omega(&flow, RATE_PHI)};
    return KERRNIT_OK;
}
