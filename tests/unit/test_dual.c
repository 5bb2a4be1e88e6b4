/* Dual numbers, against the complex step: f'(x) = Im f(x + i h) / h, exact for a tiny h. */
#include <complex.h>

#include "common/math/dual.h"
#include "tests/support/check.h"

/* Every operation, on any kind of dual number. It is `exact` below. */
#define FORMULA(p, e, k)                                                                           \
    sub(quotient(root(shift(2, mul(p, e))), complement(1, square(e))),                             \
        add(scale(3, inverse(p)), times(k, e)))

static double complex exact(double complex p, double complex e, double k) {
    return csqrt(2 + p * e) / (1 - e * e) - (3 / p + k * e);
}

static void assert_exact(dual found, double p, double e, double k) {
    const double h = 1e-30;
    assert_near(found.v, creal(exact(p, e, k)), 1e-13);
    assert_near(found.dp, cimag(exact(p + h * I, e, k)) / h, 1e-13);
    assert_near(found.de, cimag(exact(p, e + h * I, k)) / h, 1e-13);
}

static void one_number(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int trial = 0; trial < 100; trial++) {
        const dual p = {random_between(&seed, 2, 20), 1, 0};
        const dual e = {random_between(&seed, 0, 0.8), 0, 1};
        assert_exact(FORMULA(p, e, 0.3), p.v, e.v, 0.3);
    }
    const dual sine = dual_chain(sin(2.0), cos(2.0), (dual){2, 3, -1});
    assert_near(sine.dp, 3 * cos(2.0), 1e-15);
    assert_near(sine.de, -cos(2.0), 1e-15);
}

static void a_number_in_each_lane(void **state) {
    (void)state;
    const lanes k = lanes_counting_from(-2);
    const dual_lanes p = spread((dual){7, 1, 0});
    const dual_lanes e = {lanes_counting_from(0) / 10, lanes_of(0), lanes_of(1)};
    const dual_lanes found = FORMULA(p, e, k);
    for (int lane = 0; lane < LANES; lane++)
        assert_exact((dual){found.v[lane], found.dp[lane], found.de[lane]}, 7, e.v[lane], k[lane]);
}

/* With x in the place of e. */
static void a_slope_in_x(void **state) {
    (void)state;
    const generic_dual p = {7, .dp = 1}, x = {0.4, .dx = 1}, found = FORMULA(p, x, 0.3);
    assert_exact((dual){found.v, found.dp, found.dx}, p.v, x.v, 0.3);
    assert_near(found.de, 0, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(one_number), cmocka_unit_test(a_slope_in_x),
                                       cmocka_unit_test(a_number_in_each_lane)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
