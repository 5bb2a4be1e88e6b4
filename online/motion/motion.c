#include "online/motion/motion.h"

#include "common/geodesic/equatorial.h"

kerrnit_status motion_open(const run_plan *plan, motion **opened, kerrnit_error *error) {
    return plan->method == KERRNIT_OSCULATING ? osculating_motion_open(plan, opened, error)
                                              : averaged_motion_open(plan, opened, error);
}

kerrnit_status motion_start_rates(const run_plan *plan, phase_rates *rates, kerrnit_error *error) {
    return plan->method == KERRNIT_OSCULATING ? osculating_start_rates(plan, rates, error)
                                              : averaged_start_rates(plan, rates, error);
}

bool change_is_too_large(double a, radial_elements from, radial_elements to) {
    const double ratio =
        (to.p - equatorial_separatrix(a, to.e).v) / (from.p - equatorial_separatrix(a, from.e).v);
    return !(ratio > 0.5 && ratio < 2);
}

HOT_KERNEL bool equatorial_point(double a, radial_elements elements, kerrnit_point *point) {
    equatorial_orbit orbit;
    if (!equatorial_orbit_init(&orbit, a, elements.p, elements.e))
        return false;
    equatorial_points at;
    at.cos_q = lanes_of(cos(elements.q_r));
    at.sin_q = lanes_of(sin(elements.q_r));
    equatorial_points_locate(&orbit, &at);
    *point = (kerrnit_point){.t = point->t,
                             .r = at.r.v[0],
                             .phi = point->phi,
                             .dr_dt = at.r_rate.v[0] / at.s_t.v[0],
                             .dphi_dt = at.s_phi.v[0] / at.s_t.v[0],
                             .p = elements.p,
                             .e = elements.e,
                             .x = 1,
                             .E = orbit.E.v,
                             .L = orbit.L.v,
                             .sin_theta = 1,
                             .q_r = elements.q_r};
    return true;
}
