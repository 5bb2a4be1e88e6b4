#include "offline/fluxes/regular_losses.h"

/* The terms of order 1 in R's loss cancel. They do so exactly, because Edot is taken from the
   other losses, in double-double. */
static double loss_of_well(const source_orbit *orbit, double Ldot, double Qdot,
                           double Edot_radial) {
    const polar_motion *polar = &orbit->polar;
    const dd along =
        dd_mul(orbit->upsilon_t, dd_shift(Edot_radial, dd_scale(Ldot, orbit->omega_phi)));
    const dd Edot = dd_div(dd_sub(dd_shift(Qdot / 2, along), dd_scale(Ldot, polar->phi_rate)),
                           dd_sub(orbit->upsilon_t, polar->t_rate));
    const dd lever_dot = dd_shift(Ldot, dd_scale(-orbit->a, Edot)), p2 = dd_square(dd_of(orbit->p));
    const dd P = dd_sub(dd_mul(orbit->E, p2), dd_scale(orbit->a, orbit->L_less_aE));
    const dd P_dot = dd_sub(dd_mul(Edot, p2), dd_scale(orbit->a, lever_dot));
    const dd K_dot = dd_shift(Qdot, dd_scale(2, dd_mul(orbit->L_less_aE, lever_dot)));
    const dd R_dot =
        dd_sub(dd_scale(2, dd_mul(P, P_dot)), dd_mul(delta_at(orbit->a, dd_of(orbit->p)), K_dot));
    return R_dot.hi[0] / (orbit->e * orbit->e);
}

static void combine(const source_orbit *orbit, regular_losses *losses) {
    const flux_result *f = &losses->fluxes;
    const double a = orbit->a, x = orbit->polar.x, z2 = orbit->polar.z2_max.hi[0];
    const double ell = orbit->polar.ell.hi[0], beta = orbit->polar.beta.hi[0];
    const double Ldot = orbit->sense * (f->Ldot_inf + f->Ldot_H), Qdot = f->Qdot_inf + f->Qdot_H;
    const double at_fixed_E = Qdot + 2 * z2 * a * a * orbit->E.hi[0] * (f->Edot_inf + f->Edot_H);
    const double divisor = 2 * (ell * ell + beta * x * x);
    losses->ell = (ell * at_fixed_E + 2 * x * (ell * ell + beta) * Ldot) / divisor;
    losses->tilt = orbit->sense * (x * at_fixed_E / z2 - 2 * ell * Ldot) / divisor;
    losses->well = loss_of_well(orbit, Ldot, Qdot, f->Edot_radial);
}

kerrnit_status regular_losses_sum(const solver_request *request, regular_losses *losses,
                                  kerrnit_error *error) {
    if (request->orbit.e == 0 || fabs(request->orbit.x) == 1)
        return bad_input(
            error, "e = %g, x = %g is out of range for a table's losses: need e > 0 and |x| < 1",
            request->orbit.e, request->orbit.x);
    TRY(flux_sum(request, (flux_options){.holds_radial = true, .holds_totals = true},
                 &losses->fluxes, error));
    source_orbit *orbit;
    TRY(source_orbit_open(&(source_request){request->orbit, 1e-16, .members = request->team},
                          &orbit, error));
    combine(orbit, losses);
    source_orbit_destroy(orbit);
    return KERRNIT_OK;
}
