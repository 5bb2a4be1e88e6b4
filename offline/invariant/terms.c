#include "offline/invariant/terms.h"

#include "offline/spin/shifts.h"

/* The post-adiabatic corrections, each as a fraction of what it corrects, and so of order 1 or less
   away from the separatrix. These are what is continued. The drifts are those of the geodesic's L
   and J along the flow. */
enum {
    SIGMA,
    L_DRIFT,
    J_DRIFT = L_DRIFT + PN_ORDERS,
    FROM_REDSHIFT = J_DRIFT + PN_ORDERS,
    SPIN_L_DRIFT = FROM_REDSHIFT,
    SPIN_J_DRIFT,
    SPIN_UPSILON_R,
    SPIN_UPSILON_T,
    SPIN_UPSILON_PHI,
    CORRECTIONS
};

typedef struct {
    double p, e_over_e;
} drift;

/* The drift that changes L and J at these rates. It is regular at e = 0. */
static drift drift_from(const orbit_means *means, double L_rate, double J_rate_over_e2) {
    const dual L = means->orbit.L, j = means->J_over_e2;
    const double e = means->orbit.e.v, L_by_e = e * L.de, j_by_e = 2 * j.v + e * j.de;
    const double determinant = L.dp * j_by_e - L_by_e * j.dp;
    return (drift){(L_rate * j_by_e - L_by_e * J_rate_over_e2) / determinant,
                   (L.dp * J_rate_over_e2 - L_rate * j.dp) / determinant};
}

/* The drift in t that the fluxes make, with each multiplied by a factor. */
static drift balance(const orbit_means *means, fitted_fluxes fluxes, double L_factor,
                     double J_factor) {
    return drift_from(means, -L_factor * fluxes.Ldot,
                      -J_factor * fluxes.radial_over_e2 / means->omega_r.v);
}

static double along(drift flow, double e, dual f) {
    return flow.p * f.dp + e * flow.e_over_e * f.de;
}

/* dL1/dt, by a central difference along the flow. The step keeps rounding and truncation each under
   1e-7 of the result. */
static double L1_rate(const invariant_inputs *inputs, kerrnit_orbit at, drift flow) {
    const double to_separatrix = at.p - orbit_separatrix(at);
    const double dt = 1e-4 / (fabs(flow.p) / to_separatrix +
                              fabs(flow.e_over_e) * fmax(1, at.p * at.e / to_separatrix));
    double L1[2];
    for (int side = 0; side < 2; side++) {
        const double step = side ? dt : -dt;
        orbit_means means;
        if (!orbit_means_init(&means, (kerrnit_orbit){at.a, at.p + step * flow.p,
                                                      at.e * (1 + step * flow.e_over_e), at.x}))
            return NAN;
        L1[side] = conservative_shifts_of(&means, &inputs->redshift).L1;
    }
    return (L1[1] - L1[0]) / (2 * dt);
}

/* The energy and the total angular momentum fall at the rates of the fluxes (arXiv:1912.09461). The
   labels are those of offline/spin/shifts.h, and at first order need no conversion. */
static void correct_for_spin(const invariant_inputs *inputs, orbit_place at,
                             const orbit_means *means, fitted_fluxes fluxes,
                             double corrections[CORRECTIONS]) {
    const fitted_fluxes d_fluxes = inputs->fluxes(inputs->context, SURVEY_SPIN_FLUXES, at);
    const spin_shifts shifts = spin_shifts_of(&means->orbit);
    const spin_frequencies frequencies = spin_frequencies_of(&means->orbit, &shifts);
    const drift flow = balance(means, fluxes, 1, 1);
    const double d_L_rate = along(flow, at.e, shifts.d_L_total);
    const double d_radial_rate = along(flow, at.e, shifts.d_E) - means->omega_phi.v * d_L_rate +
                                 frequencies.d_omega_phi * fluxes.Ldot;
    corrections[SPIN_L_DRIFT] = (d_fluxes.Ldot + d_L_rate) / fluxes.Ldot;
    corrections[SPIN_J_DRIFT] =
        (d_fluxes.radial_over_e2 + d_radial_rate / (at.e * at.e)) / fluxes.radial_over_e2;
    corrections[SPIN_UPSILON_R] = frequencies.d_upsilon_r / means->orbit.upsilon_r.v;
    corrections[SPIN_UPSILON_T] = frequencies.d_upsilon_t / means->upsilon_t.v;
    corrections[SPIN_UPSILON_PHI] = frequencies.d_upsilon_phi / means->upsilon_phi.v;
}

