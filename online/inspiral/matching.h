/* Finds the start that gives a wanted duration, end or frequencies, by trying copies of a plan.
   Each fills in the start of that plan. */
#ifndef KERRNIT_ONLINE_INSPIRAL_MATCHING_H
#define KERRNIT_ONLINE_INSPIRAL_MATCHING_H

#include "online/plan/plan.h"

kerrnit_status match_duration(run_plan *plan, double duration, kerrnit_error *error);
kerrnit_status match_plunge(run_plan *plan, double e_final, double duration, kerrnit_error *error);
kerrnit_status match_frequencies(run_plan *plan, double omega_r, double omega_phi,
                                 kerrnit_error *error);

/* Where a search looks, at one e. */
static inline p_range search_range(const run_plan *plan, kerrnit_domain domain, double e) {
    const double furthest = 1e6;
    domain.p_max = fmin(domain.p_max, furthest);
    return domain_range(&domain, plan_orbit(plan, NAN, e));
}

#endif
