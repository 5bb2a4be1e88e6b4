/* The near-identity transformation at the start of an osculating run, which has no table. */
#include "common/averaging/averaged_terms.h"
#include "online/inspiral/osculating.h"

static kerrnit_status orbit_of(double a, radial_elements elements, equatorial_orbit *orbit,
                               kerrnit_error *error) {
    if (equatorial_orbit_init(orbit, a, elements.p, elements.e))
        return KERRNIT_OK;
    return check_equatorial_orbit(a, elements.p, elements.e, error);
}

static kerrnit_status transform(spectral_analyser *analyser, double a,
                                const kerrnit_inspiral_parameters *given,
                                radial_elements *osculating, motion_frequencies *frequencies,
                                kerrnit_error *error) {
    const double eps = given->mass_ratio, next = eps * given->conservative_scale;
    const radial_elements start = {given->p0, given->e0, given->qr0};
    equatorial_orbit orbit;
    TRY(orbit_of(a, start, &orbit, error));
    double terms[TERM_COUNT];
    transformation_series series = {.count = HARMONIC_LIMIT};
    TRY(averaged_terms_compute(analyser, &orbit, terms, error));
    TRY(transformation_compute(analyser, &orbit, series.count, series.harmonics, error));
    const transformation_value at =
        transformation_at(&series, start.q_r, given->conservative_scale);

    /* The averaged elements at t = 0 differ from those at this point by their drift over delta_t.
     */
    const double sign = given->initial == KERRNIT_INITIAL_OSCULATING ? 1 : -1;
    const double drift = sign * eps * at.delta_t / terms[UPSILON_T];
    radial_elements other = transform_elements(start, at, sign * eps);
    other.p += drift * terms[F1_P];
    other.e *= exp(drift * terms[F1_E_OVER_E]);
    *osculating = sign > 0 ? start : other;
    /* Next to the separatrix the averaged elements may be no orbit, and the start must serve. */
    if (sign > 0 && equatorial_orbit_init(&orbit, a, other.p, other.e) &&
        equatorial_orbit_u(&orbit).v > u_of_y(OSCULATING_Y_MAX))
        TRY(averaged_terms_compute(analyser, &orbit, terms, error));
    const double t_rate = (terms[UPSILON_T] + next * terms[S1_T]) *
                          (1 + (given->flat_time ? eps * terms[TIME_SHIFT] : 0));
    *frequencies = (motion_frequencies){(terms[UPSILON_R] + next * terms[F1_R]) / t_rate,
                                        (terms[UPSILON_PHI] + next * terms[S1_PHI]) / t_rate};
    return KERRNIT_OK;
}

kerrnit_status osculating_start_elements(const kerrnit_force *force, double a,
                                         const kerrnit_inspiral_parameters *parameters,
                                         radial_elements *osculating,
                                         motion_frequencies *frequencies, kerrnit_error *error) {
    spectral_analyser *analyser;
    TRY(spectral_analyser_create(force, &analyser, error));
    const kerrnit_status status =
        transform(analyser, a, parameters, osculating, frequencies, error);
    spectral_analyser_destroy(analyser);
    return status;
}
