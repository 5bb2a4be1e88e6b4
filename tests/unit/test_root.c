/* The bracketed root, against exact ones. */
#include <gsl/gsl_sf_lambert.h>

#include "common/math/root.h"
#include "tests/support/check.h"

typedef struct {
    double (*f)(double x);
    int calls;
} counted;

static double call(void *context, double x) {
    counted *self = context;
    self->calls++;
    return self->f(x);
}

static root_point solve(double (*f)(double), double a, double b, double tolerance, int most_calls) {
    counted function = {f, 0};
    const root_point found =
        find_root(call, &function, (root_point){a, f(a)}, (root_point){b, f(b)}, tolerance);
    assert_in_range(function.calls, 0, most_calls);
    return found;
}

static double lambert(double x) {
    return x * exp(x) - 5;
}

static double jump(double x) {
    return x < M_SQRT2 ? -1 : 1e6;
}

static double flat(double x) {
    return pow(x - M_SQRT2, 9);
}

static double with_a_gap(double x) {
    return fabs(x) < 0.5 ? NAN : x;
}

/* Bisection would take 45 calls. */
static void a_smooth_root_takes_few_calls(void **state) {
    (void)state;
    assert_near(solve(lambert, 0, 4, 1e-13, 12).x, gsl_sf_lambert_W0(5), 1e-13);
    assert_near(solve(cos, 3, 0.5, 1e-13, 12).x, M_PI_2, 1e-13);
    assert_near(solve(log, 0, 3, 1e-13, 12).x, 1, 1e-13); /* infinite at one end */
}

static void a_rough_root_takes_no_longer_than_bisection(void **state) {
    (void)state;
    assert_near(solve(jump, 0, 4, 1e-13, 47).x, M_SQRT2, 1e-13);
    assert_near(solve(flat, 0, 4, 1e-13, 55).x, M_SQRT2, 1e-13);
}

static void the_result_is_on_the_side_of_the_first_point(void **state) {
    (void)state;
    const double root = gsl_sf_lambert_W0(5);
    const root_point below = solve(lambert, 0, 4, 1e-3, 12), above = solve(lambert, 4, 0, 1e-3, 12);
    assert_near(below.x, root - 0.5e-3, 0.5e-3);
    assert_near(above.x, root + 0.5e-3, 0.5e-3);
    assert_near(below.f, lambert(below.x), 0);
}

static void a_zero_or_a_nan_ends_the_search(void **state) {
    (void)state;
    assert_near(solve(sin, 0, 1, 1e-13, 0).x, 0, 0);
    assert_near(solve(sin, 1, 0, 1e-13, 0).x, 0, 0);
    assert_true(isnan(solve(with_a_gap, -1, 2, 1e-13, 1).f));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_smooth_root_takes_few_calls),
        cmocka_unit_test(a_rough_root_takes_no_longer_than_bisection),
        cmocka_unit_test(the_result_is_on_the_side_of_the_first_point),
        cmocka_unit_test(a_zero_or_a_nan_ends_the_search)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
