/* The right-hand sides of the osculating equations. */
#include "common/osculating/equatorial_forcing.h"
#include "online/motion/osculating.h"

static double time_factor(const osculating_motion *self, const equatorial_orbit *orbit,
                          const equatorial_points *points) {
    if (self->plan->factors.flat_time == 0 || !self->force->methods->time_shift)
        return 1;
    lanes alpha;
    self->force->methods->time_shift(self->force, orbit, points, &alpha);
    return 1 + self->eps * alpha[0];
}

/* Lane 0 is at q_r and lane 1 at -q_r. `parity` is that of the conservative part. */
static double with_scaled_conservative_part(const osculating_motion *self, lanes value,
                                            double parity) {
    const double conservative = (value[0] + parity * value[1]) / 2;
    return self->eps * (value[0] + (self->plan->conservative_scale - 1) * conservative);
}

HOT_KERNEL bool equatorial_rates(void *context, const double *y, double *dy) {
    const osculating_motion *self = context;
    const double e = eccentricity_of(y);
    equatorial_orbit orbit;
    if (!equatorial_orbit_of(plan_orbit(self->plan, y[SEMI_LATUS], e), &orbit))
        return false;
    const double along = e > 0 ? y[ALPHA] / e : 1, across = e > 0 ? y[BETA] / e : 0;
    const double c = cos(y[PHASE]), s = sin(y[PHASE]);
    equatorial_points points;
    points.cos_q = lanes_of(c * along - s * across);
    points.sin_q = (s * along + c * across) * (lanes){1, -1};
    equatorial_forcing forcing;
    forcing_terms terms;
    equatorial_forcing_prepare(&forcing, self->force, &orbit, self->base.workspace);
    equatorial_forcing_sample(&forcing, &points, &terms);

    dy[SEMI_LATUS] = with_scaled_conservative_part(self, terms.F_p.v, -1);
    move_eccentricity_vector(y, e, with_scaled_conservative_part(self, terms.F_e.v, -1),
                             with_scaled_conservative_part(self, terms.e_f_r, 1), dy);
    dy[PHASE] = dy[GEODESIC_Q_R] = orbit.upsilon_r.v;
    dy[TIME] = points.s_t.v[0] * time_factor(self, &orbit, &points);
    dy[PHI] = points.s_phi.v[0];
    dy[LAMBDA] = 1;
    return true;
}

bool osculating_orbit_of(const osculating_motion *self, const double *y, generic_orbit *orbit) {
    return generic_orbit_of(elements_of(self, y), self->inclined ? sin(y[IOTA]) : 0, orbit);
}

/* For the null-tetrad equations on an equatorial orbit, where any force will do. */
HOT_KERNEL static bool sample_equatorial_force(const osculating_motion *self,
                                               kerrnit_orbit elements, double q_r,
                                               point_acceleration *force, double *flat_time) {
    equatorial_orbit orbit;
    if (!equatorial_orbit_of(elements, &orbit))
        return false;
    equatorial_points points;
    points.cos_q = lanes_of(cos(q_r));
    points.sin_q = lanes_of(sin(q_r));
    equatorial_points_locate(&orbit, &points);
    force_samples samples;
    force_prepare(self->force, &orbit, self->base.workspace);
    self->force->methods->sample(self->force, &orbit, self->base.workspace, &points, &samples);
    *force = (point_acceleration){.a_t = force_a_t(&points, &samples).v[0],
                                  .a_r = samples.a_r.v[0],
                                  .a_phi = samples.a_phi.v[0]};
    *flat_time = time_factor(self, &orbit, &points);
    return true;
}

/* Of a change in psi, the action angle takes up what the changes in its map do not explain. */
static void change_to_action_angles(const generic_point *at, const phase_map maps[2],
                                    const jacobi_angle angles[2], element_change *change) {
    const double radial_shift =
        2 * (angles[0].by_ln_kappa * change->radial_ln_kappa + angles[0].by_m * change->radial_m);
    const double polar_shift =
        (angles[1].by_m - angles[1].by_ln_kappa / (2 * (1 - maps[1].functions.m))) *
        change->polar_m;
    change->e_psi_r =
        (change->e_psi_r - at->orbit->e * radial_shift) * maps[0].upsilon / at->psi_r_rate;
    change->psi_z = (change->psi_z - polar_shift) * maps[1].upsilon / at->psi_z_rate;
}

bool generic_rates(void *context, const double *y, double *dy) {
    const osculating_motion *self = context;
    generic_orbit orbit;
    if (!osculating_orbit_of(self, y, &orbit))
        return false;
    double psi_r = y[PHASE] + atan2(y[BETA], y[ALPHA]), psi_z = y[POLAR_PHASE];
    phase_map maps[2] = {radial_phase_map(&orbit)};
    jacobi_angle angles[2];
    if (!self->tetrad) {
        maps[1] = polar_phase_map(&orbit);
        angles[0] = jacobi_angle_at(maps[0].functions, maps[0].kappa, psi_r / 2);
        angles[1] = jacobi_angle_at(maps[1].functions, maps[1].kappa, psi_z);
        psi_r = 2 * angles[0].angle;
        psi_z = angles[1].angle;
    }
    const generic_point at = generic_point_at(&orbit, psi_r, psi_z);

    point_acceleration force;
    double flat_time = 1;
    if (self->inclined)
        force = self->force->methods->at_point(self->force, &at.point);
    else if (!sample_equatorial_force(
                 self, elements_of(self, y),
                 2 * jacobi_angle_inverse(maps[0].functions, maps[0].kappa, psi_r / 2), &force,
                 &flat_time))
        return false;
    element_change change = element_change_of(
        &at, self->tetrad ? change_from_tetrad(&at, force) : change_from_components(&at, force));
    if (!self->tetrad)
        change_to_action_angles(&at, maps, angles, &change);

    const double eps = self->eps;
    dy[SEMI_LATUS] = eps * change.p;
    move_eccentricity_vector(y, orbit.e, eps * change.e, eps * change.e_psi_r, dy);
    dy[PHASE] = self->tetrad ? at.psi_r_rate : maps[0].upsilon;
    dy[TIME] = at.t_rate * flat_time;
    dy[PHI] = at.smooth_phi_rate + eps * change.smooth_phi;
    dy[LAMBDA] = 1;
    dy[GEODESIC_Q_R] = maps[0].upsilon;
    dy[IOTA] = eps * change.iota;
    dy[POLAR_PHASE] = (self->tetrad ? at.psi_z_rate : maps[1].upsilon) + eps * change.psi_z;
    return true;
}
