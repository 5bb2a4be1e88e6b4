/* From a seeded start to its frequencies, and back. */
#include <string.h>

#include "tests/support/check.h"

static double p_at(double a, double y, double e, double x) {
    double p_sep;
    assert_int_equal(kerrnit_separatrix(a, e, x, &p_sep, NULL), KERRNIT_OK);
    return p_sep / (y * y);
}

/* Half of the starts lie next to the separatrix, and some on an edge. */
static void draw_start(uint64_t *seed, double a, double e_max, kerrnit_inspiral_parameters *run) {
    const double edge = random_between(seed, 0, 1);
    const double y = edge < 0.03   ? 0.998
                     : edge < 0.06 ? 0.2
                     : edge < 0.5  ? random_between(seed, 0.2, 0.998)
                                   : 1 - exp(random_between(seed, log(0.002), log(0.1)));
    const double kind = random_between(seed, 0, 1);
    run->e0 = kind < 0.05   ? 0
              : kind < 0.1  ? e_max
              : kind < 0.25 ? pow(10, random_between(seed, -5, -1))
                            : random_between(seed, 0, e_max);
    run->p0 = p_at(a, y, run->e0, run->x0);
    run->mass_ratio = pow(10, fmin(random_between(seed, -7, 0), -2));
    run->qr0 = random_between(seed, 0, 6);
    run->t_end = 1e-9;
}

typedef struct {
    int returned, twins;
} tally;

/* A start must come back, unless another with the same frequencies does, with a warning. */
static void go_there_and_back(kerrnit_inspiral_parameters run, tally *count) {
    kerrnit_error error;
    kerrnit_inspiral *there;
    if (kerrnit_inspiral_open(&run, &there, &error) != KERRNIT_OK) {
        assert_non_null(strstr(error.message, "the start's")); /* transformed past an edge */
        return;
    }
    const kerrnit_inspiral_info start = kerrnit_inspiral_describe(there);
    const bool broken_down = kerrnit_inspiral_warning(there, 0);
    kerrnit_inspiral_close(there);
    if (!(start.omega_r0 > 0 && start.omega_phi0 * run.x0 > 0 && start.omega_r0 < 1 &&
          fabs(start.omega_phi0) < 1))
        return;
    run.p0 = run.e0 = NAN;
    run.omega_r0 = start.omega_r0;
    run.omega_phi0 = start.omega_phi0;
    kerrnit_inspiral_info back;
    const kerrnit_status status = kerrnit_inspiral_final(&run, NULL, &back, &error);
    if (broken_down)
        return;
    const bool same =
        status == KERRNIT_OK && fabs(back.p0 / start.p0 - 1) + fabs(back.e0 - start.e0) < 1e-4;
    if (status != KERRNIT_OK || !(same || back.twin_orbit))
        fail_msg("a = %g, p0 = %.17g, e0 = %.17g, mass_ratio = %.17g, qr0 = %.17g, initial %d: %s",
                 start.a, start.p0, start.e0, run.mass_ratio, run.qr0, (int)run.initial,
                 status ? error.message : "another orbit");
    assert_near(back.omega_r0, start.omega_r0, 1e-10 * fabs(start.omega_phi0));
    assert_close(back.omega_phi0, start.omega_phi0, 1e-10);
    count->returned += same;
    count->twins += !same;
}

static void averaged_starts_come_back(void **state) {
    (void)state;
    uint64_t seed = 1;
    tally count = {0};
    for (int side = -1; side <= 1; side++) {
        kerrnit_tables *tables = tables_for_test(0.9 * side);
        for (int trial = 0; trial < 600; trial++) {
            kerrnit_inspiral_parameters run = kerrnit_inspiral_defaults();
            run.tables = tables;
            run.method = trial % 7 ? KERRNIT_NIT : KERRNIT_ADIABATIC;
            run.initial = trial % 4 ? KERRNIT_INITIAL_AVERAGED : KERRNIT_INITIAL_OSCULATING;
            draw_start(&seed, 0.9 * side, 0.5, &run);
            go_there_and_back(run, &count);
        }
        kerrnit_tables_close(tables);
    }
    assert_true(count.returned > 1000 && count.twins > 0);
}

static void osculating_starts_come_back(void **state) {
    (void)state;
    uint64_t seed = 2;
    tally count = {0};
    kerrnit_error error;
    kerrnit_force *force;
    assert_ok(kerrnit_force_open("gsf", 0.9, KERRNIT_FULL, &force, &error), error);
    for (int trial = 0; trial < 30; trial++) {
        kerrnit_inspiral_parameters run = kerrnit_inspiral_defaults();
        run.method = KERRNIT_OSCULATING;
        run.force = force;
        run.x0 = trial % 3 ? 1 : -1;
        run.initial = trial % 2 ? KERRNIT_INITIAL_AVERAGED : KERRNIT_INITIAL_OSCULATING;
        draw_start(&seed, 0.9, 0.5, &run);
        go_there_and_back(run, &count);
    }
    kerrnit_force_close(force);
    assert_true(count.returned > 15);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(averaged_starts_come_back),
                                       cmocka_unit_test(osculating_starts_come_back)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
