/* A run's parameters, checked and with every default resolved. Nothing changes a plan once its run
   has begun. A search tries copies of it, which borrow its sources. */
#ifndef KERRNIT_ONLINE_PLAN_PLAN_H
#define KERRNIT_ONLINE_PLAN_PLAN_H

#include "common/averaging/rates.h"
#include "common/threads/stop_poll.h"
#include "online/tables/tables.h"

#define OSCULATING_Y_MAX 0.998

/* What a user does to the mean losses of E and L. */
typedef struct {
    bool any;
    double amplitude, power;
    kerrnit_flux_function extra;
    void *context;
} flux_changes;

typedef struct {
    kerrnit_method method;
    kerrnit_initial initial;
    kerrnit_formulation formulation;

    /* The start. Its p and e are NaN while matching has yet to find them. */
    kerrnit_orbit start;
    double sense; /* -1 if the whole plan is the mirror image of the user's run, and otherwise 1 */
    double qr0, qz0, phi0;
    double Phi_r0, Phi_phi0; /* these replace qr0 and phi0, unless they are NaN */
    bool twin_orbit;         /* matching found another start too */

    /* The equations. */
    double mass_ratio, conservative_scale;
    term_factors factors;
    term_source *terms, *adiabatic_terms; /* of an averaged run; the second may be NULL */
    flux_changes fluxes;
    kerrnit_tables *shipped;    /* owned, if the user gave no tables */
    bool invariant;             /* whether the tables are the gauge-invariant model's */
    kerrnit_part part;          /* that `terms` or the force holds */
    const kerrnit_force *force; /* of an osculating run, for the start's spin */

    /* The end. */
    kerrnit_domain domain;
    box_list boxes;   /* that the domain leaves out, or in which the run warns */
    double direction; /* of time: 1 or -1 */
    double t_end, p_end, breakdown;

    double tolerance;
    stop_poll interruption; /* each user polls its own copy */
} run_plan;

static inline bool plan_is_inclined(const run_plan *plan) {
    return plan->start.x != 1;
}

/* The start, with another p and e. */
static inline kerrnit_orbit plan_orbit(const run_plan *plan, double p, double e) {
    return (kerrnit_orbit){plan->start.a, p, e, plan->start.x};
}

/* The domain at one eccentricity, without what is left out next to the separatrix. */
static inline kerrnit_domain plan_domain_at(const run_plan *plan, double e) {
    return boxes_narrow(&plan->boxes, plan->domain,
                        (orbit_place){.a = plan->start.a, .e = e, .x = plan->start.x});
}

/* Checks what the runs of a batch share. Parameters that need tables and have none get the shipped
   ones. The caller closes *shipped, which may be NULL, also after a failure. */
kerrnit_status parameters_prepare(kerrnit_inspiral_parameters *self, kerrnit_tables **shipped,
                                  kerrnit_error *error);

/* Checks the rest, but for where the start lies. */
kerrnit_status parameters_check_run(const kerrnit_inspiral_parameters *self, kerrnit_error *error);

/* Refuses parameters that are wrong, but for where the start lies. A plan that only gives rates
   needs no end. Close the plan after a failure too. */
kerrnit_status plan_open(const kerrnit_inspiral_parameters *parameters, bool needs_end,
                         run_plan *plan, kerrnit_error *error);
void plan_close(run_plan *plan);

#endif
