/* Single Teukolsky modes. This file is compiled for each precision. */
#include <complex.h>

#include "offline/teukolsky/modes.h"
#include "tests/support/check.h"

#define EPSILON FINEST_EPSILON

typedef struct {
    double a, p, e;
    int j, m, n;
} mode;

static mode_solver *solve(mode wanted) {
    kerrnit_error error;
    source_orbit *orbit;
    assert_ok(
        source_orbit_open(&(source_request){{wanted.a, wanted.p, wanted.e, 1}, .epsilon = 1e-31},
                          &orbit, &error),
        error);
    mode_solver *solver = mode_solver_create(orbit, EPSILON);
    assert_true(mode_solver_solve(solver, wanted.j, wanted.m, wanted.n));
    return solver;
}

static void release(mode_solver *solver) {
    source_orbit_destroy(solver->orbit);
    mode_solver_destroy(solver);
}

static double first(real x) {
    return r_high(x)[0];
}

static double complex first_complex(cplx z) {
    return first(z.re) + I * first(z.im);
}

static radial_jet jet_at(const mode_solver *solver, int side, int point) {
    radial_jet jet;
    const cplx one = c_real(r_of(1));
    mode_solver_jet(solver, side, point, &one, &jet);
    return jet;
}

static real delta_of(const mode_solver *solver, int point) {
    const real x = r_lane(solver->height, point);
    return r_mul(x, r_add(x, solver->equation.gap));
}

/* From the program that made tests/data/selfforce-*.csv, with P at periapsis. */
static void three_modes_match_another_program(void **state) {
    (void)state;
    const struct {
        int j, m, n;
        double Lambda, D, S0, S2;
        double complex slope[SIDES], potential[SIDES];
    } known[] = {{2,
                  2,
                  1,
                  3.3968545331,
                  21.245170104,
                  0.15134524335,
                  1.7802611817,
                  {1.0620036191 - 0.1315977439 * I, -0.2536869392 + 0.2219881568 * I},
                  {-0.1056247605 - 0.0001213124 * I, -1.2878709767 - 0.4635701483 * I}},
                 {3,
                  2,
                  -4,
                  10.139544088,
                  -122.10230907,
                  0.37343228497,
                  0.0081031420154,
                  {1.3205283088 - 0.2495660862 * I, -0.5205623790 - 0.1285511945 * I},
                  {0.0001296881629 - 0.0002875396072 * I, 0.009365042631 + 0.025245513833 * I}},
                 {2,
                  0,
                  0,
                  4,
                  24,
                  0.38627420202,
                  -1.5450968081,
                  {1.0674461272, -0.2643435256},
                  {0.2374841126, 7.2477476081}}};
    for (size_t i = 0; i < COUNT(known); i++) {
        mode_solver *solver = solve((mode){0.9, 7.1, 0.48, known[i].j, known[i].m, known[i].n});
        assert_close(first(solver->harmonics.Lambda), known[i].Lambda, 1e-10);
        assert_close(first(solver->harmonics.starobinsky), known[i].D, 1e-10);
        assert_close(first(solver->harmonics.triple.S0), known[i].S0, 1e-10);
        assert_close(first(solver->harmonics.triple.S2), known[i].S2, 1e-10);
        for (int side = INNER; side < SIDES; side++) {
            const radial_jet jet = jet_at(solver, side, 0);
            const double complex P = first_complex(jet.P[0]), C = first_complex(solver->C[side]);
            assert_near(cabs(first_complex(jet.P[1]) / P - known[i].slope[side]), 0, 1e-10);
            assert_near(cabs(C * P / known[i].potential[side] - 1), 0, 1e-9);
        }
        release(solver);
    }
}

/* The corners of the solver's range.  */
static const mode corners[] = {
    {0.9, 7.1, 0.48, 2, 2, 1},   {0.99, 2.25, 0.8, 150, 150, 400}, {0.99, 2.25, 0.8, 150, 3, -400},
    {-0.99, 13, 0.8, 40, 7, 90}, {0.5, 300, 0.8, 150, 1, 400},     {0.9, 300, 0.3, 30, 1, -1},
    {0, 10, 0.3, 150, 0, 0},     {0.99, 1.5, 0.01, 20, 20, 0},     {0, 10.8, 1e-9, 5, 2, -3}};

static cplx wronskian_at(const mode_solver *solver, int point) {
    const radial_jet in = jet_at(solver, INNER, point), up = jet_at(solver, OUTER, point);
    return c_mul_real(r_inverse(delta_of(solver, point)),
                      c_sub(c_mul(in.P[0], up.P[1]), c_mul(up.P[0], in.P[1])));
}

static void the_wronskian_is_constant(void **state) {
    (void)state;
    for (size_t i = 0; i < COUNT(corners); i++) {
        mode_solver *solver = solve(corners[i]);
        const cplx W = wronskian_at(solver, 0);
        for (int point = 1; point < solver->grid->half; point++) {
            const lanes change = c_size(c_sub(wronskian_at(solver, point), W)) / c_size(W);
            assert_near(lanes_sum(change) / LANES, 0, 1e5 * EPSILON);
        }
        release(solver);
    }
}

