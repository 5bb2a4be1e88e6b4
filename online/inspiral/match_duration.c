#include "common/math/root.h"
#include "online/inspiral/matching.h"
#include "online/inspiral/run.h"

/* A trial run, and the first failure of any. */
typedef struct {
    run_plan trial;
    double wanted, duration;
    kerrnit_status status;
    kerrnit_error *error;
} search;

static double duration_excess(void *context, double p0) {
    search *self = context;
    const double wanted = self->wanted;
    self->trial.start.p = p0;
    kerrnit_state last;
    self->status = run_whole(&self->trial, false, &last, NULL, self->error);
    if (self->status != KERRNIT_OK)
        return NAN;
    self->duration = last.t;
    /* An osculating run ends at one phase of its last orbit, so its duration jumps by periods. */
    const double slack =
        self->trial.method == KERRNIT_OSCULATING ? M_PI / last.omega_r : 1e-13 * wanted;
    return fabs(last.t - wanted) < slack ? 0 : sqrt(last.t / wanted) - 1;
}

kerrnit_status match_duration(run_plan *plan, double duration, kerrnit_error *error) {
    const double e0 = plan->start.e;
    search self = {.trial = *plan, .wanted = duration, .error = error};
    self.trial.t_end = 2 * duration; /* so that no trial takes long */
    p_range range = search_range(plan, plan_domain_at(plan, e0), e0);
    root_point inner = {fmax(range.low, plan->p_end), -1}, outer = inner;
    /* Elements that are transformed first must stay clear of the edge. */
    if (plan->method != KERRNIT_OSCULATING && plan->initial == KERRNIT_INITIAL_OSCULATING)
        range.high *= 1 - 5 * plan->mass_ratio;
    while (outer.f < 0 && outer.x < range.high) {
        inner = outer;
        outer.x = fmin(1.5 * outer.x, range.high);
        outer.f = duration_excess(&self, outer.x);
    }
    TRY(self.status);
    if (outer.f < 0)
        return bad_input(error,
                         "duration = %.10g is too long: from p0 = %.10g, the edge of the domain, "
                         "the run takes %.10g",
                         duration, range.high, self.duration);
    const root_point found = find_root(duration_excess, &self, outer, inner, 4e-16 * outer.x);
    TRY(self.status);
    if (fabs(found.f) > (plan->method == KERRNIT_OSCULATING ? 0.05 : 1e-6))
        return bad_input(error,
                         "no run from e0 = %g takes duration = %.10g: the runs' length jumps past "
                         "it at p0 = %.10g, where they change their stop",
                         e0, duration, found.x);
    plan->start.p = found.x;
    return KERRNIT_OK;
}
