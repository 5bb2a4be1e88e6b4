/* Double-double arithmetic, against constants to 32 digits and exact identities. */
#include "offline/precision/dd.h"
#include "tests/support/check.h"

static dd pair(double hi, double lo) {
    return (dd){lanes_of(hi), lanes_of(lo)};
}

/* The high parts are close, so their difference is exact without any of the code under test. */
static void assert_same(dd found, dd expected, double absolute) {
    for (int lane = 0; lane < LANES; lane++)
        assert_near((found.hi[lane] - expected.hi[lane]) + (found.lo[lane] - expected.lo[lane]), 0,
                    absolute);
}

static dd random_numbers(uint64_t *seed, double low, double high) {
    dd numbers = dd_of(0);
    for (int lane = 0; lane < LANES; lane++) {
        numbers.hi[lane] = random_between(seed, low, high);
        numbers.lo[lane] = numbers.hi[lane] * random_between(seed, -5e-17, 5e-17);
    }
    return numbers;
}

static dd logarithm(dd x) {
    dd_log(&x);
    return x;
}

static void sums_and_products_keep_the_low_bits(void **state) {
    (void)state;
    assert_same(dd_add(pair(1, 0x1p-80), pair(0x1p-60, 0)), pair(1, 0x1p-60 + 0x1p-80), 0);
    assert_same(dd_sub(pair(1, 0x1p-80), dd_of(1)), dd_of(0x1p-80), 0);
    assert_same(dd_mul(dd_of(1 + 0x1p-40), dd_of(1 - 0x1p-40)), pair(1, -0x1p-80), 0);
    assert_same(dd_scale(3, pair(1 + 0x1p-52, 0x1p-90)), pair(3, 0x3p-52 + 0x3p-90), 0);
    assert_same(dd_fraction(pair(1e9 + 0.25, 0x1p-70)), pair(0.25, 0x1p-70), 0);
    dd total = {lanes_counting_from(1), lanes_of(0x1p-70)};
    dd_total(&total);
    assert_same(total, pair(LANES * (LANES + 1) / 2.0, LANES * 0x1p-70), 0);
}

static void known_constants(void **state) {
    (void)state;
    assert_same(dd_inverse(dd_of(3)), pair(0.3333333333333333, 1.850371707708594e-17), 1e-32);
    assert_same(dd_sqrt(dd_of(2)), pair(1.4142135623730951, -9.667293313452913e-17), 1e-31);
    assert_same(dd_sqrt(dd_of(0)), dd_of(0), 0);
    assert_same(logarithm(dd_of(2)), pair(0.6931471805599453, 2.3190468138462996e-17), 1e-30);
    assert_same(logarithm(dd_of(10)), pair(2.302585092994046, -2.1707562233822494e-16), 1e-30);
    assert_same(logarithm(pair(2.718281828459045, 1.4456468917292502e-16)), dd_of(1), 1e-30);
}

static void operations_undo_each_other(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int trial = 0; trial < 200; trial++) {
        const dd a = random_numbers(&seed, 0.1, 10), b = random_numbers(&seed, 0.1, 10);
        assert_same(dd_mul(dd_div(a, b), b), a, 1e-30);
        assert_same(dd_square(dd_sqrt(a)), a, 1e-30);
        assert_same(dd_sub(dd_add(a, b), b), a, 1e-30);
        assert_same(logarithm(dd_mul(a, b)), dd_add(logarithm(a), logarithm(b)), 5e-30);
    }
}

static void twelfths_of_a_turn(void **state) {
    (void)state;
    const double twice_sine_squared[] = {0, 1, 3, 4, 3, 1};
    dd exact[12];
    for (int i = 0; i < 12; i++)
        exact[i] = dd_scale(i < 6 ? 0.5 : -0.5, dd_sqrt(dd_of(twice_sine_squared[i % 6])));
    for (int i = -12; i < 24; i++) {
        const dd turns = dd_div(dd_of(i), dd_of(12));
        dd cosine, sine;
        dd_circle(&turns, &cosine, &sine);
        assert_same(sine, exact[(i + 12) % 12], 1e-30);
        assert_same(cosine, exact[(i + 15) % 12], 1e-30);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sums_and_products_keep_the_low_bits), cmocka_unit_test(known_constants),
        cmocka_unit_test(operations_undo_each_other), cmocka_unit_test(twelfths_of_a_turn)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
