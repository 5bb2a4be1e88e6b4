/* What must hold on every orbit, at seeded points of which half lie on an edge. */
#include "tests/support/check.h"

static double often_on_an_edge(uint64_t *seed, double low, double high) {
    const double draw = random_between(seed, 0, 1);
    return draw < 0.25 ? low : draw < 0.5 ? high : random_between(seed, low, high);
}

static double p_at(double a, double y, double e, double x) {
    double p_sep;
    assert_int_equal(kerrnit_separatrix(a, e, x, &p_sep, NULL), KERRNIT_OK);
    return p_sep / (y * y);
}

/* Carter's radial potential vanishes at both turning points. */
static void every_geodesic_is_finite_and_turns_where_it_should(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int trial = 0; trial < 5000; trial++) {
        const double a = trial % 7 ? often_on_an_edge(&seed, -0.9999, 0.9999) : 0;
        const double e = often_on_an_edge(&seed, 0, 0.99),
                     x = trial % 5 ? often_on_an_edge(&seed, -1, 1) : 0;
        const kerrnit_orbit orbit = {a, p_at(a, often_on_an_edge(&seed, 1e-3, 1 - 1e-7), e, x), e,
                                     x};
        kerrnit_error error;
        kerrnit_geodesic g;
        kerrnit_geodesic_point ends[2];
        assert_ok(kerrnit_geodesic_solve(orbit, &g, &error), error);
        assert_ok(kerrnit_geodesic_sample(orbit, 2, (double[]){0, M_PI}, (double[]){0, M_PI}, ends,
                                          &error),
                  error);
        assert_true(g.omega_r > 0 && g.omega_z > 0 &&
                    isfinite(g.omega_r + g.omega_z + g.omega_phi));
        for (int i = 0; i < 2; i++) {
            const double r = ends[i].r, P = g.E * (r * r + a * a) - a * g.L,
                         K = pow(g.L - a * g.E, 2) + g.Q;
            assert_close(r, orbit.p / (1 + (i ? -e : e)), 1e-9);
            assert_near((r * r - 2 * r + a * a) * (r * r + K), P * P, 1e-10 * pow(r, 4));
            assert_near(ends[i].delta_t * g.omega_r, 0, 1e-8);
        }
    }
}

static kerrnit_state run_to_end(const kerrnit_inspiral_parameters *run,
                                kerrnit_inspiral_info *info) {
    kerrnit_error error;
    kerrnit_state last;
    assert_ok(kerrnit_inspiral_final(run, &last, info, &error), error);
    assert_true(isfinite(last.t + last.p + last.e + last.Phi_r + last.Phi_phi + last.omega_r +
                         last.qr_drift));
    return last;
}

static void assert_reversible(kerrnit_inspiral_parameters run, double tolerance) {
    const kerrnit_state end = run_to_end(&run, NULL);
    const double p0 = run.p0, e0 = run.e0;
    run.p0 = end.p;
    run.e0 = end.e;
    run.x0 = end.x;
    run.qr0 = run.force ? end.q_r : 0;
    run.t_end = -end.t;
    const kerrnit_state start = run_to_end(&run, NULL);
    assert_close(start.p, p0, tolerance);
    assert_near(start.e, e0, tolerance);
}

/* Sums over runs, at each tolerance. Errors are measured against the tightest. */
static const double tolerances[] = {1e-13, 1e-10, 1e-7, 1e-3};
typedef struct {
    double steps[COUNT(tolerances)], errors[COUNT(tolerances)];
} convergence;

/* Returns the relative error of Phi_phi at the default tolerance. */
static double add_convergence(kerrnit_inspiral_parameters run, convergence *sums) {
    double phases[COUNT(tolerances)];
    for (size_t i = 0; i < COUNT(tolerances); i++) {
        kerrnit_inspiral_info info;
        run.tolerance = tolerances[i];
        phases[i] = run_to_end(&run, &info).Phi_phi;
        sums->steps[i] += (double)info.steps;
        sums->errors[i] += fabs(phases[i] / phases[0] - 1);
    }
    return fabs(phases[1] / phases[0] - 1);
}

/* A looser tolerance must save steps, and cost digits. */
static void assert_converges(const convergence *sums) {
    for (size_t i = 1; i < COUNT(tolerances); i++) {
        assert_true(sums->steps[i] < 0.9 * sums->steps[i - 1]);
        assert_true(sums->errors[i] > 10 * sums->errors[i - 1]);
    }
}

static void averaged_runs_end_return_and_converge(void **state) {
    (void)state;
    uint64_t seed = 2;
    convergence sums = {0};
    for (int side = -1; side <= 1; side++) {
        const double a = 0.99 * side;
        kerrnit_tables *tables = tables_for_test(a);
        for (int trial = 0; trial < 300; trial++) {
            kerrnit_inspiral_parameters run = kerrnit_inspiral_defaults();
            run.tables = tables;
            run.method = trial % 3 ? KERRNIT_NIT : KERRNIT_ADIABATIC;
            run.e0 = often_on_an_edge(&seed, 0, 0.5);
            run.p0 = p_at(a, often_on_an_edge(&seed, 0.2, 0.998), run.e0, 1);
            run.mass_ratio = pow(10, often_on_an_edge(&seed, -12, -1));
            kerrnit_inspiral_info info;
            const kerrnit_state end = run_to_end(&run, &info);
            assert_true(info.stop >= KERRNIT_STOP_SEPARATRIX && info.steps < 200);
            assert_true(end.omega_r > 0 && end.omega_phi > 0);
            if (end.Phi_phi * run.mass_ratio < 0.1)
                continue;
            run.t_end = 0.9 * end.t;
            assert_reversible(run, 1e-7);
            assert_near(add_convergence(run, &sums), 0, 1e-8);
        }
        kerrnit_tables_close(tables);
    }
    assert_converges(&sums);
}

static void osculating_runs_end_and_return(void **state) {
    (void)state;
    uint64_t seed = 3;
    convergence sums = {0};
    for (int trial = 0; trial < 200; trial++) {
        const double a = often_on_an_edge(&seed, -0.99, 0.99);
        kerrnit_force *force;
        assert_int_equal(kerrnit_force_open("analytic", a, KERRNIT_FULL, &force, NULL), KERRNIT_OK);
        kerrnit_inspiral_parameters run = kerrnit_inspiral_defaults();
        run.method = KERRNIT_OSCULATING;
        run.formulation = trial % 2 ? KERRNIT_ACTION_ANGLE : KERRNIT_NULL_TETRAD;
        run.force = force;
        run.x0 = trial % 5 ? often_on_an_edge(&seed, -1, 1) : 0;
        run.e0 = often_on_an_edge(&seed, 0, 0.9);
        run.p0 = p_at(a, often_on_an_edge(&seed, 0.3, 0.998), run.e0, run.x0);
        run.mass_ratio = pow(10, often_on_an_edge(&seed, -6, -1));
        run.t_end = 500;
        kerrnit_inspiral_info info;
        run_to_end(&run, &info);
        if (info.stop == KERRNIT_STOP_T_END && fabs(run.x0) == 1) {
            assert_reversible(run, 1e-8);
            assert_near(add_convergence(run, &sums), 0, 1e-8);
        }
        kerrnit_force_close(force);
    }
    assert_converges(&sums);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_geodesic_is_finite_and_turns_where_it_should),
        cmocka_unit_test(averaged_runs_end_return_and_converge),
        cmocka_unit_test(osculating_runs_end_and_return)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
