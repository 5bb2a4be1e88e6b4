/* An osculating inspiral: its start, its edges, and the results that its variables give. */
#include "online/motion/osculating.h"

/* More than this would run for hours. */
static const double orbit_limit = 1e8;

/* Phases as the results need them, with the whole turns left out. */
typedef struct {
    generic_orbit orbit;
    double q_r, q_z, psi_r, psi_z, phi;
} located;

/* atan2(sin(psi), x cos(psi)), continuous in psi, and in x through 0. */
static double polar_swing(double psi, double x, double sign) {
    const double s = sin(psi), c = cos(psi);
    return sign * (psi + atan2(s * c * (1 - sign * x), sign * x * c * c + s * s));
}

static located locate(const osculating_motion *self, const double *y, bool needs_action_angles) {
    located at = {.phi = y[PHI]};
    osculating_orbit_of(self, y, &at.orbit);
    at.q_r = at.psi_r = y[PHASE] + atan2(y[BETA], y[ALPHA]);
    if (!self->generic)
        return at;
    at.q_z = at.psi_z = y[POLAR_PHASE];
    if (needs_action_angles || !self->tetrad) {
        const phase_map radial = radial_phase_map(&at.orbit), polar = polar_phase_map(&at.orbit);
        if (self->tetrad) {
            at.q_r = 2 * jacobi_angle_inverse(radial.functions, radial.kappa, at.psi_r / 2);
            at.q_z = jacobi_angle_inverse(polar.functions, polar.kappa, at.psi_z);
        } else {
            at.psi_r = 2 * jacobi_angle_at(radial.functions, radial.kappa, at.q_r / 2).angle;
            at.psi_z = jacobi_angle_at(polar.functions, polar.kappa, at.q_z).angle;
        }
    }
    at.phi += polar_swing(at.psi_z, at.orbit.x, y[SWING_SIGN]);
    return at;
}

static double find_margins(motion *base, const double *y, double margins[EVENT_COUNT]) {
    const osculating_motion *self = (osculating_motion *)base;
    const kerrnit_domain *domain = &self->domain;
    const kerrnit_orbit orbit = elements_of(self, y);
    const double y_now = orbit_y(orbit);
    margins[KERRNIT_STOP_SEPARATRIX] = domain->y_max - y_now;
    margins[KERRNIT_STOP_DOMAIN] =
        fmin(fmin(domain->e_max - orbit.e, domain->p_max - orbit.p), y_now - domain->y_min);
    return orbit.p;
}

static void state(motion *base, const double *y, kerrnit_state *row) {
    const osculating_motion *self = (osculating_motion *)base;
    const located at = locate(self, y, true);
    kerrnit_geodesic geodesic;
    kerrnit_geodesic_point wobble;
    generic_orbit_solve(&at.orbit, at.q_r, at.q_z, &geodesic, &wobble);
    row->p = at.orbit.p;
    row->e = at.orbit.e;
    row->x = at.orbit.x;
    row->q_r = y[WHOLE_TURNS] + at.q_r;
    row->qr_drift = row->q_r - self->q_r0 - y[GEODESIC_Q_R];
    row->Phi_r = row->q_r + geodesic.omega_r * wobble.delta_t;
    row->Phi_phi = at.phi - wobble.delta_phi + geodesic.omega_phi * wobble.delta_t;
    row->omega_r = geodesic.omega_r;
    row->omega_phi = geodesic.omega_phi;
    if (self->inclined) {
        row->Phi_z = y[POLAR_TURNS] + at.q_z + geodesic.omega_z * wobble.delta_t;
        row->omega_z = geodesic.omega_z;
    }
}

static void generic_position(const osculating_motion *self, const double *y, kerrnit_point *where) {
    const located at = locate(self, y, true);
    const generic_point on = generic_point_at(&at.orbit, at.psi_r, at.psi_z);
    const double s = on.point.sin_theta;
    *where = (kerrnit_point){
        .t = where->t,
        .r = on.point.r,
        .z = on.point.cos_theta,
        .phi = at.phi,
        .dr_dt = on.Delta * on.point.u_r / on.t_rate,
        .dz_dt = -s * on.point.u_theta / on.t_rate,
        .dphi_dt = (on.smooth_phi_rate + at.orbit.x * on.psi_z_rate / (s * s)) / on.t_rate,
        .p = at.orbit.p,
        .e = at.orbit.e,
        .x = at.orbit.x,
        .E = at.orbit.E,
        .L = at.orbit.L,
        .Q = at.orbit.Q,
        .sin_theta = s,
        .dtheta_dt = on.point.u_theta / on.t_rate,
        .q_r = at.q_r};
}