/* The -3 turns the total mass and nu into M and eps. It needs e > 0. */
static bool correct_directly(const invariant_inputs *inputs, orbit_place at,
                             double corrections[CORRECTIONS]) {
    orbit_means means;
    if (!orbit_means_init(&means, orbit_at_place(at)))
        return false;
    const fitted_fluxes fluxes = inputs->fluxes(inputs->context, SURVEY_FLUXES, at);
    const double sigma = conservative_shifts_of(&means, &inputs->redshift).sigma;
    const double from_L1 =
        L1_rate(inputs, equatorial_elements(&means.orbit), balance(&means, fluxes, 1, 1)) /
        fluxes.Ldot;
    double delta_L[PN_ORDERS], delta_R[PN_ORDERS];
    pn_flux_correction(DELTA_L, at.a, means.orbit.p.v, at.e, delta_L);
    pn_flux_correction(DELTA_R, at.a, means.orbit.p.v, at.e, delta_R);
    corrections[SIGMA] = sigma;
    for (int order = 0; order < PN_ORDERS; order++) {
        corrections[L_DRIFT + order] = delta_L[order] - 3 + from_L1;
        corrections[J_DRIFT + order] = delta_R[order] - 2 * sigma - 3;
    }
    correct_for_spin(inputs, at, &means, fluxes, corrections);
    return true;
}

typedef bool corrector(const invariant_inputs *inputs, orbit_place at,
                       double corrections[CORRECTIONS]);

/* A weighted sum of the corrections at a few orbits. */
typedef struct {
    int count;
    orbit_place orbits[3];
    double weights[3];
} orbit_blend;

static bool combine(const invariant_inputs *inputs, corrector *correct, orbit_blend blend,
                    double corrections[CORRECTIONS]) {
    memset(corrections, 0, CORRECTIONS * sizeof *corrections);
    for (int i = 0; i < blend.count; i++) {
        double there[CORRECTIONS];
        if (!correct(inputs, blend.orbits[i], there))
            return false;
        for (int k = 0; k < CORRECTIONS; k++)
            corrections[k] += blend.weights[i] * there[k];
    }
    return true;
}

/* Continues linearly in some variable, from an edge at which it is 0. The slope starts as that to
   an orbit `near` inside the edge, and soon becomes that to one `far` inside, since a fit's slope
   is at its worst on its edge. */
static orbit_blend continuation(orbit_place edge, orbit_place near_orbit, orbit_place far_orbit,
                                double near, double far, double past) {
    const double local = exp(-5 * past / far);
    const double by_near = past * local / near, by_far = past * (1 - local) / far;
    return (orbit_blend){
        3, {edge, near_orbit, far_orbit}, {1 + by_near + by_far, -by_near, -by_far}};
}

static orbit_place at_same_p(orbit_place at, double e) {
    kerrnit_orbit orbit = orbit_at_place(at);
    orbit.e = e;
    return place_of_orbit(orbit);
}

/* Takes the corrections as linear in e^2, through their values at `least` and twice that. */
static bool correct_near_circular(const invariant_inputs *inputs, orbit_place at, double least,
                                  double corrections[CORRECTIONS]) {
    const double share = (at.e * at.e / (least * least) - 1) / 3;
    return combine(
        inputs, correct_directly,
        (orbit_blend){2, {at_same_p(at, least), at_same_p(at, 2 * least)}, {1 - share, share}},
        corrections);
}

/* Parts cancel as e goes to 0, where small is against exp(u) next to the separatrix. The redshift's
   fit has its worst curvature at e = 0, so its part is taken from further out. Past the known e,
   the corrections are continued at fixed u. */
static bool correct_at_any_e(const invariant_inputs *inputs, orbit_place at,
                             double corrections[CORRECTIONS]) {
    const double d = exp(at.u), least = 0.02 * fmin(d, 0.25),
                 wider = fmax(least, 0.04 * d * d / (d * d + 0.02));
    if (at.e < wider) {
        double smoother[CORRECTIONS];
        if (!correct_near_circular(inputs, at, wider, smoother) ||
            !(at.e < least ? correct_near_circular(inputs, at, least, corrections)
                           : correct_directly(inputs, at, corrections)))
            return false;
        memcpy(corrections, smoother, FROM_REDSHIFT * sizeof *corrections);
        return true;
    }
    const double edge = inputs->e_known, near = edge / 1000, far = edge / 8;
    if (at.e <= edge)
        return correct_directly(inputs, at, corrections);
    return combine(inputs, correct_directly,
                   continuation(at_e(at, edge), at_e(at, edge - near), at_e(at, edge - far), near,
                                far, at.e - edge),
                   corrections);
}

