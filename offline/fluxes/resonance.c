#include "offline/fluxes/resonance.h"

#include <stdio.h>

#include "common/geodesic/generic.h"
#include "common/math/root.h"
#include "common/text/number.h"
#include "offline/fluxes/fluxes.h"

enum { RATIO_LIMIT = 100 };

static const solver_range range = {"a resonance", TEUKOLSKY_SPIN_LIMIT, TEUKOLSKY_E_LIMIT,
                                   TIGHTEST_TOLERANCE, .is_equatorial = false};

/* The least p / p_sep - 1 at which a resonance is looked for. */
static const double least_distance = 1e-9;

/* The harmonic of the resonant angle. Reflection in the equator allows only an even k. */
static kerrnit_status parse_ratio(const char *ratio, harmonic *angle, kerrnit_error *error) {
    const char *colon = ratio ? strchr(ratio, ':') : NULL;
    char first[NUMBER_TEXT_SIZE];
    int polar, radial;
    if (!colon ||
        snprintf(first, sizeof first, "%.*s", (int)(colon - ratio), ratio) >= (int)sizeof first ||
        integer_parse(first, &polar, NULL) != KERRNIT_OK ||
        integer_parse(colon + 1, &radial, NULL) != KERRNIT_OK)
        return bad_input(
            error, "ratio = '%.40s' is not two whole numbers with a colon between them, as in 3:2",
            ratio ? ratio : "");
    if (radial < 1 || polar <= radial || polar > RATIO_LIMIT)
        return bad_input(error,
                         "ratio = %d:%d is out of range: it is Omega_z : Omega_r, so need N:K with "
                         "0 < K < N <= %d",
                         polar, radial, RATIO_LIMIT);
    int k = 2;
    while (k * polar % radial != 0)
        k += 2;
    *angle = (harmonic){.k = k, .n = -k * polar / radial};
    return KERRNIT_OK;
}

typedef struct {
    kerrnit_orbit orbit;
    harmonic angle;
} search;

/* The angle's rate in Mino time. */
static double detuning(void *context, double p) {
    search *self = context;
    self->orbit.p = p;
    generic_orbit geodesic;
    if (generic_orbit_check(self->orbit, &geodesic, NULL) != KERRNIT_OK)
        return NAN;
    return harmonic_dot(self->angle, (triple){0, polar_phase_map(&geodesic).upsilon,
                                              radial_phase_map(&geodesic).upsilon});
}

/* Omega_z / Omega_r falls from infinity on the separatrix to 1 far out. */
static kerrnit_status locate(kerrnit_orbit *orbit, harmonic angle, const char *ratio,
                             kerrnit_error *error) {
    search self = {*orbit, angle};
    const double least = orbit_separatrix(*orbit) * (1 + least_distance);
    const root_point inner = {least, detuning(&self, least)},
                     outer = {TEUKOLSKY_P_LIMIT, detuning(&self, TEUKOLSKY_P_LIMIT)};
    if (!(inner.f > 0 && outer.f < 0))
        return bad_input(
            error, "the resonance %.40s is out of range at this a, e and x: need %.10g < p <= %g",
            ratio, least, TEUKOLSKY_P_LIMIT);
    orbit->p = find_root(detuning, &self, inner, outer, 4e-16 * least).x;
    return KERRNIT_OK;
}

kerrnit_status resonance_sum(const solver_request *request, const char *ratio,
                             kerrnit_resonance *result, kerrnit_error *error) {
    solver_request resonant = *request;
    resonant.orbit.p = TEUKOLSKY_P_LIMIT;
    harmonic angle = {0};
    TRY(solver_check(&resonant, &range, error));
    TRY(parse_ratio(ratio, &angle, error));
    TRY(locate(&resonant.orbit, angle, ratio, error));
    flux_result mean, beat = {0};
    TRY(flux_sum(&resonant, (flux_options){.holds_totals = true}, &mean, error));
    /* Otherwise no mode has a partner, or symmetry makes their terms cancel. */
    if (resonant.orbit.a != 0 && resonant.orbit.e > 0 && fabs(resonant.orbit.x) < 1)
        TRY(flux_sum(&resonant, (flux_options){.holds_totals = true, .beat = angle, .mean = &mean},
                     &beat, error));
    *result = (kerrnit_resonance){resonant.orbit.p,
                                  mean.Edot_inf + mean.Edot_H,
                                  mean.Ldot_inf + mean.Ldot_H,
                                  mean.Qdot_inf + mean.Qdot_H,
                                  beat.Edot_inf + beat.Edot_H,
                                  beat.Ldot_inf + beat.Ldot_H,
                                  beat.Qdot_inf + beat.Qdot_H,
                                  fmax(mean.error, beat.error)};
    return KERRNIT_OK;
}
