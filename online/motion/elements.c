/* Between a run's elements and the geodesic that has them, for every method. */
#include "common/geodesic/equatorial.h"
#include "common/geodesic/generic.h"
#include "common/math/root.h"
#include "online/motion/motion.h"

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
    TRY(generic_orbit_check(plan->start, &kepler.orbit, error));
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

bool change_is_too_large(kerrnit_orbit from, kerrnit_orbit to) {
    const double ratio = (to.p - orbit_separatrix(to)) / (from.p - orbit_separatrix(from));
    return !(ratio > 0.5 && ratio < 2);
}

HOT_KERNEL bool equatorial_point(kerrnit_orbit elements, double q_r, kerrnit_point *point) {
    equatorial_orbit orbit;
    if (!equatorial_orbit_of(elements, &orbit))
        return false;
    equatorial_points at;
    at.cos_q = lanes_of(cos(q_r));
    at.sin_q = lanes_of(sin(q_r));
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
                             .q_r = q_r};
    return true;
}
