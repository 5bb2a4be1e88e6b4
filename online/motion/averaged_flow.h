/* The averaged equations of one plan, as a function of the orbit's place. */
#ifndef KERRNIT_ONLINE_MOTION_AVERAGED_FLOW_H
#define KERRNIT_ONLINE_MOTION_AVERAGED_FLOW_H

#include "online/motion/motion.h"

/* An averaged run's variables, after its elements u, e and x and the clocks. An equatorial run
 * leaves out the last, as the solver is quickest with eight. */
enum { QR_DRIFT = LAMBDA + 1, PHI_R, PHI_PHI, PHI_Z, AVERAGED_SIZE };

typedef struct {
    const run_plan *plan;
    double u_min, u_max, e_max, u_slack, e_slack;

    orbit_place place; /* of the latest look-up */
    averaged_rates rates;
    double waves_u_rate; /* with changed fluxes, the first order without the extra flux */

    kerrnit_status status; /* of a look-up that has failed */
    kerrnit_error error;
} averaged_flow;

void flow_init(averaged_flow *flow, const run_plan *plan);

/* Applies the plan's flux_changes to the latest look-up. */
bool flow_change_fluxes(averaged_flow *flow);

/* An extra flux's rates are small differences, at small e and at small u. This keeps the solver
   from asking more of them than their rounding. */
void allow_for_extra_flux(const run_plan *plan, orbit_place at, ode_system *system);

static inline bool is_same_place(orbit_place one, orbit_place other) {
    return one.u == other.u && one.e == other.e && one.x == other.x;
}

/* The one place where a run's terms are put together. */
static inline bool flow_look_up(averaged_flow *flow, orbit_place place) {
    if (is_same_place(place, flow->place))
        return true;
    double terms[PADDED_TERM_COUNT], leading[PADDED_TERM_COUNT];
    kerrnit_status status = source_terms(flow->plan->terms, place, terms, &flow->error);
    if (status == KERRNIT_OK && flow->plan->adiabatic_terms) {
        status = source_terms(flow->plan->adiabatic_terms, place, leading, &flow->error);
        terms[F1_U] = leading[F1_U];
        terms[F1_E_OVER_E] = leading[F1_E_OVER_E];
        terms[F1_X] = leading[F1_X];
    }
    if (status != KERRNIT_OK) {
        flow->status = status;
        return false;
    }
    flow->place = place;
    find_averaged_rates(terms, flow->plan->factors, &flow->rates);
    return !flow->plan->fluxes.any || flow_change_fluxes(flow);
}

/* The functions that follow work at the latest look-up. */

bool flow_transformation(averaged_flow *flow, transformation_series *series);

/* The frequency in t of one of the phases. */
static inline double flow_omega(const averaged_flow *flow, int phase) {
    return flow->rates.total[phase] / flow->rates.total[RATE_T];
}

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
    kerrnit_orbit orbit;
    double Phi_r, Phi_phi;
    double lambda;   /* the true Mino time at t~ = 0, which is delta_t after the start */
    bool unreliable; /* the change from osculating elements was too large */
} averaged_start;

/* Where the plan's start lies, also outside the domain. */
kerrnit_status flow_find_start(averaged_flow *flow, averaged_start *start, kerrnit_error *error);

/* Refuses a start outside the domain. The latest look-up is then at the start. */
kerrnit_status flow_start(averaged_flow *flow, averaged_start *start, kerrnit_error *error);

/* At the plan's start: the motion's start_rates, and the averaged equations in t. */
kerrnit_status averaged_start_rates(const run_plan *plan, phase_rates *rates, kerrnit_error *error);
kerrnit_status averaged_time_rates(const run_plan *plan, kerrnit_rates *rates,
                                   kerrnit_error *error);

#endif
