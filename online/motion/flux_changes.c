/* A user's own physics on top of the tables: a factor on the mean losses, and further losses. */
#include "online/motion/averaged_flow.h"

/* The rate of ln e is a difference of order e^2, over e^2. Rounding in it would shorten the
   solver's steps, so below this e it is taken here. It is even in e, so that errs by 1e-6 of
   itself. */
static const double least_e = 1e-3;

typedef struct {
    equatorial_orbit orbit;
    double Edot, Ldot;
    double across; /* L_p Edot - E_p Ldot, which moves e, and at e = 0 is L_p (Edot - Omega Ldot) */
} extra_losses;

static kerrnit_status ask(const run_plan *plan, double u, double e, dual p_sep, extra_losses *found,
                          kerrnit_error *error) {
    equatorial_orbit *orbit = &found->orbit;
    if (!equatorial_orbit_init_at_u(orbit, plan->a, u, e, p_sep))
        return failure(error, "no geodesic has u = %.15g and e = %.15g", u, e);
    found->Edot = found->Ldot = NAN;
    const kerrnit_orbit where = {plan->a, orbit->p.v, e, 1};
    if (plan->fluxes.extra(plan->fluxes.context, where, &found->Edot, &found->Ldot) != 0 ||
        !isfinite(found->Edot + found->Ldot))
        return failure(error,
                       "the extra flux has failed, or is not finite, at p = %.15g, e = %.15g",
                       where.p, e);
    found->across = orbit->L.dp * found->Edot - orbit->E.dp * found->Ldot;
    return KERRNIT_OK;
}

/* Otherwise e would reach 0 in a finite time, or leave it at an infinite rate. */
static kerrnit_status check_circular_limit(const extra_losses *own, const extra_losses *outer,
                                           kerrnit_error *error) {
    const double rounding = 1e-9 * fabs(own->orbit.L.dp * own->Edot);
    if (own->orbit.e.v > least_e / 4 || fabs(own->across) <= fabs(outer->across) / 2 + rounding)
        return KERRNIT_OK;
    return bad_input(error,
                     "the extra flux does not keep a circular orbit circular: at p = %.8g and "
                     "e = %.3g it has Edot = %.8g and Ldot = %.8g, and as e goes to 0 it needs "
                     "Edot = Omega_phi Ldot",
                     own->orbit.p.v, own->orbit.e.v, own->Edot, own->Ldot);
}

/* Solves dE = E_p dp + E_e de, and the same for L, on the geodesic. */
static kerrnit_status add_extra(averaged_flow *flow, dual p_sep, kerrnit_error *error) {
    const run_plan *plan = flow->plan;
    const double e = flow->e;
    extra_losses own, outer;
    const extra_losses *for_e = &own;
    TRY(ask(plan, flow->u, e, p_sep, &own, error));
    if (e < least_e) {
        TRY(ask(plan, flow->u, least_e, equatorial_separatrix(plan->a, least_e), &outer, error));
        TRY(check_circular_limit(&own, &outer, error));
        for_e = &outer;
    }
    const dual E = for_e->orbit.E, L = for_e->orbit.L;
    averaged_rates *r = &flow->rates;
    const double per_lambda = -plan->mass_ratio * r->t;
    const double e_over_e =
        per_lambda * for_e->across / ((L.dp * E.de - E.dp * L.de) * for_e->orbit.e.v);
    const double p_rate = (per_lambda * own.Ldot - own.orbit.L.de * e * e_over_e) / own.orbit.L.dp;
    r->radial_first_order += rate_of_u(p_rate, e_over_e, exp(flow->u), e, p_sep);
    r->e_over_e_first_order += e_over_e;
    r->e_over_e += e_over_e;
    return KERRNIT_OK;
}

bool flow_change_fluxes(averaged_flow *flow) {
    const flux_changes *changes = &flow->plan->fluxes;
    const dual p_sep = equatorial_separatrix(flow->plan->a, flow->e);
    const double p = p_sep.v * (1 + exp(flow->u));
    const double factor = 1 + changes->amplitude * pow(p / 10, changes->power);
    averaged_rates *r = &flow->rates;
    r->radial_first_order *= factor;
    r->radial_second_order *= factor;
    r->e_over_e_first_order *= factor;
    r->e_over_e *= factor;
    const kerrnit_status status =
        changes->extra ? add_extra(flow, p_sep, &flow->error) : KERRNIT_OK;
    if (status == KERRNIT_OK)
        return true;
    flow->status = status;
    flow->u = NAN;
    return false;
}
