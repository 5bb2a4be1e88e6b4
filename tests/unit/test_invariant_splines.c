/* The shipped invariant tables, against the geodesics and the survey's fit that they were made
   from. */
#include <stdio.h>

#include "common/sources/shipped_data.h"
#include "offline/survey/fit.h"
#include "online/tables/tables.h"
#include "tests/support/check.h"

static int open_tables(void **state) {
    return (int)kerrnit_tables_open_shipped((kerrnit_tables **)state, NULL);
}

static int close_tables(void **state) {
    kerrnit_tables_close(*state);
    return 0;
}

/* One in eight is on each end. */
static double on_axis(uint64_t *seed, double least, double largest) {
    return least + (largest - least) * fmin(fmax(random_between(seed, -1.0 / 6, 7.0 / 6), 0), 1);
}

static orbit_place random_orbit(const kerrnit_tables *tables, uint64_t *seed) {
    for (;;) {
        const double a = fmin(fmax(1 - pow(on_axis(seed, cbrt(0.01), cbrt(1.99)), 3), -0.99), 0.99);
        const double u = on_axis(seed, u_of_y(0.998), u_of_y(0.05)),
                     e = 0.99 * pow(on_axis(seed, 0, 1), 2);
        if (!box_entered(&tables->boxes, BOX_LEFT_OUT, (orbit_place){a, u, e, 1}, 0))
            return (orbit_place){a, u, e, 1};
    }
}

/* Where the fluxes have ripples. */
static orbit_place ringing_orbit(uint64_t *seed) {
    const double a = on_axis(seed, 0.96, 0.99), u = on_axis(seed, log(0.5), log(1.5));
    return (orbit_place){fmin(a, 0.99), u, fmin(on_axis(seed, 0.3, 0.8), 0.8), 1};
}

static kerrnit_coefficients coefficients_at(const kerrnit_tables *tables, orbit_place at) {
    kerrnit_coefficients found;
    kerrnit_error error;
    assert_ok(kerrnit_tables_coefficients(tables, orbit_at_place(at), (kerrnit_term_choice){0}, 0,
                                          &found, &error),
              error);
    return found;
}

static kerrnit_geodesic geodesic_at(orbit_place at) {
    kerrnit_geodesic geodesic;
    kerrnit_error error;
    assert_ok(kerrnit_geodesic_solve(orbit_at_place(at), &geodesic, &error), error);
    return geodesic;
}

static void frequencies_are_the_geodesics(void **state) {
    uint64_t seed = 1;
    double worst[2] = {0};
    for (int i = 0; i < 5000; i++) {
        const orbit_place at = random_orbit(*state, &seed);
        const kerrnit_coefficients found = coefficients_at(*state, at);
        const kerrnit_geodesic exact = geodesic_at(at);
        const double miss = fmax(fabs(found.upsilon_r / found.upsilon_t / exact.omega_r - 1),
                                 fabs(found.upsilon_phi / found.upsilon_t / exact.omega_phi - 1));
        assert_near(miss, 0, at.e > 0.8 ? 1e-9 : 2e-10);
        worst[at.e > 0.8] = fmax(worst[at.e > 0.8], miss);
    }
    printf("the frequencies miss by %.1e, and past e = 0.8 by %.1e\n", worst[0], worst[1]);
}

enum { NEARLY_CIRCULAR, COMMON, ELSEWHERE, RINGING, REGIONS };

static int region_of(orbit_place at) {
    const bool close = exp(at.u) < 0.5;
    if (at.e <= 0.1)
        return NEARLY_CIRCULAR;
    if (at.e <= 0.3 || (at.e <= 0.5 && at.a <= 0.9) || (at.e <= 0.8 && !close))
        return COMMON;
    return at.a > 0.9 && at.e > 0.5 && close ? RINGING : ELSEWHERE;
}

/* The bars are those of docs/survey.md. */
static void fluxes_are_the_fits(void **state) {
    static const double bars[REGIONS] = {1e-8, 1e-7, 1e-5, 1e-3};
    char path[SHIPPED_PATH_SIZE];
    kerrnit_error error;
    survey_fit *fit;
    assert_ok(shipped_data_find("survey", path, &error), error);
    assert_ok(survey_fit_open(path, (int[AXES]){0}, &fit, &error), error);
    uint64_t seed = 2;
    double worst[REGIONS] = {0};
    for (int i = 0; i < 12000; i++) {
        const orbit_place at = i % 6 ? random_orbit(*state, &seed) : ringing_orbit(&seed);
        const kerrnit_coefficients found = coefficients_at(*state, at);
        const fitted_fluxes fitted = survey_fit_fluxes(fit, SURVEY_FLUXES, at);
        const double Edot =
            geodesic_at(at).omega_phi * fitted.Ldot + at.e * at.e * fitted.radial_over_e2;
        const double miss = fmax(fabs(found.dL_dt / fitted.Ldot + 1), fabs(found.dE_dt / Edot + 1));
        assert_true(isfinite(found.dL_dt + found.dE_dt));
        worst[region_of(at)] = fmax(worst[region_of(at)], miss);
    }
    survey_fit_close(fit);
    for (int region = 0; region < REGIONS; region++)
        printf("where the bar is %.0e, the fluxes miss by %.1e\n", bars[region], worst[region]);
    for (int region = 0; region < REGIONS; region++)
        assert_near(worst[region], 0, bars[region]);
}

