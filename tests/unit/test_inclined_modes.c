/* The modes of inclined orbits, the walk over them, and their losses in the form for a table. */
#include <complex.h>
#include <stdio.h>

#include "offline/fluxes/regular_losses.h"
#include "offline/teukolsky/wave_solver.h"
#include "tests/support/check.h"

static double complex wave_of(const mode_waves *waves, int side) {
    return CMPLX(waves->wave[side].re[0], waves->wave[side].im[0]);
}

/* Teukolsky's amplitudes for s = -2, which the mode's parity and constants relate to C. */
static void teukolsky_amplitudes(const source_orbit *orbit, mode_line line, const mode_waves *waves,
                                 double complex Z[SIDES]) {
    const double omega = waves->omega[0], r_plus = orbit->r_plus.hi[0],
                 gap = orbit->horizon_gap.hi[0];
    const double K = 2 * r_plus * omega - orbit->a * line.m,
                 parity = (line.j + line.m + line.k) % 2 ? -1 : 1;
    const double turn = -line.m * orbit->a * (0.5 + log(gap / 2) / r_plus);
    Z[OUTER] = parity * omega * omega * wave_of(waves, OUTER) / 2;
    Z[INNER] = parity * wave_of(waves, INNER) * 2 * M_PI * waves->weight[INNER][0] / K *
               cexp(I * turn) / (I * (gap - I * K));
}

static void modes_have_the_reference_amplitudes_and_phases(void **state) {
    (void)state;
    FILE *file = fopen(TEST_DATA "/generic-modes.csv", "r");
    assert_non_null(file);
    int rows = 0;
    for (char text[512]; fgets(text, sizeof text, file);) {
        if (text[0] == '#' || text[0] == 'a')
            continue;
        double row[16];
        char *at = text;
        for (size_t i = 0; i < COUNT(row); i++)
            row[i] = strtod(at + (i > 0), &at);
        const int j = (int)row[4], sense = row[3] < 0 ? -1 : 1;
        const harmonic index = {sense * (int)row[5], (int)row[6], (int)row[7]};
        wave_solver solver = {0};
        mode_waves waves;
        kerrnit_error error;
        assert_ok(single_mode_open(&solver, (kerrnit_orbit){row[0], row[1], row[2], row[3]}, j,
                                   index, &error),
                  error);
        assert_ok(single_mode_solve(&solver, j, index, &waves, &error), error);
        double complex Z[SIDES];
        teukolsky_amplitudes(solver.orbit, (mode_line){j, index.m, index.k}, &waves, Z);
        const double mirror = sense < 0 && (j + index.k) % 2 ? -1 : 1;
        assert_close(waves.omega[0], row[8], 1e-12);
        assert_near(cabs(mirror * Z[OUTER] / CMPLX(row[10], row[11]) - 1), 0, 3e-9);
        assert_near(cabs(mirror * Z[INNER] / CMPLX(row[12], row[13]) - 1), 0, 3e-9);
        assert_close(waves.omega[0] * waves.action[INNER][0], row[15], 3e-9);
        wave_solver_close(&solver);
        rows++;
    }
    fclose(file);
    assert_int_equal(rows, 30);
}

/* ---- The walk against a box of all modes ---- */

static const int box_j[] = {2, 4, 7};

typedef struct {
    wave_solver solver;
    double unit;
} box_visitor;

/* Term i is the modulus of the power at both boundaries, for j = box_j[i] alone. */
static bool visit_power(void *context, const mode_batch *batch, batch_report *report) {
    box_visitor *self = context;
    mode_waves waves;
    if (!wave_solver_solve(&self->solver, batch, &waves))
        return false;
    const lanes per_action = lanes_abs(waves.omega) / self->unit;
    const lanes doubt = per_action * (waves.action_doubt[INNER] + waves.action_doubt[OUTER]);
    *report = (batch_report){.horizon_size = per_action * lanes_abs(waves.action[INNER])};
    report->size = report->horizon_size + per_action * lanes_abs(waves.action[OUTER]);
    report->lost = lanes_select((lane_mask)(report->size == 0), doubt, lanes_of(0));
    report->rounding = doubt - report->lost;
    for (size_t i = 0; i < COUNT(box_j); i++)
        report->terms[i] = batch->line.j == box_j[i] ? report->size : lanes_of(0);
    return true;
}

/* Every positive frequency of the line, up to far past the fastest motion. */
static double sum_of_line(box_visitor *self, mode_line line) {
    const source_orbit *orbit = self->solver.orbit;
    const double zero = static_n(orbit, line),
                 top = (3 * line.j + 14) * orbit->periapsis_rate.phi / orbit->omega_r.hi[0];
    double sum = 0;
    for (int n = (int)floor(zero + 1e-9) + 1, count; n < zero + top; n += count) {
        mode_batch batch = {line, .epsilon = 1e-13};
        count = n - zero < 2 ? 1 : LANES;
        for (int lane = 0; lane < LANES; lane++)
            batch.n[lane] = n + (lane < count ? lane : 0);
        batch_report report = {0};
        assert_true(visit_power(self, &batch, &report));
        sum += lanes_sum(report.size) * count / LANES;
    }
    return sum;
}