/* How the corrections grow towards the separatrix: as exp(-u) on a circular orbit, and as -u on an
   eccentric one. */
static double growth(double u, double e) {
    const double pole = exp(-u), ratio = e * pole;
    return ratio > 0 ? pole * log1p(ratio) / ratio : pole;
}

/* An error in the redshift grows as exp(-2 u) in dL1/dt, so next to the separatrix what comes from
   the redshift is continued. */
static bool correct(const invariant_inputs *inputs, orbit_place at,
                    double corrections[CORRECTIONS]) {
    if (!correct_at_any_e(inputs, at, corrections))
        return false;
    const double edge = inputs->u_known, near = edge + 0.001, far = edge + 0.4,
                 on_edge = growth(edge, at.e);
    if (at.u >= edge)
        return true;
    double continued[CORRECTIONS];
    if (!combine(inputs, correct_at_any_e,
                 continuation(at_u(at, edge), at_u(at, near), at_u(at, far),
                              on_edge - growth(near, at.e), on_edge - growth(far, at.e),
                              growth(at.u, at.e) - on_edge),
                 continued))
        return false;
    memcpy(corrections, continued, FROM_REDSHIFT * sizeof *corrections);
    return true;
}

static void set_adiabatic(const orbit_means *means, fitted_fluxes fluxes,
                          double terms[TERM_COUNT]) {
    const drift first = balance(means, fluxes, means->upsilon_t.v, means->upsilon_t.v);
    terms[UPSILON_R] = means->orbit.upsilon_r.v;
    terms[UPSILON_T] = means->upsilon_t.v;
    terms[UPSILON_PHI] = means->upsilon_phi.v;
    terms[F1_P] = first.p;
    terms[F1_E_OVER_E] = first.e_over_e;
}

void invariant_adiabatic_terms(orbit_place at, fitted_fluxes fluxes, double terms[TERM_COUNT]) {
    orbit_means means;
    const bool bound = orbit_means_init(&means, orbit_at_place(at));
    for (int term = 0; term < TERM_COUNT; term++)
        terms[term] = bound ? 0 : NAN;
    if (bound)
        set_adiabatic(&means, fluxes, terms);
}

static void assemble(const orbit_means *means, fitted_fluxes fluxes,
                     const double corrections[CORRECTIONS], invariant_terms *terms) {
    const double upsilon_r = means->orbit.upsilon_r.v, upsilon_t = means->upsilon_t.v,
                 upsilon_phi = means->upsilon_phi.v;
    *terms = (invariant_terms){0};
    for (int order = 0; order < PN_ORDERS; order++) {
        const drift second = balance(means, fluxes, upsilon_t * corrections[L_DRIFT + order],
                                     upsilon_t * corrections[J_DRIFT + order]);
        double *one = terms->of_order[order];
        set_adiabatic(means, fluxes, one);
        one[F1_R] = upsilon_r * (corrections[SIGMA] - 1);
        one[F2_P] = second.p;
        one[F2_E_OVER_E] = second.e_over_e;
        one[S1_PHI] = -upsilon_phi;
    }
    const double longer = corrections[SPIN_UPSILON_T];
    const drift spin = balance(means, fluxes, upsilon_t * (corrections[SPIN_L_DRIFT] + longer),
                               upsilon_t * (corrections[SPIN_J_DRIFT] + longer));
    terms->by_chi2[F1_R] = upsilon_r * corrections[SPIN_UPSILON_R];
    terms->by_chi2[F2_P] = spin.p;
    terms->by_chi2[F2_E_OVER_E] = spin.e_over_e;
    terms->by_chi2[S1_T] = upsilon_t * longer;
    terms->by_chi2[S1_PHI] = upsilon_phi * corrections[SPIN_UPSILON_PHI];
}

kerrnit_status invariant_terms_at(const invariant_inputs *inputs, orbit_place at,
                                  invariant_terms *terms, kerrnit_error *error) {
    orbit_means means;
    double corrections[CORRECTIONS];
    bool finite = orbit_means_init(&means, orbit_at_place(at)) && correct(inputs, at, corrections);
    if (finite)
        assemble(&means, inputs->fluxes(inputs->context, SURVEY_FLUXES, at), corrections, terms);
    for (int term = 0; term < TERM_COUNT; term++)
        for (int order = 0; order < PN_ORDERS; order++)
            finite = finite && isfinite(terms->of_order[order][term] + terms->by_chi2[term]);
    if (!finite)
        return failure(
            error, "the invariant model's terms are not finite at a = %.10g, p = %.10g, e = %.10g",
            at.a, orbit_at_place(at).p, at.e);
    return KERRNIT_OK;
}