/* Against elliptic integrals. */
static void t_and_phi_oscillate_as_on_the_geodesic(void **state) {
    uint64_t seed = 3;
    for (int i = 0; i < 300; i++) {
        const orbit_place at = random_orbit(*state, &seed);
        const double q_r = random_between(&seed, -M_PI, M_PI);
        term_source *source;
        transformation_series series;
        kerrnit_geodesic_point exact;
        kerrnit_error error;
        assert_ok(
            term_source_open(*state, orbit_at_place(at), (kerrnit_term_choice){0}, &source, &error),
            error);
        assert_ok(source_transformation(source, at, &series, &error), error);
        free(source);
        assert_ok(kerrnit_geodesic_sample(orbit_at_place(at), 1, &q_r, NULL, &exact, &error),
                  error);
        const transformation_value found = transformation_at(&series, q_r, 1);
        assert_near(found.delta_t, exact.delta_t, 1e-8 / geodesic_at(at).omega_r);
        assert_near(found.delta_phi, exact.delta_phi, 1e-8);
        assert_true(found.Y_p == 0 && found.Y_e == 0 && found.eX == 0);
    }
}

/* A source keeps the sums that it has made, and so must not depend on where it has been. */
static void a_look_up_forgets_those_before(void **state) {
    const kerrnit_orbit orbit = {.a = 0.93, .x = 1};
    const kerrnit_term_choice choice = {.chi2 = -0.4, .pn_order = 3.5};
    uint64_t seed = 4;
    term_source *used, *fresh;
    kerrnit_error error;
    assert_ok(term_source_open(*state, orbit, choice, &used, &error), error);
    for (int i = 0; i < 1000; i++) {
        const orbit_place at = random_orbit(*state, &seed);
        double first[PADDED_TERM_COUNT], second[PADDED_TERM_COUNT];
        assert_ok(term_source_open(*state, orbit, choice, &fresh, &error), error);
        assert_ok(source_terms(used, at, first, &error), error);
        assert_ok(source_terms(fresh, at, second, &error), error);
        free(fresh);
        for (int term = 0; term < PADDED_TERM_COUNT; term++)
            assert_true(first[term] == second[term]);
    }
    free(used);
}

static void the_range_of_p_and_the_margin_know_the_corner(void **state) {
    kerrnit_error error;
    for (int past = 0; past < 2; past++) {
        kerrnit_orbit orbit = {.e = past ? 0.85 : 0.75, .x = 1};
        const double p_sep = 6 + 2 * orbit.e, y_max = past ? 0.87706 : 0.998;
        double least, largest;
        assert_ok(kerrnit_tables_p_range(*state, orbit, &least, &largest, &error), error);
        assert_close(least, p_sep / (y_max * y_max), 1e-13);
        assert_close(largest, p_sep * 400, 1e-13);
        orbit.p = 1.1 * p_sep;
        assert_near(kerrnit_tables_margin(*state, orbit), past ? -0.05 : 0.05, 1e-13);
    }
    double p;
    assert_bad_input(
        kerrnit_tables_p_range(*state, (kerrnit_orbit){.e = 0.3, .x = 0.5}, &p, &p, &error), error,
        "x = 0.5");
    assert_bad_input(
        kerrnit_tables_p_range(*state, (kerrnit_orbit){.e = 0.995, .x = 1}, &p, &p, &error), error,
        "e = 0.995");
}

static void a_retrograde_orbit_has_its_geodesics_signs(void **state) {
    const kerrnit_orbit orbit = {0.7, 12, 0.3, -1};
    kerrnit_coefficients found;
    kerrnit_geodesic exact, later;
    kerrnit_error error;
    assert_ok(
        kerrnit_tables_coefficients(*state, orbit, (kerrnit_term_choice){0}, 0, &found, &error),
        error);
    assert_ok(kerrnit_geodesic_solve(orbit, &exact, &error), error);
    assert_close(found.upsilon_phi / found.upsilon_t, exact.omega_phi, 1e-9);
    const double step = 1e-6;
    const kerrnit_orbit moved = {0.7, 12 + step * found.F1_p, 0.3 + step * found.F1_e, -1};
    assert_ok(kerrnit_geodesic_solve(moved, &later, &error), error);
    assert_close(found.dL_dt, (later.L - exact.L) / (step * found.upsilon_t), 1e-5);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_range_of_p_and_the_margin_know_the_corner),
        cmocka_unit_test(a_retrograde_orbit_has_its_geodesics_signs),
        cmocka_unit_test(frequencies_are_the_geodesics),
        cmocka_unit_test(fluxes_are_the_fits),
        cmocka_unit_test(t_and_phi_oscillate_as_on_the_geodesic),
        cmocka_unit_test(a_look_up_forgets_those_before)};
    return cmocka_run_group_tests(tests, open_tables, close_tables);
}
