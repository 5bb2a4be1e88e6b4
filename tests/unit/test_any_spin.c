/* The shipped tables and a user's own physics, through the public header. */
#include "tests/support/check.h"

static kerrnit_inspiral_parameters any_spin_run(void) {
    kerrnit_inspiral_parameters run = kerrnit_inspiral_defaults();
    run.a = 0.7;
    run.p0 = 8;
    run.e0 = 0.6;
    run.mass_ratio = 1e-5;
    return run;
}

static void a_run_without_tables_owns_the_shipped_ones(void **state) {
    (void)state;
    kerrnit_error error;
    kerrnit_inspiral_parameters run = any_spin_run();
    kerrnit_inspiral *opened;
    kerrnit_state own, shared;
    assert_ok(kerrnit_inspiral_open(&run, &opened, &error), error);
    assert_ok(kerrnit_inspiral_finish(opened, &own, &error), error);
    kerrnit_inspiral_close(opened);
    kerrnit_tables *tables;
    assert_ok(kerrnit_tables_open_shipped(&tables, &error), error);
    assert_true(kerrnit_tables_describe(tables).invariant);
    run.tables = tables;
    assert_ok(kerrnit_inspiral_final(&run, &shared, NULL, &error), error);
    assert_near(own.Phi_phi, shared.Phi_phi, 0);
    run.a = NAN;
    assert_bad_input(kerrnit_inspiral_final(&run, &shared, NULL, &error), error, "give the spin");
    kerrnit_tables_close(tables);
}

static void a_table_of_one_spin_refuses_another(void **state) {
    (void)state;
    kerrnit_error error;
    kerrnit_tables *tables = tables_for_test(0.9);
    kerrnit_inspiral_parameters run = any_spin_run();
    kerrnit_state found;
    run.tables = tables;
    run.a = 0;
    assert_bad_input(kerrnit_inspiral_final(&run, &found, NULL, &error), error, "for a = 0.9");
    kerrnit_tables_close(tables);
}

static void a_population_on_threads(void **state) {
    (void)state;
    kerrnit_error error;
    kerrnit_inspiral_parameters shared = kerrnit_inspiral_defaults();
    shared.mass_ratio = 1e-5;
    shared.e_final = 0.1;
    kerrnit_population_row rows[12];
    kerrnit_population_result ends[COUNT(rows)];
    uint64_t seed = 1;
    for (size_t i = 0; i < COUNT(rows); i++) {
        rows[i] = kerrnit_population_defaults(&shared);
        rows[i].a = random_between(&seed, -0.99, 0.99);
        rows[i].chi2 = random_between(&seed, -1, 1);
        rows[i].duration = random_between(&seed, 1e5, 1e7);
    }
    assert_ok(kerrnit_inspiral_population(&shared, COUNT(rows), rows, 3, ends, NULL, &error),
              error);
    for (size_t i = 0; i < COUNT(rows); i++) {
        assert_close(ends[i].last.t, rows[i].duration, 1e-7);
        assert_close(ends[i].last.e, 0.1, 1e-7);
    }
}

static int constant_losses(void *context, kerrnit_orbit orbit, double *Edot, double *Ldot) {
    const double *losses = context;
    *Edot = losses[0];
    *Ldot = losses[1];
    return orbit.p < 7.9;
}

static void an_extra_flux_adds_to_the_losses(void **state) {
    (void)state;
    kerrnit_error error;
    kerrnit_inspiral_parameters run = any_spin_run();
    double losses[] = {1e-4, 3e-3};
    kerrnit_rates plain, changed;
    assert_ok(kerrnit_inspiral_rates(&run, &plain, &error), error);
    run.extra_flux = constant_losses;
    run.extra_flux_context = losses;
    assert_ok(kerrnit_inspiral_rates(&run, &changed, &error), error);
    const double dt = 1e3, dp = dt * (changed.dp_dt - plain.dp_dt),
                 de = dt * (changed.de_dt - plain.de_dt);
    kerrnit_geodesic before, after;
    assert_ok(kerrnit_geodesic_solve((kerrnit_orbit){0.7, 8 - dp, 0.6 - de, 1}, &before, &error),
              error);
    assert_ok(kerrnit_geodesic_solve((kerrnit_orbit){0.7, 8 + dp, 0.6 + de, 1}, &after, &error),
              error);
    assert_close(before.E - after.E, 2 * dt * 1e-5 * losses[0], 1e-7);
    assert_close(before.L - after.L, 2 * dt * 1e-5 * losses[1], 1e-7);
    kerrnit_state last;
    assert_int_equal(kerrnit_inspiral_final(&run, &last, NULL, &error), KERRNIT_FAILED);
}

static void forces_add_and_scale(void **state) {
    (void)state;
    kerrnit_error error;
    kerrnit_force *forces[4];
    assert_ok(kerrnit_force_open("gsf", 0.9, KERRNIT_FULL, &forces[0], &error), error);
    assert_ok(kerrnit_force_open("analytic", 0.9, KERRNIT_FULL, &forces[1], &error), error);
    assert_ok(kerrnit_force_scale(forces[1], -0.5, &forces[2], &error), error);
    assert_ok(kerrnit_force_sum(forces[0], forces[2], &forces[3], &error), error);
    kerrnit_acceleration at[4];
    for (int i = 0; i < 4; i++)
        assert_ok(kerrnit_force_sample(forces[i], 7, 0.3, 1, &(double){1}, &at[i], &error), error);
    assert_close(at[3].a_t, at[0].a_t - at[1].a_t / 2, 1e-12);
    assert_close(at[3].a_r, at[0].a_r - at[1].a_r / 2, 1e-12);
    assert_bad_input(kerrnit_force_sample(forces[3], 7, 0.6, 1, &(double){1}, at, &error), error,
                     "e <= 0.5");
    for (int i = 3; i >= 0; i--)
        kerrnit_force_close(forces[i]);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_run_without_tables_owns_the_shipped_ones),
                                       cmocka_unit_test(a_table_of_one_spin_refuses_another),
                                       cmocka_unit_test(a_population_on_threads),
                                       cmocka_unit_test(an_extra_flux_adds_to_the_losses),
                                       cmocka_unit_test(forces_add_and_scale)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
