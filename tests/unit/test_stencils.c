/* Interpolation weights, against GSL's interpolating polynomial. */
#include <gsl/gsl_poly.h>

#include "common/math/stencil.h"
#include "tests/support/check.h"

enum { NODES = 20 };

static void assert_interpolates(stencil found, const double *nodes, int count, double x,
                                uint64_t *seed) {
    assert_in_range(found.first, 0, count - found.width);
    double values[STENCIL_LIMIT], differences[STENCIL_LIMIT], sum = 0;
    for (int i = 0; i < STENCIL_LIMIT; i++) {
        values[i] = random_between(seed, -1, 1);
        sum += found.weight[i] * values[i]; /* so the unused weights must be 0 */
    }
    const double *used = nodes + found.first;
    gsl_poly_dd_init(differences, used, values, (size_t)found.width);
    assert_near(sum, gsl_poly_dd_eval(differences, used, (size_t)found.width, x), 1e-12);
    if (found.first > 0)
        assert_true(used[found.width / 2 - 1] <= x);
    if (found.first + found.width < count)
        assert_true(used[found.width / 2] >= x);
}

static void uneven_nodes(void **state) {
    (void)state;
    uint64_t seed = 1;
    double nodes[NODES] = {-3};
    for (int i = 1; i < NODES; i++)
        nodes[i] = nodes[i - 1] + random_between(&seed, 0.5, 1.5);
    for (int count = 2; count <= NODES; count += 3)
        for (int width = 2; width <= STENCIL_LIMIT; width++)
            for (int trial = 0; trial < 50; trial++) {
                const double x = trial < count ? nodes[trial]
                                               : random_between(&seed, nodes[0], nodes[count - 1]);
                const stencil found = stencil_on_nodes(nodes, count, width, x);
                assert_int_equal(found.width, width < count ? width : count);
                assert_interpolates(found, nodes, count, x, &seed);
            }
}

static void whole_numbers(void **state) {
    (void)state;
    uint64_t seed = 2;
    double nodes[NODES];
    for (int i = 0; i < NODES; i++)
        nodes[i] = i;
    for (int trial = 0; trial < 200; trial++) {
        const double x = trial < NODES ? trial : random_between(&seed, 0, NODES - 1);
        assert_interpolates(stencil_on_integers(NODES, 4, x), nodes, NODES, x, &seed);
        assert_interpolates(stencil_on_integers(NODES, 6, x), nodes, NODES, x, &seed);
        assert_interpolates(stencil_on_integers(NODES, 8, x), nodes, NODES, x, &seed);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(uneven_nodes),
                                       cmocka_unit_test(whole_numbers)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
