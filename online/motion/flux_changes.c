/* A user's own physics on top of the tables: a factor on the mean losses, and further losses. */
#include "common/geodesic/equatorial.h"
#include "online/motion/averaged_flow.h"

/* The rate of ln e is a difference of order e^2, over e^2, so below this e it is taken here. It is
   even in e, so that errs by 1e-6 of itself, rising to 1e-2 next to the separatrix. */
static const double least_e = 1e-3;

void allow_for_extra_flux(const run_plan *plan, orbit_place at, ode_system *system) {
    const double e = fmax(at.e, least_e), ln_e_rounding = 1e-13 / (e * e);
    system->amplification = exp(-at.u) + at.e / (e * e);
    system->relative[ELEMENT_E] =
        fmax(system->absolute[ELEMENT_U], ln_e_rounding / plan->tolerance);
}

typedef struct {
    equatorial_orbit orbit;
    double Edot, Ldot;
    double across; /* L_p Edot - E_p Ldot, which moves e, and at e = 0 is L_p (Edot - Omega Ldot) */
} extra_losses;

/* In t and per unit mass ratio. */
typedef struct {
    double u, ln_e;
} extra_rates;

static kerrnit_status ask(const run_plan *plan, orbit_place place, extra_losses *found,
                          kerrnit_error *error) {
    equatorial_orbit *orbit = &found->orbit;
    if (!equatorial_orbit_at(place, orbit))
        return failure(error, "no equatorial geodesic has u = %.15g and e = %.15g", place.u,
                       place.e);
    found->Edot = found->Ldot = NAN;
    const kerrnit_orbit where = equatorial_elements(orbit);
    if (plan->fluxes.extra(plan->fluxes.context, where, &found->Edot, &found->Ldot) != 0 ||
        !isfinite(found->Edot + found->Ldot))
        return failure(error,
                       "the extra flux has failed, or is not finite, at p = %.15g, e = %.15g",
                       where.p, where.e);
    found->across = orbit->L.dp * found->Edot - orbit->E.dp * found->Ldot;
    return KERRNIT_OK;
}

/* Otherwise e would reach 0 in a finite time, or leave it at an infinite rate. */
static kerrnit_status check_circular_limit(const extra_losses *own, const extra_losses *outer,
                                           kerrnit_error *error) {
    const double rounding = 1e-9 * fabs(own->orbit.L.dp * own->Edot);
    if (own->orbit.e.v > outer->orbit.e.v / 4 ||
        fabs(own->across) <= fabs(outer->across) / 2 + rounding)
        return KERRNIT_OK;
    return bad_input(error,
                     "the extra flux does not keep a circular orbit circular: at p = %.8g and "
                     "e = %.3g it has Edot = %.8g and Ldot = %.8g, and as e goes to 0 it needs "
                     "Edot = Omega_phi Ldot",
                     own->orbit.p.v, own->orbit.e.v, own->Edot, own->Ldot);
}

/* Solves dE = E_p dp + E_e de, and the same for L, on the geodesic. */
static kerrnit_status find_extra(const run_plan *plan, orbit_place at, extra_rates *rates,
                                 kerrnit_error *error) {
    extra_losses own, outer;
    const extra_losses *for_e = &own;
    TRY(ask(plan, at, &own, error));
    const double e_outer = fmin(least_e, plan->domain.e_max);
    if (at.e < e_outer) {
        TRY(ask(plan, (orbit_place){at.a, at.u, e_outer, at.x}, &outer, error));
        TRY(check_circular_limit(&own, &outer, error));
        for_e = &outer;
    }
    const dual E = for_e->orbit.E, L = for_e->orbit.L, u = equatorial_orbit_u(&own.orbit);
    rates->ln_e = -for_e->across / ((L.dp * E.de - E.dp * L.de) * for_e->orbit.e.v);
    const double e_rate = at.e * rates->ln_e;
    rates->u = u.de * e_rate - u.dp * (own.Ldot + own.orbit.L.de * e_rate) / own.orbit.L.dp;
    return KERRNIT_OK;
}

/* The nearest place in the table, with room for the rounding of p. */
static orbit_place confine(const averaged_flow *flow, orbit_place at) {
    const double room = 1e-10;
    at.u = fmin(fmax(at.u, flow->u_min + room), flow->u_max - room);
    at.e = fmin(fmax(at.e, 0), flow->e_max);
    for (const orbit_box *box;
         (box = box_entered(&flow->plan->boxes, BOX_LEFT_OUT, at, room / 2));) {
        if (box->largest.u - at.u < at.e - box->least.e)
            at.u = box->largest.u + room;
        else
            at.e = box->least.e - room;
    }
    return at;
}

/* The user's function is asked only inside the table. A solver's trial steps go further, and there
   get the parabola through three places inside, since a kink at the edge would spoil the last step.
 */
static kerrnit_status add_extra(averaged_flow *flow, kerrnit_error *error) {
    static const double parabola[] = {3, -3, 1};
    const orbit_place wanted = flow->place, edge = confine(flow, wanted);
    const bool inside = is_same_place(wanted, edge);
    for (int i = 0; i < (inside ? 1 : 3); i++) {
        const orbit_place at = {edge.a, edge.u + i * (edge.u - wanted.u),
                                edge.e + i * (edge.e - wanted.e), edge.x};
        extra_rates rates;
        TRY(find_extra(flow->plan, confine(flow, at), &rates, error));
        const double weight =
            (inside ? 1 : parabola[i]) * flow->plan->mass_ratio * flow->rates.total[RATE_T];
        flow->rates.first_order[ELEMENT_U] += weight * rates.u;
        flow->rates.first_order[ELEMENT_E] += weight * rates.ln_e;
    }
    return KERRNIT_OK;
}

bool flow_change_fluxes(averaged_flow *flow) {
    const flux_changes *changes = &flow->plan->fluxes;
    const double factor =
        1 + changes->amplitude * pow(orbit_at_place(flow->place).p / 10, changes->power);
    for (int element = 0; element < ELEMENT_COUNT; element++) {
        flow->rates.first_order[element] *= factor;
        flow->rates.second_order[element] *= factor;
    }
    flow->waves_u_rate = flow->rates.first_order[ELEMENT_U];
    const kerrnit_status status = changes->extra ? add_extra(flow, &flow->error) : KERRNIT_OK;
    if (status == KERRNIT_OK)
        return true;
    flow->status = status;
    flow->place.u = NAN;
    return false;
}