static double sum_of_box(box_visitor *self, int j) {
    double sum = 0;
    for (int m = -j; m <= j; m++)
        for (int turns = -j - 7; turns <= j + 7; turns++)
            sum += sum_of_line(self, (mode_line){j, m, turns - m});
    return sum;
}

static void the_walk_misses_no_line_of_a_box(void **state) {
    (void)state;
    uint64_t seed = 5;
    for (int trial = 0; trial < 4; trial++) {
        kerrnit_orbit given = {trial ? random_between(&seed, -0.99, 0.99) : 0.99, 0,
                               random_between(&seed, 0.05, 0.45), random_between(&seed, 0, 1)};
        assert_int_equal(kerrnit_separatrix(given.a, given.e, given.x, &given.p, NULL), KERRNIT_OK);
        given.p *= 1.05 + 0.25 * trial;
        box_visitor self = {.unit = 3 / pow(given.p, 5)};
        assert_int_equal(source_orbit_open(&(source_request){given, 1e-20, .is_warped = true},
                                           &self.solver.orbit, NULL),
                         KERRNIT_OK);
        const double allowance = 1e-10;
        const walk_totals found =
            walk_modes(&(walk_plan){.orbit = self.solver.orbit,
                                    .visitor = {&self, visit_power, NULL, NULL},
                                    .allowance = allowance,
                                    .leeway = 3,
                                    .rows_allowance = 100 * allowance,
                                    .finest_epsilon = DOUBLE_EPSILON});
        assert_near(found.failures, 0, 0);
        for (size_t i = 0; i < COUNT(box_j); i++)
            assert_near(found.sums[i], sum_of_box(&self, box_j[i]),
                        fmin(found.omitted, 200 * allowance));
        wave_solver_close(&self.solver);
    }
}

/* ---- The losses for a table ---- */

static regular_losses losses_at(kerrnit_orbit orbit, double tolerance) {
    regular_losses losses;
    kerrnit_error error;
    assert_ok(regular_losses_sum(&(solver_request){orbit, .tolerance = tolerance}, &losses, &error),
              error);
    return losses;
}

/* From the program that made generic-fluxes.csv. The second orbit is the first upside down. */
static void regular_losses_match_another_program(void **state) {
    (void)state;
    for (int sense = -1; sense <= 1; sense += 2) {
        const regular_losses found =
            losses_at((kerrnit_orbit){0.9 * sense, 6, 0.5, 0.5 * sense}, 1e-7);
        assert_close(found.ell, 0.01111338727, 1e-7);
        assert_close(found.well, 3.247506219, 1e-7);
        assert_near(found.tilt, sense * -4.819993171e-4, 1e-7 * found.ell);
    }
}

/* Each is smooth in e^2 and in x, so orbits this close to an edge must agree. */
static void regular_losses_keep_their_digits_at_the_edges(void **state) {
    (void)state;
    static const kerrnit_orbit pairs[][2] = {
        {{0.9, 14, 1e-5, 0.4}, {0.9, 14, 1e-4, 0.4}},
        {{0.9, 14, 0.2, 1 - 1e-12}, {0.9, 14, 0.2, 1 - 1e-8}},
        {{0.9, 14, 0.2, -1 + 1e-12}, {0.9, 14, 0.2, -1 + 1e-8}},
        {{0.9, 14, 0.2, 0}, {0.9, 14, 0.2, -1e-9}},
        {{0.9, 5000, 1e-5, 1 - 1e-9}, {0.9, 5000, 1e-4, 1 - 1e-8}}};
    for (size_t i = 0; i < COUNT(pairs); i++) {
        const regular_losses one = losses_at(pairs[i][0], 1e-8), two = losses_at(pairs[i][1], 1e-8);
        assert_close(one.ell, two.ell, 1e-7);
        assert_close(one.well, two.well, 1e-7);
        assert_near(one.tilt, two.tilt, 1e-7 * one.ell / sqrt(pairs[i][0].p));
    }
    const regular_losses still = losses_at((kerrnit_orbit){0, 14, 0.2, 0.4}, 1e-8);
    assert_near(still.tilt, 0, 1e-8 * still.ell / sqrt(14));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(modes_have_the_reference_amplitudes_and_phases),
        cmocka_unit_test(the_walk_misses_no_line_of_a_box),
        cmocka_unit_test(regular_losses_match_another_program),
        cmocka_unit_test(regular_losses_keep_their_digits_at_the_edges)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
