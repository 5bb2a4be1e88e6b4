#include "common/averaging/averaged_terms.h"

#include "common/math/stencil.h"

enum { NODES = 5 }; /* of the extrapolation to small e */

/* Mean drift of A's oscillating part along the forced flow: the paper's operator N. */
static double second_order_mean(const spectrum *A, const forcing_spectra *F, dual upsilon_r,
                                double e) {
    const double by_p = upsilon_r.dp / upsilon_r.v, by_e = upsilon_r.de / upsilon_r.v;
    lanes phase_part = {0}, element_part = {0}, orders = lanes_counting_from(0);
    for (int n = 0; n < F->count; n += LANES, orders += LANES) {
        const lanes re = lanes_load(A->v.re + n), im = lanes_load(A->v.im + n);
        lanes phase = re * lanes_load(F->e_f_r.re + n) + im * lanes_load(F->e_f_r.im + n);
        const lanes element = (lanes_load(A->dp.im + n) - by_p * im) * lanes_load(F->F_p.v.re + n) -
                              (lanes_load(A->dp.re + n) - by_p * re) * lanes_load(F->F_p.v.im + n) +
                              (lanes_load(A->de.im + n) - by_e * im) * lanes_load(F->F_e.v.re + n) -
                              (lanes_load(A->de.re + n) - by_e * re) * lanes_load(F->F_e.v.im + n);
        lanes divisor = orders;
        if (n == 0) { /* the mean takes no part */
            phase[0] = 0;
            divisor[0] = INFINITY;
        }
        phase_part += phase;
        element_part += element / divisor;
    }
    return -2 * F->norm * F->norm * lanes_sum(phase_part * (1 / e) + element_part) / upsilon_r.v;
}

HOT_KERNEL static void average(const forcing_spectra *F, const equatorial_orbit *orbit,
                               double terms[TERM_COUNT]) {
    const double e = orbit->e.v;
    memset(terms, 0, TERM_COUNT * sizeof *terms);
    terms[UPSILON_R] = orbit->upsilon_r.v;
    terms[UPSILON_T] = F->norm * F->s_t.v.re[0];
    terms[UPSILON_PHI] = F->norm * F->s_phi.v.re[0];
    terms[F1_P] = F->norm * F->F_p.v.re[0];
    terms[F1_E_OVER_E] = F->norm * F->F_e.v.re[0] / e;
    terms[F1_R] = F->norm * F->e_f_r.re[0] / e;
    terms[F2_P] = second_order_mean(&F->F_p, F, orbit->upsilon_r, e);
    terms[F2_E_OVER_E] = second_order_mean(&F->F_e, F, orbit->upsilon_r, e) / e;
    terms[S1_T] = second_order_mean(&F->s_t, F, orbit->upsilon_r, e);
    terms[S1_PHI] = second_order_mean(&F->s_phi, F, orbit->upsilon_r, e);
    terms[TIME_SHIFT] = F->alpha;
}

/* The separatrix moves out with e, so at fixed p a larger e may leave a confined force's domain. */
static bool must_keep_y(const kerrnit_force *force, kerrnit_orbit orbit, double e) {
    orbit.e = e;
    return force->confined && orbit_y(orbit) > force->info.domain.y_max;
}

/* Parts in 1/e cancel, and rounding grows like 1/e^2. Below `least`, the terms come from their
   polynomial through 1 to 5 times that. It has odd powers, since a fitted force does. */
static kerrnit_status extrapolate_to_small_e(spectral_analyser *analyser,
                                             const equatorial_orbit *orbit, double least,
                                             double terms[TERM_COUNT], kerrnit_error *error) {
    const kerrnit_orbit here = equatorial_elements(orbit);
    const bool keeps_y = must_keep_y(spectral_analyser_force(analyser), here, NODES * least);
    const stencil nodes =
        stencil_on_nodes((const double[NODES]){1, 2, 3, 4, 5}, NODES, NODES, orbit->e.v / least);
    memset(terms, 0, TERM_COUNT * sizeof *terms);
    for (int node = 0; node < NODES; node++) {
        equatorial_orbit nearby;
        const kerrnit_orbit moved = {here.a, here.p, (node + 1) * least, here.x};
        if (!equatorial_orbit_of(keeps_y ? orbit_at_y(moved, orbit_y(here)) : moved, &nearby))
            return failure(error, "p = %.17g is within rounding of the separatrix", orbit->p.v);
        forcing_spectra spectra;
        TRY(spectral_analyser_run(analyser, &nearby, &spectra, error));
        double there[TERM_COUNT];
        average(&spectra, &nearby, there);
        for (int term = 0; term < TERM_COUNT; term++)
            terms[term] += nodes.weight[node] * there[term];
    }
    return KERRNIT_OK;
}

