/* The ODE solver, against exact solutions. */
#include <gsl/gsl_sf_elljac.h>

#include "online/ode/ode.h"
#include "tests/support/check.h"

enum { TIME, SN, CN, DN, SIZE };
static const double parameter = 0.7;

/* Jacobi's elliptic functions. `context` holds a time past which every point is refused. */
static bool jacobi_rates(void *context, const double *y, double *dy) {
    dy[TIME] = 1;
    dy[SN] = y[CN] * y[DN];
    dy[CN] = -y[SN] * y[DN];
    dy[DN] = -parameter * y[SN] * y[CN];
    return !context || y[TIME] <= *(double *)context;
}

static const ode_system jacobi = {.size = SIZE, .rates = jacobi_rates, .absolute = {0, 1, 1, 1}};
static const double start[ODE_MAX_SIZE] = {0, 0, 1, 1};

static double error_of(const double *y) {
    double sn, cn, dn;
    gsl_sf_elljac_e(y[TIME], parameter, &sn, &cn, &dn);
    return fabs(y[SN] - sn) + fabs(y[CN] - cn) + fabs(y[DN] - dn);
}

static void the_error_follows_the_tolerance_in_both_directions(void **state) {
    (void)state;
    for (int digits = 4; digits <= 12; digits += 2)
        for (int direction = -1; direction <= 1; direction += 2) {
            const double tolerance = pow(10, -digits);
            ode_solver solver;
            assert_true(ode_start(&solver, &jacobi, start, tolerance, direction * 1e-3));
            while (direction * solver.y[TIME] < 20)
                assert_int_equal(ode_step(&solver), ODE_OK);
            assert_near(error_of(solver.y), 0, 50 * tolerance);
            assert_true(error_of(solver.y) > tolerance / 100); /* or it has wasted steps */
        }
}

/* The errors of one step of length h: at its end, and of the dense output within it. */
static void find_step_errors(double h, double *at_end, double *within) {
    double y[ODE_MAX_SIZE] = {0.4};
    gsl_sf_elljac_e(y[TIME], parameter, &y[SN], &y[CN], &y[DN]);
    ode_solver solver;
    ode_dense dense;
    assert_true(ode_start(&solver, &jacobi, y, 1, h));
    assert_int_equal(ode_step(&solver), ODE_OK);
    assert_near(solver.step, h, 0);
    assert_true(ode_interpolate(&solver, &dense));
    ode_dense_state(&dense, 0.3, y);
    assert_near(y[TIME], 0.4 + 0.3 * h, 1e-14);
    *at_end = error_of(solver.y);
    *within = error_of(y);
}

static void a_step_has_order_8_and_its_dense_output_order_7(void **state) {
    (void)state;
    double at_end[2], within[2];
    find_step_errors(0.3, &at_end[0], &within[0]);
    find_step_errors(0.15, &at_end[1], &within[1]);
    assert_near(log2(at_end[0] / at_end[1]), 9, 0.5);
    assert_near(log2(within[0] / within[1]), 8, 0.5);
}

static void the_dense_output_finds_a_value(void **state) {
    (void)state;
    ode_solver solver;
    ode_dense dense;
    assert_true(ode_start(&solver, &jacobi, start, 1e-9, 0.1));
    assert_int_equal(ode_step(&solver), ODE_OK);
    assert_true(ode_interpolate(&solver, &dense));
    double sn, cn, dn;
    gsl_sf_elljac_e(0.6 * solver.step, parameter, &sn, &cn, &dn);
    assert_near(ode_dense_solve(&dense, SN, sn), 0.6, 1e-9);
    assert_near(ode_dense_solve(&dense, CN, cn), 0.6, 1e-9);
    assert_near(ode_dense_solve(&dense, SN, 2), 1, 0);
    assert_near(ode_dense_solve(&dense, SN, -1), 0, 0);
}

static void refused_points_shorten_the_step(void **state) {
    (void)state;
    double wall = 1;
    ode_system walled = jacobi;
    walled.context = &wall;
    ode_solver solver;
    assert_true(ode_start(&solver, &walled, start, 1e-10, 5));
    for (int step = 0; step < 200 && solver.y[TIME] < wall - 1e-9; step++)
        assert_int_equal(ode_step(&solver), ODE_OK);
    assert_near(solver.y[TIME], wall - 0.5e-9, 0.5e-9);
    assert_near(error_of(solver.y), 0, 1e-9);
    wall = 0.5;
    assert_int_equal(ode_step(&solver), ODE_REFUSED);
    assert_false(ode_start(&solver, &walled, (double[ODE_MAX_SIZE]){1}, 1e-10, 1));
}

static void rounding_does_not_grow_with_the_steps(void **state) {
    (void)state;
    ode_system limited = jacobi;
    limited.max_step = 0.1;
    ode_solver solver;
    assert_true(ode_start(&solver, &limited, start, 1e-6, 1));
    for (int step = 0; step < 100000; step++)
        assert_int_equal(ode_step(&solver), ODE_OK);
    assert_close(solver.y[TIME], 1e4, 2e-15); /* a plain sum is off by 2e-12 */
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_error_follows_the_tolerance_in_both_directions),
        cmocka_unit_test(a_step_has_order_8_and_its_dense_output_order_7),
        cmocka_unit_test(the_dense_output_finds_a_value),
        cmocka_unit_test(refused_points_shorten_the_step),
        cmocka_unit_test(rounding_does_not_grow_with_the_steps)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
