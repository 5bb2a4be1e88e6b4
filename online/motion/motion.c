#include "online/motion/motion.h"

#include "common/geodesic/generic.h"
#include "common/math/root.h"

kerrnit_status motion_open(const run_plan *plan, motion **opened, kerrnit_error *error) {
    return plan->method == KERRNIT_OSCULATING ? osculating_motion_open(plan, opened, error)
                                              : averaged_motion_open(plan, opened, error);
}

kerrnit_status motion_start_rates(const run_plan *plan, phase_rates *rates, kerrnit_error *error) {
    return plan->method == KERRNIT_OSCULATING ? osculating_start_rates(plan, rates, error)
                                              : averaged_start_rates(plan, rates, error);
}

typedef struct {
    generic_orbit orbit;
    double q_z, Phi_r;
    kerrnit_geodesic geodesic;
    kerrnit_geodesic_point point; /* at the latest q_r */
} kepler_equation;

static double phase_excess(void *context, double q_r) {
    kepler_equation *self = context;
    generic_orbit_solve(&self->orbit, q_r, self->q_z, &self->geodesic, &self->point);
    return q_r + self->geodesic.omega_r * self->point.delta_t - self->Phi_r;
}

kerrnit_status find_start_angles(const run_plan *plan, start_angles *angles, kerrnit_error *error) {
    *angles = (start_angles){plan->qr0, plan->phi0};
    if (isnan(plan->Phi_r0) && isnan(plan->Phi_phi0))
        return KERRNIT_OK;
    kepler_equation kepler = {.q_z = plan->qz0, .Phi_r = plan->Phi_r0};
    TRY(generic_orbit_check((kerrnit_orbit){plan->a, plan->p0, plan->e0, plan->x0}, &kepler.orbit,
                            error));
    if (!isnan(plan->Phi_r0)) {
        const double low = plan->Phi_r0 - 2 * M_PI, high = plan->Phi_r0 + 2 * M_PI;
        angles->q_r =
            find_root(phase_excess, &kepler, (root_point){low, phase_excess(&kepler, low)},
                      (root_point){high, phase_excess(&kepler, high)},
                      4e-16 * (1 + fabs(plan->Phi_r0)))
                .x;
    }
    phase_excess(&kepler, angles->q_r);
    if (!isnan(plan->Phi_phi0))
        angles->phi = plan->Phi_phi0 + kepler.point.delta_phi -
                      kepler.geodesic.omega_phi * kepler.point.delta_t;
    return KERRNIT_OK;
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