kerrnit_status averaged_terms_compute(spectral_analyser *analyser, equatorial_orbit *orbit,
                                      double terms[TERM_COUNT], kerrnit_error *error) {
    /* B is e times its slope, so this is about the e at which this p meets the separatrix. */
    const double e_at_separatrix =
        orbit->A.v * orbit->p.v / (2 * orbit->L_less_aE.v * orbit->L_less_aE.v);
    const kerrnit_force *force = spectral_analyser_force(analyser);
    const double e_max = force->confined ? force->info.domain.e_max : 1;
    const double least = fmin(3e-3 * fmin(1, e_at_separatrix), e_max / NODES);
    if (orbit->e.v < least)
        return extrapolate_to_small_e(analyser, orbit, least, terms, error);
    forcing_spectra spectra;
    TRY(spectral_analyser_run(analyser, orbit, &spectra, error));
    average(&spectra, orbit, terms);
    return KERRNIT_OK;
}

kerrnit_status transformation_compute(spectral_analyser *analyser, equatorial_orbit *orbit,
                                      int capacity, transformation_harmonic *series,
                                      kerrnit_error *error) {
    forcing_spectra F;
    TRY(spectral_analyser_run(analyser, orbit, &F, error));
    memset(series, 0, (size_t)capacity * sizeof *series);
    const dual upsilon = orbit->upsilon_r;
    for (int n = 1; n < F.count && n <= capacity; n++) {
        const double once = 2 * F.norm / (n * upsilon.v),
                     twice = orbit->e.v * once / (n * upsilon.v);
        const double drift_re = upsilon.dp * F.F_p.v.re[n] + upsilon.de * F.F_e.v.re[n];
        const double drift_im = upsilon.dp * F.F_p.v.im[n] + upsilon.de * F.F_e.v.im[n];
        series[n - 1] =
            (transformation_harmonic){.Y_p_cos = -once * F.F_p.v.im[n],
                                      .Y_p_sin = -once * F.F_p.v.re[n],
                                      .Y_e_cos = -once * F.F_e.v.im[n],
                                      .Y_e_sin = -once * F.F_e.v.re[n],
                                      .eX_cos = -once * F.e_f_r.im[n] + twice * drift_re,
                                      .eX_sin = -once * F.e_f_r.re[n] - twice * drift_im,
                                      .delta_t_sin = once * F.s_t.v.re[n],
                                      .delta_phi_sin = once * F.s_phi.v.re[n]};
    }
    return KERRNIT_OK;
}

kerrnit_coefficients coefficients_of(const equatorial_orbit *orbit, const double terms[TERM_COUNT],
                                     transformation_value transformation) {
    const double F1_p = terms[F1_P], F1_e = orbit->e.v * terms[F1_E_OVER_E];
    return (kerrnit_coefficients){
        .upsilon_r = terms[UPSILON_R],
        .upsilon_t = terms[UPSILON_T],
        .upsilon_phi = terms[UPSILON_PHI],
        .F1_p = F1_p,
        .F1_e = F1_e,
        .f1_r = terms[F1_R],
        .F2_p = terms[F2_P],
        .F2_e = orbit->e.v * terms[F2_E_OVER_E],
        .s1_t = terms[S1_T],
        .s1_phi = terms[S1_PHI],
        .Y_p = transformation.Y_p,
        .Y_e = transformation.Y_e,
        .dE_dt = (orbit->E.dp * F1_p + orbit->E.de * F1_e) / terms[UPSILON_T],
        .dL_dt = (orbit->L.dp * F1_p + orbit->L.de * F1_e) / terms[UPSILON_T]};
}

kerrnit_status kerrnit_force_coefficients(const kerrnit_force *force, double p, double e,
                                          double q_r, kerrnit_coefficients *coefficients,
                                          kerrnit_error *error) {
    const kerrnit_orbit given = {force->info.a, p, e, 1};
    TRY(domain_check(&force->info.domain, "the force's domain", given, error));
    equatorial_orbit orbit = {0};
    equatorial_orbit_of(given, &orbit);
    spectral_analyser *analyser;
    TRY(spectral_analyser_create(force, &analyser, error));
    double terms[TERM_COUNT];
    transformation_series series = {.count = HARMONIC_LIMIT};
    kerrnit_status status = averaged_terms_compute(analyser, &orbit, terms, error);
    if (status == KERRNIT_OK)
        status = transformation_compute(analyser, &orbit, series.count, series.harmonics, error);
    if (status == KERRNIT_OK)
        *coefficients = coefficients_of(&orbit, terms, transformation_at(&series, q_r, 1));
    spectral_analyser_destroy(analyser);
    return status;
}