/* Four lowering operators turn the harmonic of spin weight 2 into D times that of weight -2. */
static void the_angular_starobinsky_identity_holds(void **state) {
    (void)state;
    for (size_t i = 0; i < COUNT(corners); i++) {
        mode_solver *solver = solve(corners[i]);
        const double c = corners[i].a * first(solver->equation.omega);
        double image = 0, size = 0;
        for (int k = 0; k < solver->harmonics.size; k++) {
            const int l = solver->basis.first_l + k;
            const angular_triple T = solver->basis.triples[k];
            const double signed_l2 = ((l + corners[i].m) % 2 ? -1 : 1) * l * (l + 1.0);
            const double T3 = signed_l2 * first(T.S1),
                         T4 = signed_l2 * (l - 1) * (l + 2) * first(T.S0);
            const double term =
                first(solver->harmonics.b[k]) *
                (T4 +
                 c * (-4 * T3 + c * (6 * first(T.S2) + c * (-4 * first(T.S1) + c * first(T.S0)))));
            image += term;
            size += fabs(term);
        }
        assert_near(image,
                    first(solver->harmonics.starobinsky) * first(solver->harmonics.triple.S0),
                    1e-11 * size);
        release(solver);
    }
}

/* Delta^2 times the conjugate of D^4 P solves the equation of P. Their Wronskian is the flux into
   the horizon, where the Starobinsky constant fixes it. */
static void the_radial_starobinsky_identity_holds(void **state) {
    (void)state;
    const mode radiating[] = {{0.9, 3.375, 0.5, 2, 2, 3},
                              {0.99, 2.25, 0.8, 3, 1, 40},
                              {-0.9, 11, 0.3, 2, 0, 30},
                              {0.99, 1.5, 0.01, 2, 2, 0}};
    for (size_t i = 0; i < COUNT(radiating); i++) {
        mode_solver *solver = solve(radiating[i]);
        const double a = radiating[i].a, r = solver->grid->r->hi[0],
                     Delta = first(delta_of(solver, 0));
        const double omega = first(solver->equation.omega),
                     Lambda = first(solver->harmonics.Lambda);
        const double K = (r * r + a * a) * omega - a * radiating[i].m, slope = 2 * (r - 1);
        const radial_jet jet = jet_at(solver, INNER, 0);
        double complex P[6];
        for (int k = 0; k < 4; k++)
            P[k] = ldexp(1, (int)solver->exponent[INNER][0]) * first_complex(jet.P[k]);
        P[4] = ((2 * I * K - slope) * P[3] + (Lambda + 2 + 2 * I * omega * r) * P[2] -
                8 * I * omega * P[1]) /
               Delta;
        P[5] = (2 * (I * K - slope) * P[4] + (Lambda + 6 * I * omega * r) * P[3] -
                6 * I * omega * P[2]) /
               Delta;
        const double complex W = P[0] * (2 * (slope + I * K) * conj(P[4]) + Delta * conj(P[5])) -
                                 Delta * conj(P[4]) * P[1];
        const double K_h = first(solver->equation.K_horizon), gap = first(solver->equation.gap);
        const double D = first(solver->harmonics.starobinsky);
        const double complex expected =
            I * K_h * (D * D + 144 * omega * omega) / (2 * (gap * gap + 4 * K_h * K_h));
        assert_near(cabs(W / expected - 1), 0, 1e-9);
        release(solver);
    }
}

/* This circular orbit turns with the horizon, so that every mode is on the superradiant bound. */
static void the_horizon_flux_passes_through_zero_at_the_superradiant_bound(void **state) {
    (void)state;
    const double a = 0.2, r = pow(2 * (1 + sqrt(1 - a * a)) / a - a, 2.0 / 3);
    double action[3];
    for (int i = 0; i < 3; i++) {
        source_orbit *orbit;
        assert_int_equal(
            source_orbit_open(&(source_request){{a, r + 1e-5 * (i - 1), 0, 1}, .epsilon = 1e-31},
                              &orbit, NULL),
            KERRNIT_OK);
        void *solver = PRECISE(wave_kernel).create(orbit);
        mode_waves waves;
        assert_true(PRECISE(wave_kernel)
                        .solve(solver, &(mode_batch){{2, 2, 0}, .epsilon = EPSILON}, &waves));
        action[i] = waves.action[INNER][0];
        PRECISE(wave_kernel).destroy(solver);
        source_orbit_destroy(orbit);
    }
    assert_true(action[0] > 0);
    assert_close(action[2], -action[0], 1e-4);
    assert_near(action[1], 0, 1e-9 * action[0]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(three_modes_match_another_program),
        cmocka_unit_test(the_wronskian_is_constant),
        cmocka_unit_test(the_angular_starobinsky_identity_holds),
        cmocka_unit_test(the_radial_starobinsky_identity_holds),
        cmocka_unit_test(the_horizon_flux_passes_through_zero_at_the_superradiant_bound)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
