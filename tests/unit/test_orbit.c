/* A geodesic's constants and its separatrix, against the radial potential as textbooks give it. */
#include "common/geodesic/generic.h"
#include "tests/support/check.h"

/* The potential and its slope, over the size of their terms. */
typedef struct {
    double value, slope;
} potential;

static potential potential_at(const generic_orbit *orbit, long double r) {
    const long double a = orbit->a, E = orbit->E, L = orbit->L;
    const long double P = E * (r * r + a * a) - a * L, Delta = r * (r - 2) + a * a;
    const long double K = r * r + (L - a * E) * (L - a * E) + orbit->Q;
    return (potential){(double)((P * P - Delta * K) / (r * r * r * r)),
                       (double)((4 * E * r * P - 2 * (r - 1) * K - 2 * r * Delta) / (r * r * r))};
}

/* A third of the draws of each element lie on an edge. */
static kerrnit_orbit random_shape(uint64_t *seed, double closest_to_extremal) {
    const double gap = pow(closest_to_extremal, random_between(seed, 0, 1));
    return (kerrnit_orbit){.a = copysign(1 - gap, random_between(seed, -1, 1)),
                           .e = fmax(random_between(seed, -0.5, 0.999), 0),
                           .x = fmin(fmax(random_between(seed, -1.5, 1.5), -1), 1)};
}

static void the_turning_points_are_roots(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int trial = 0; trial < 20000; trial++) {
        kerrnit_orbit given = random_shape(&seed, 1e-6);
        given = orbit_at_place(
            (orbit_place){given.a, random_between(&seed, -10, 10), given.e, given.x});
        generic_orbit orbit;
        assert_int_equal(generic_orbit_check(given, &orbit, NULL), KERRNIT_OK);
        assert_true(fabs(potential_at(&orbit, orbit.r1).value) < 1e-13);
        assert_true(fabs(potential_at(&orbit, orbit.r2).value) < 1e-13);
        assert_true(fabs(potential_at(&orbit, orbit.r3).value) < 1e-13 * (1 + given.p));
    }
}

static void periapsis_is_a_double_root_on_the_separatrix(void **state) {
    (void)state;
    uint64_t seed = 2;
    for (int trial = 0; trial < 20000; trial++) {
        kerrnit_orbit given = random_shape(&seed, 1e-9);
        const double p_sep = orbit_separatrix(given), z_max = sqrt(1 - given.x * given.x);
        generic_orbit orbit;
        given.p = p_sep * (1 - 1e-9);
        assert_false(generic_orbit_of(given, z_max, &orbit));
        given.p = p_sep * (1 + 1e-9);
        assert_true(generic_orbit_of(given, z_max, &orbit));
        assert_true(fabs(potential_at(&orbit, orbit.r2).slope) < 1e-8);
    }
}

/* By a difference of second order that goes inwards, since many draws are on an edge. */
static double slope_of_separatrix(kerrnit_orbit orbit, double de, double dx) {
    double p_sep[3];
    for (int i = 0; i < 3; i++)
        p_sep[i] = orbit_separatrix(
            (kerrnit_orbit){.a = orbit.a, .e = orbit.e + i * de, .x = orbit.x + i * dx});
    return (4 * p_sep[1] - 3 * p_sep[0] - p_sep[2]) / (2 * (de + dx));
}

static void the_separatrix_has_its_slopes(void **state) {
    (void)state;
    uint64_t seed = 3;
    for (int trial = 0; trial < 2000; trial++) {
        const kerrnit_orbit orbit = random_shape(&seed, 1e-3);
        const generic_dual p_sep = orbit_separatrix_slopes(orbit);
        assert_true(fabs(p_sep.de - slope_of_separatrix(orbit, 1e-5, 0)) < 1e-6);
        assert_true(fabs(p_sep.dx - slope_of_separatrix(orbit, 0, copysign(1e-5, -orbit.x))) <
                    1e-6);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_turning_points_are_roots),
        cmocka_unit_test(periapsis_is_a_double_root_on_the_separatrix),
        cmocka_unit_test(the_separatrix_has_its_slopes)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
