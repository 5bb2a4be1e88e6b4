/* The near-identity transformation at the start of an osculating run, which has no table. */
#include "common/averaging/averaged_terms.h"
#include "online/motion/osculating.h"

static kerrnit_status transform(spectral_analyser *analyser, const run_plan *plan,
                                radial_elements *osculating, phase_rates *rates,
                                kerrnit_error *error) {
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

    /* The averaged elements at t = 0 differ from those at this point by their drift over delta_t.
     */
    const double sign = plan->initial == KERRNIT_INITIAL_OSCULATING ? 1 : -1;
    const double drift = sign * eps * at.delta_t / terms[UPSILON_T];
    radial_elements other = transform_elements(start, at, sign * eps);
    other.p += drift * terms[F1_P];
    other.e *= exp(drift * terms[F1_E_OVER_E]);
    *osculating = sign > 0 ? start : other;
    /* Next to the separatrix the averaged elements may be no orbit, and the start must serve. */
    const kerrnit_orbit changed = plan_orbit(plan, other.p, other.e);
    if (sign > 0 && equatorial_orbit_of(changed, &orbit) && orbit_y(changed) < OSCULATING_Y_MAX)
        TRY(averaged_terms_compute(analyser, &orbit, terms, error));
    averaged_rates mean;
    find_averaged_rates(terms, plan->factors, &mean);
    *rates = (phase_rates){.t = mean.total[RATE_T],
                           .q_r = mean.total[RATE_R],
                           .phi = mean.total[RATE_PHI],
                           .broken_down = slowing_margin(&mean, INFINITY) < 0 ||
                                          change_is_too_large(plan->start, changed),
                           .outside =
                               domain_check(&plan->force->info.domain, "",
                                            sign > 0 ? plan->start : changed, NULL) != KERRNIT_OK};
    return KERRNIT_OK;
}

kerrnit_status osculating_start_elements(const run_plan *plan, radial_elements *osculating,
                                         phase_rates *rates, kerrnit_error *error) {
    spectral_analyser *analyser;
    TRY(spectral_analyser_create(plan->force, &analyser, error));
    const kerrnit_status status = transform(analyser, plan, osculating, rates, error);
    spectral_analyser_destroy(analyser);
    return status;
}

kerrnit_status osculating_start_rates(const run_plan *plan, phase_rates *rates,
                                      kerrnit_error *error) {
    if (!plan_is_inclined(plan)) {
        radial_elements unused;
        return osculating_start_elements(plan, &unused, rates, error);
    }
    kerrnit_geodesic geodesic;
    TRY(kerrnit_geodesic_solve(plan->start, &geodesic, error));
    *rates = (phase_rates){
        .t = geodesic.upsilon_t, .q_r = geodesic.upsilon_r, .phi = geodesic.upsilon_phi};
    return KERRNIT_OK;
}
