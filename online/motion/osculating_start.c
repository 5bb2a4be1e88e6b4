/* The near-identity transformation at the start of an osculating run, which has no table. */
#include "common/averaging/averaged_terms.h"
#include "online/motion/osculating.h"

static kerrnit_status transform(spectral_analyser *analyser, const run_plan *plan,
                                phase_rates *rates, kerrnit_error *error) {
    const double eps = plan->mass_ratio;
    start_angles angles;
    TRY(find_start_angles(plan, &angles, error));
    const radial_elements start = {plan->start.p, plan->start.e, angles.q_r};
    equatorial_orbit orbit;
    if (!equatorial_orbit_of(plan->start, &orbit))
        return orbit_check(plan->start, error);
    double terms[TERM_COUNT];
    transformation_series series = {.count = HARMONIC_LIMIT};
    TRY(averaged_terms_compute(analyser, &orbit, terms, error));
    TRY(transformation_compute(analyser, &orbit, series.count, series.harmonics, error));
    const transformation_value at = transformation_at(&series, start.q_r, plan->conservative_scale);

    /* The averaged elements at t = 0 differ from those here by their drift over delta_t. */
    const double sign = plan->initial == KERRNIT_INITIAL_OSCULATING ? 1 : -1;
    const double drift = sign * eps * at.delta_t / terms[UPSILON_T];
    radial_elements other = transform_elements(start, at, sign * eps);
    other.p += drift * terms[F1_P];
    other.e *= exp(drift * terms[F1_E_OVER_E]);
    /* Next to the separatrix the averaged elements may be no orbit, and the start must serve. */
    const kerrnit_orbit changed = plan_orbit(plan, other.p, other.e);
    if (sign > 0 && equatorial_orbit_of(changed, &orbit) && orbit_y(changed) < OSCULATING_Y_MAX)
        TRY(averaged_terms_compute(analyser, &orbit, terms, error));
    averaged_rates mean;
    find_averaged_rates(terms, plan->factors, &mean);
    const kerrnit_orbit osculating = sign > 0 ? plan->start : changed;
    *rates = (phase_rates){mean.total[RATE_T], mean.total[RATE_R], mean.total[RATE_PHI],
                           .osculating = sign > 0 ? start : other};
    rates->broken_down =
        slowing_margin(&mean, INFINITY) < 0 || change_is_too_large(plan->start, changed);
    rates->outside = domain_check(&plan->force->info.domain, "", osculating, NULL) != KERRNIT_OK;
    return KERRNIT_OK;
}

kerrnit_status osculating_start_rates(const run_plan *plan, phase_rates *rates,
                                      kerrnit_error *error) {
    spectral_analyser *analyser;
    TRY(spectral_analyser_create(plan->force, &analyser, error));
    const kerrnit_status status = transform(analyser, plan, rates, error);
    spectral_analyser_destroy(analyser);
    return status;
}