static void point(motion *base, const double *y, kerrnit_clock clock, kerrnit_point *where) {
    (void)clock;
    const osculating_motion *self = (osculating_motion *)base;
    where->phi = y[PHI];
    if (self->generic)
        generic_position(self, y, where);
    else
        equatorial_point(elements_of(self, y), y[PHASE] + atan2(y[BETA], y[ALPHA]), where);
    where->q_r += y[WHOLE_TURNS];
}

static double take_out_turns(double *phase) {
    const double before = *phase;
    if (fabs(before) > M_PI)
        *phase = remainder(before, 2 * M_PI);
    return before - *phase;
}

/* Keeps the phases small, so that they keep their digits, and the eccentricity vector near its
   axis, so that its angle stays continuous. */
static bool rebase(motion *base, double *y) {
    const osculating_motion *self = (osculating_motion *)base;
    const bool turned = y[ALPHA] < fabs(y[BETA]);
    if (turned) {
        y[PHASE] += atan2(y[BETA], y[ALPHA]);
        y[ALPHA] = eccentricity_of(y);
        y[BETA] = 0;
    }
    y[WHOLE_TURNS] += take_out_turns(&y[PHASE]);
    if (!self->generic)
        return turned;
    const double turns = take_out_turns(&y[POLAR_PHASE]);
    y[POLAR_TURNS] += turns;
    y[PHI] += y[SWING_SIGN] * turns;
    if (y[SWING_SIGN] * cos(y[IOTA]) < 0) {
        const double phi = locate(self, y, false).phi;
        y[SWING_SIGN] = -y[SWING_SIGN];
        y[PHI] += phi - locate(self, y, false).phi;
    }
    return turned;
}

/* A backward run may start past the usual stop, which then lies halfway to the separatrix. */
static double largest_y(const run_plan *plan) {
    if (plan->direction > 0 || plan->force->info.domain.y_max <= OSCULATING_Y_MAX)
        return plan->domain.y_max;
    return fmin(fmax((1 + orbit_y(plan->start)) / 2, OSCULATING_Y_MAX),
                plan->force->info.domain.y_max);
}

static kerrnit_status prepare(osculating_motion *self, const run_plan *plan, kerrnit_error *error) {
    self->plan = plan;
    self->force = plan->force;
    self->eps = plan->mass_ratio;
    self->inclined = plan_is_inclined(plan);
    self->tetrad = plan->formulation == KERRNIT_NULL_TETRAD;
    self->generic = self->inclined || self->tetrad;
    self->base.system = (ode_system){.size = self->generic ? GENERIC_SIZE : EQUATORIAL_SIZE,
                                     .rates = self->generic ? generic_rates : equatorial_rates,
                                     .context = self};
    self->domain = plan->domain;
    self->domain.e_max = fmin(self->domain.e_max, fmax(0.999, plan->start.e));
    self->domain.p_max = fmin(self->domain.p_max, P_LIMIT);
    self->base.workspace = force_workspace(self->force);
    return self->base.workspace ? KERRNIT_OK : out_of_memory(error);
}

static void place_start(osculating_motion *self, radial_elements elements, double phi) {
    const run_plan *plan = self->plan;
    double *y = self->base.start;
    y[SEMI_LATUS] = elements.p;
    y[ALPHA] = elements.e;
    y[PHASE] = self->q_r0 = elements.q_r;
    y[PHI] = phi;
    if (!self->generic)
        return;
    y[IOTA] = acos(plan->start.x);
    y[POLAR_PHASE] = plan->qz0;
    y[SWING_SIGN] = cos(y[IOTA]) < 0 ? -1 : 1;
    if (self->tetrad) {
        generic_orbit orbit;
        osculating_orbit_of(self, y, &orbit);
        const phase_map radial = radial_phase_map(&orbit), polar = polar_phase_map(&orbit);
        y[PHASE] = 2 * jacobi_angle_at(radial.functions, radial.kappa, elements.q_r / 2).angle;
        y[POLAR_PHASE] = jacobi_angle_at(polar.functions, polar.kappa, plan->qz0).angle;
    }
    y[PHI] -= locate(self, y, false).phi - y[PHI];
}

