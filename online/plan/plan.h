/* A run's parameters, checked and with every default resolved. Nothing changes a plan once its run
   has begun. A search tries copies of it, which borrow its sources. */
#ifndef KERRNIT_ONLINE_PLAN_PLAN_H
#define KERRNIT_ONLINE_PLAN_PLAN_H

#include "common/averaging/rates.h"
#include "common/threads/stop_poll.h"
#include "online/tables/tables.h"

#define OSCULATING_Y_MAX 0.998

typedef struct {
    kerrnit_method method;
    kerrnit_initial initial;
    kerrnit_formulation formulation;

    /* The start. p0 and e0 are NaN while matching has yet to find them. */
    double a, p0, e0, x0;
    double qr0, qz0, phi0;
    bool twin_orbit; /* matching found another start too */

    /* The equations. */
    double mass_ratio, conservative_scale;
    term_factors factors;
    term_binding terms, adiabatic_terms; /* of an averaged run; the second may be empty */
    kerrnit_part part;                   /* that `terms` or the force holds */
    const kerrnit_force *force;          /* of an osculating run, for the spin mirror * a */
    double mirror; /* -1 if an orbit with x = -1 is followed as its mirror image, and otherwise 1 */

    /* The end. */
    kerrnit_domain domain;
    double direction; /* of time: 1 or -1 */
    double t_end, p_end, breakdown;

    double tolerance;
    stop_poll interruption; /* each user polls its own copy */
} run_plan;

/* Checks what the runs of a batch share. */
kerrnit_status parameters_check_shared(const kerrnit_inspiral_parameters *parameters,
                                       kerrnit_error *error);

/* Checks the rest, but for where the start lies. */
kerrnit_status parameters_check_run(const kerrnit_inspiral_parameters *parameters,
                                    kerrnit_error *error);

/* Of parameters whose shared part has been checked. Close the plan after a failure too. */
kerrnit_status plan_open(const kerrnit_inspiral_parameters *parameters, run_plan *plan,
                         kerrnit_error *error);
void plan_close(run_plan *plan);

#endif
