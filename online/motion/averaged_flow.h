/* The averaged equations of one plan, as a function of u = ln(p / p_sep - 1) and e. */
#ifndef KERRNIT_ONLINE_MOTION_AVERAGED_FLOW_H
#define KERRNIT_ONLINE_MOTION_AVERAGED_FLOW_H

#include "online/motion/motion.h"

typedef struct {
    const run_plan *plan;
    double u_min, u_max;

    double u, e; /* of the latest look-up */
    averaged_rates rates;

    kerrnit_status status; /* of a look-up that has failed */
    kerrnit_error error;
} averaged_flow;

void flow_init(averaged_flow *flow, const run_plan *plan);

/* Applies the plan's flux_changes to the latest look-up. */
bool flow_change_fluxes(averaged_flow *flow);

/* The one place where a run's terms are put together. */
static inline bool flow_look_up(averaged_flow *flow, double u, double e) {
    if (u == flow->u && e == flow->e)
        return true;
    term_source *source = flow->plan->terms.source, *adiabatic = flow->plan->adiabatic_terms.source;
    double terms[PADDED_TERM_COUNT], leading[PADDED_TERM_COUNT];
    kerrnit_status status = source->methods->terms(source, u, e, terms, &flow->error);
    if (status == KERRNIT_OK && adiabatic) {
        status = adiabatic->methods->terms(adiabatic, u, e, leading, &flow->error);
        terms[F1_U] = leading[F1_U];
        terms[F1_E_OVER_E] = leading[F1_E_OVER_E];
    }
    if (status != KERRNIT_OK) {
        flow->status = status;
        return false;
    }
    flow->u = u;
    flow->e = e;
    flow->rates = averaged_rates_of(terms, flow->plan->factors);
    return !flow->plan->fluxes.any || flow_change_fluxes(flow);
}

/* The functions that follow work at the latest look-up. */

bool flow_transformation(averaged_flow *flow, transformation_series *series);

/* dp/dlambda. */
double flow_p_rate(const averaged_flow *flow);

/* Moves the elements along the flow. */
radial_elements flow_drift(const averaged_flow *flow, radial_elements from, double duration);

/* Negative where averaging has broken down. */
double flow_breakdown_margin(const averaged_flow *flow);

/* Positive where the run leaves the separatrix behind, with every phase advancing. Such a run may
   start where averaging has broken down. */
double flow_escape_margin(const averaged_flow *flow);

/* Reports the look-up that has failed, if any. */
kerrnit_status flow_fault(const averaged_flow *flow, kerrnit_error *error);

/* The averaged elements and the phases at t = 0. */
typedef struct {
    radial_elements elements;
    double Phi_r, Phi_phi;
    double lambda;   /* the true Mino time at t~ = 0, which is delta_t after the start */
    bool unreliable; /* the change from osculating elements was too large */
} averaged_start;

/* Where the plan's start lies, also outside the domain. */
kerrnit_status flow_find_start(averaged_flow *flow, averaged_start *start, kerrnit_error *error);

/* Refuses a start outside the domain. The latest look-up is then at the start. */
kerrnit_status flow_start(averaged_flow *flow, averaged_start *start, kerrnit_error *error);

#endif