/* Guesses the run's length from the mean rates at its start, and sets the solver's scales. */
static kerrnit_status survey(osculating_motion *self, kerrnit_error *error) {
    const run_plan *plan = self->plan;
    motion *base = &self->base;
    double y[ODE_MAX_SIZE], mean[ODE_MAX_SIZE] = {0};
    memcpy(y, base->start, sizeof y);
    for (int sample = 0; sample < 16; sample++) {
        double dy[ODE_MAX_SIZE] = {0};
        y[PHASE] = y[POLAR_PHASE] = M_PI * sample / 8;
        if (!base->system.rates(self, y, dy) || !isfinite(dy[SEMI_LATUS]))
            return failure(error, "the force is not finite at the start");
        for (int i = 0; i < ODE_MAX_SIZE; i++)
            mean[i] += dy[i] / 16;
    }
    const double p = y[SEMI_LATUS], eps = self->eps;
    const p_range range = domain_range(&self->domain, elements_of(self, y));
    const double p_last = plan->p_end > 0   ? plan->p_end
                          : plan->t_end < 0 ? range.high
                                            : range.p_sep;
    const double to_last = fabs((p_last - p) / (3 * mean[SEMI_LATUS])) * mean[TIME];
    base->expected_span[KERRNIT_TIME] = copysign(fmin(fabs(plan->t_end), to_last), plan->t_end);
    base->expected_span[KERRNIT_MINO_TIME] = base->expected_span[KERRNIT_TIME] / mean[TIME];
    const double orbits = fabs(base->expected_span[KERRNIT_MINO_TIME]) * mean[PHASE] / (2 * M_PI);
    if (!(orbits <= orbit_limit))
        return bad_input(error,
                         "this osculating run would take about %.1g orbits, and the limit is %g; "
                         "give an earlier end, or use the NIT method",
                         orbits, orbit_limit);

    /* An error in the elements changes the phases by 1 / eps times as much. */
    ode_system *system = &base->system;
    system->max_step = 2 / fmax(mean[PHASE], sqrt(p) / 2);
    base->first_step = system->max_step / 8;
    system->absolute[SEMI_LATUS] = eps * p;
    system->absolute[ALPHA] = system->absolute[BETA] = system->absolute[IOTA] = 3 * eps;
    system->absolute[TIME] = mean[TIME] / sqrt(p);
    system->absolute[PHASE] = system->absolute[PHI] = system->absolute[POLAR_PHASE] = 1;
    return KERRNIT_OK;
}

static kerrnit_status check_start(const run_plan *plan, radial_elements elements,
                                  kerrnit_error *error) {
    return domain_check(&plan->force->info.domain, "the force's domain",
                        plan_orbit(plan, elements.p, elements.e), error);
}

static kerrnit_status start(motion *base, const run_plan *plan, kerrnit_error *error) {
    osculating_motion *self = (osculating_motion *)base;
    TRY(prepare(self, plan, error));
    radial_elements elements = {plan->start.p, plan->start.e, plan->qr0};
    TRY(check_start(plan, elements, error));
    start_angles angles;
    TRY(find_start_angles(plan, &angles, error));
    elements.q_r = angles.q_r;
    self->domain.y_max = largest_y(plan);
    if (plan->initial == KERRNIT_INITIAL_AVERAGED) {
        phase_rates mean;
        TRY(osculating_start_rates(plan, &mean, error));
        elements = mean.osculating;
        TRY_IN(check_start(plan, elements, error), error, "the start's osculating elements");
    }
    place_start(self, elements, angles.phi);
    return survey(self, error);
}

const motion_methods osculating_methods = {.size = sizeof(osculating_motion),
                                           .step_limit = 1e10,
                                           .start_rates = osculating_start_rates,
                                           .start = start,
                                           .margins = find_margins,
                                           .state = state,
                                           .point = point,
                                           .rebase = rebase};
