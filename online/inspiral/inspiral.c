/* The public face of a run: parameters resolve to a plan, matching finds its start, and it runs. */
#include "online/inspiral/inspiral.h"

#include "online/inspiral/matching.h"
#include "online/inspiral/run.h"
#include "online/motion/averaged_flow.h"

/* Kepler's period of the innermost orbit on which the run could end. It is exact at e = 0. */
static double shortest_period(const run_plan *plan, double e) {
    const p_range range = domain_range(&plan->domain, plan_orbit(plan, NAN, e));
    const double p = plan->p_end > range.low && plan->p_end < range.high ? plan->p_end : range.low;
    const double axis = p / (1 - e * e);
    return 2 * M_PI * (axis * sqrt(axis) + plan->start.a * plan->start.x);
}

static kerrnit_status match_end(const kerrnit_inspiral_parameters *given, run_plan *plan,
                                kerrnit_error *error) {
    const bool from_plunge = !isnan(given->e_final);
    const double duration = given->duration, e = from_plunge ? given->e_final : given->e0;
    const char *name = from_plunge ? "e_final" : "e0";
    if (!(duration >= (given->duration_has_unit ? 1e-3 : 0) && duration <= 1e40 &&
          plan->direction > 0))
        return bad_input(error, "duration = %g needs a forward run, and must be from 1e-3 to 1e40",
                         duration);
    if (!(e >= 0 && e <= plan->domain.e_max && e < 1))
        return bad_input(error, "%s = %.15g is outside the %s: need 0 <= %s <= %g", name, e,
                         plan->force ? "force's domain" : "table", name, plan->domain.e_max);
    const double period = given->duration_has_unit ? 0 : shortest_period(plan, e);
    if (duration < period)
        return bad_input(
            error,
            "duration = %g M is under one orbit, which takes about %.3g M. A bare "
            "time is in M: write its unit, as in %gyr or %gd with a mass, or %gM if that is meant",
            duration, period, duration, duration, duration);
    return from_plunge ? match_plunge(plan, e, duration, error)
                       : match_duration(plan, duration, error);
}

/* Close the plan after a failure too. */
static kerrnit_status resolve(const kerrnit_inspiral_parameters *given, run_plan *plan,
                              kerrnit_error *error) {
    TRY(plan_open(given, true, plan, error));
    if (!isnan(given->duration))
        TRY(match_end(given, plan, error));
    if (!isnan(given->omega_r0))
        TRY(match_frequencies(plan, given->omega_r0, given->omega_phi0, error));
    if (plan->p_end > 0 && plan->direction * (plan->p_end - plan->start.p) > 0)
        return bad_input(error, "p_end = %.15g is behind the start: need p_end %s p0 = %.15g",
                         plan->p_end, plan->direction < 0 ? ">=" : "<=", plan->start.p);
    return KERRNIT_OK;
}

kerrnit_status kerrnit_inspiral_open(const kerrnit_inspiral_parameters *parameters,
                                     kerrnit_inspiral **run, kerrnit_error *error) {
    kerrnit_inspiral *self = *run = calloc(1, sizeof **run);
    if (!self)
        return out_of_memory(error);
    self->keep_steps = parameters->keep_steps;
    kerrnit_status status = resolve(parameters, &self->plan, error);
    if (status == KERRNIT_OK)
        status = run_begin(self, true, error);
    if (status != KERRNIT_OK) {
        kerrnit_inspiral_close(self);
        *run = NULL;
    }
    return status;
}

void kerrnit_inspiral_close(kerrnit_inspiral *run) {
    if (!run)
        return;
    run_end(run);
    plan_close(&run->plan);
    free(run);
}

kerrnit_status inspiral_whole(const kerrnit_inspiral_parameters *parameters, bool needs_frequencies,
                              kerrnit_state *last, kerrnit_inspiral_info *info,
                              kerrnit_error *error) {
    run_plan plan;
    kerrnit_status status = resolve(parameters, &plan, error);
    if (status == KERRNIT_OK)
        status = run_whole(&plan, needs_frequencies, last, info, error);
    plan_close(&plan);
    return status;
}

kerrnit_status kerrnit_inspiral_final(const kerrnit_inspiral_parameters *parameters,
                                      kerrnit_state *last, kerrnit_inspiral_info *info,
                                      kerrnit_error *error) {
    return inspiral_whole(parameters, info != NULL, last, info, error);
}

kerrnit_status kerrnit_inspiral_span(const kerrnit_inspiral *run, kerrnit_clock clock, double *span,
                                     kerrnit_error *error) {
    TRY(run_check_usable(run, error));
    *span = run->motion->expected_span[clock != KERRNIT_TIME];
    if (run->plan.force)
        return KERRNIT_OK;
    kerrnit_state last;
    TRY(run_whole(&run->plan, false, &last, NULL, error));
    *span = clock == KERRNIT_TIME ? last.t : last.lambda;
    return KERRNIT_OK;
}

kerrnit_status kerrnit_inspiral_rates(const kerrnit_inspiral_parameters *parameters,
                                      kerrnit_rates *rates, kerrnit_error *error) {
    kerrnit_inspiral_parameters given = *parameters;
    if (given.method == KERRNIT_OSCULATING || !(given.mass_ratio >= 0 && given.mass_ratio <= 0.1))
        return bad_input(error, "the rates need tables, and a mass_ratio from 0 to 0.1");
    given.initial = KERRNIT_INITIAL_AVERAGED;
    given.qr0 = 0;
    given.Phi_r0 = NAN;
    run_plan plan;
    kerrnit_status status = plan_open(&given, false, &plan, error);
    if (status == KERRNIT_OK)
        status = averaged_time_rates(&plan, rates, error);
    plan_close(&plan);
    return status;
}
