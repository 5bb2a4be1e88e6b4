/* The solver of a line's modes, and the walk over lines. */
#include "offline/teukolsky/line.h"
#include "offline/teukolsky/modes.h"
#include "offline/teukolsky/quadrature.h"
#include "offline/walk/walk.h"
#include "tests/support/check.h"

static source_orbit *orbit_at(double a, double p, double e) {
    source_orbit *orbit;
    kerrnit_error error;
    const source_request request = {{a, p, e, 1}, .epsilon = 1e-20, .is_warped = true};
    assert_ok(source_orbit_open(&request, &orbit, &error), error);
    return orbit;
}

static mode_batch batch_of(int j, int m, int n, int step, double epsilon) {
    mode_batch batch = {{j, m, 0}, .epsilon = epsilon};
    for (int lane = 0; lane < LANES; lane++)
        batch.n[lane] = n + lane * step;
    return batch;
}

/* The self-force's solver has other lanes, other steps, another grid and another form of the
   source. */
static void the_two_solvers_agree(void **state) {
    (void)state;
    source_orbit *orbit = orbit_at(0.9, 3.375, 0.5), *even;
    assert_int_equal(
        source_orbit_open(&(source_request){{0.9, 3.375, 0.5, 1}, .epsilon = 1e-20}, &even, NULL),
        KERRNIT_OK);
    line_solver *line = line_solver_create(orbit, 0, 1);
    mode_solver *other = mode_solver_create(even, DOUBLE_EPSILON);
    const mode_batch batches[] = {
        batch_of(2, 2, 0, 1, DOUBLE_EPSILON), batch_of(5, 3, 12, -2, DOUBLE_EPSILON),
        batch_of(3, 1, -6, -1, DOUBLE_EPSILON), batch_of(4, 0, 3, 1, DOUBLE_EPSILON)};
    for (const mode_batch *batch = batches; batch < batches + COUNT(batches); batch++) {
        assert_true(line_solver_solve(line, batch));
        for (int lane = 0; lane < 4; lane++) {
            assert_true(mode_solver_solve(other, batch->line.j, batch->line.m, batch->n[lane]));
            for (int side = INNER; side < SIDES; side++) {
                const double factor =
                    ldexp(1, (int)(other->exponent[side][0] - line->exponent[side][lane]));
                const double size = c_size(other->C[side])[0];
                assert_true(size > 0);
                assert_near(factor * line->C[side].re[lane], other->C[side].re[0], 1e-9 * size);
                assert_near(factor * line->C[side].im[lane], other->C[side].im[0], 1e-9 * size);
            }
        }
    }
    mode_solver_destroy(other);
    line_solver_destroy(line);
    source_orbit_destroy(even);
    source_orbit_destroy(orbit);
}

/* At the finest precision the whole orbit is used. The orbits include a whirl, and a fast spin. */
static void a_window_changes_no_mode(void **state) {
    (void)state;
    static const double orbits[][3] = {
        {0.9, 5, 0.9}, {0.914, 3.0955, 0.775}, {0.99, 3, 0.8}, {-0.5, 60, 0.85}};
    uint64_t seed = 1;
    int windows = 0;
    for (size_t i = 0; i < COUNT(orbits); i++) {
        source_orbit *orbit = orbit_at(orbits[i][0], orbits[i][1], orbits[i][2]);
        void *solver = wave_kernel_double.create(orbit);
        for (int trial = 0; trial < 12; trial++) {
            const int j = 2 + trial, n = (int)((j + random_between(&seed, 0, 8)) * whirl_of(orbit));
            mode_batch batch =
                batch_of(j, j - trial % 2, n, 1, pow(10, random_between(&seed, -12, -6)));
            const mode_band band = {batch.line, n, batch.n[LANES - 1]};
            windows += quadrature_with_window(orbit, band, batch.epsilon, 4).window_end != 0;
            mode_waves found, whole;
            assert_true(wave_kernel_double.solve(solver, &batch, &found));
            batch.epsilon = DOUBLE_EPSILON;
            assert_true(wave_kernel_double.solve(solver, &batch, &whole));
            for (int side = INNER; side < SIDES; side++)
                assert_near(found.action[side][0], whole.action[side][0],
                            3 * found.action_doubt[side][0]);
        }
        wave_kernel_double.destroy(solver);
        source_orbit_destroy(orbit);
    }
    assert_true(windows > 24);
}

/* The walk counts twice the accuracy as the error of a flux, which is a square. */
static void a_loose_accuracy_changes_a_mode_by_no_more(void **state) {
    (void)state;
    static const double orbits[][3] = {
        {0.9, 7.1, 0.48}, {0.999, 1.4, 0.25}, {-0.99, 12, 0.7}, {0.5, 300, 0.1}};
    uint64_t seed = 2;
    for (size_t i = 0; i < COUNT(orbits); i++) {
        source_orbit *orbit = orbit_at(orbits[i][0], orbits[i][1], orbits[i][2]);
        void *solver = wave_kernel_double.create(orbit);
        for (int trial = 0; trial < 24; trial++) {
            const int j = 2 + trial, n = (int)(j * whirl_of(orbit));
            mode_batch batch = batch_of(j, j - trial % 2, n, 1, 1e-13);
            mode_waves loose, exact;
            assert_true(wave_kernel_double.solve(solver, &batch, &exact));
            batch.accuracy = pow(10, random_between(&seed, -10, -4));
            assert_true(wave_kernel_double.solve(solver, &batch, &loose));
            for (int side = INNER; side < SIDES; side++)
                assert_near(loose.action[side][0], exact.action[side][0],
                            2 * batch.accuracy * fabs(exact.action[side][0]) +
                                loose.action_doubt[side][0]);
        }
        wave_kernel_double.destroy(solver);
        source_orbit_destroy(orbit);
    }
}

/* A made-up spectrum: a smooth peak with ripples that narrow towards n = 0, as real lobes do. */
static double made_up_term(const source_orbit *orbit, int j, int m, int n) {
    const double width = whirl_of(orbit), x = n / width - j;
    const double lobes = x < 0 ? 0.3 * exp(-8 / (x * x)) * cos(pow(-x, 2.5) * width / 60) : 0;
    return m < 2 ? 0 : pow(0.05, m) * pow(0.01, j - m) * exp(-x * x / 2) * (1 + lobes) / width;
}

static bool visit_made_up(void *orbit, const mode_batch *batch, batch_report *report) {
    *report = (batch_report){0};
    for (int lane = 0; lane < LANES; lane++)
        report->size[lane] = report->terms[0][lane] =
            made_up_term(orbit, batch->line.j, batch->line.m, batch->n[lane]);
    return true;
}

static void strides_give_the_sum_of_every_term(void **state) {
    (void)state;
    source_orbit *orbit = orbit_at(0.5, 30, 0.92);
    long double exact = 0;
    int mattering = 0;
    for (int m = 2; m < 16; m++)
        for (int j = m; j < m + 9; j++)
            for (int n = -1000; n < 2000; n++) {
                exact += made_up_term(orbit, j, m, n);
                mattering += made_up_term(orbit, j, m, n) > 1e-14;
            }
    const walk_totals found = walk_modes(&(walk_plan){.orbit = orbit,
                                                      .visitor = {orbit, visit_made_up, NULL, NULL},
                                                      .allowance = 1e-14,
                                                      .leeway = 1,
                                                      .rows_allowance = 1e-13,
                                                      .finest_epsilon = DOUBLE_EPSILON});
    assert_near(found.failures, 0, 0);
    assert_near(found.sums[0], (double)exact, found.omitted);
    assert_true(found.omitted < 1e-12);
    assert_true(found.modes < mattering / 2.0);
    source_orbit_destroy(orbit);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_two_solvers_agree),
                                       cmocka_unit_test(a_window_changes_no_mode),
                                       cmocka_unit_test(a_loose_accuracy_changes_a_mode_by_no_more),
                                       cmocka_unit_test(strides_give_the_sum_of_every_term)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
