/* A model's three fits, on records of the analytic force, which is known on every orbit. */
#include "offline/model/fit.h"
#include "tests/support/check.h"

enum { N_Y = 12, N_E = 9 };
static const double spin = 0.5;
static const node_grid grid = {{[AXIS_Y] = {0.5, 0.8, N_Y, IN_U},
                                [AXIS_E] = {0, 0.3, N_E, IN_STRETCHED_E},
                                [AXIS_X] = {1, 1, 1, IN_ITSELF},
                                [AXIS_A] = {0.5, 0.5, 1, IN_ITSELF}}};
static const int all_terms[AXES];

/* The fluxes are this much above the force's own losses, which the hybrid must make up. */
static const double flux_factor = 1.1;

typedef struct {
    kerrnit_force *exact;
    orbit_record orbits[N_Y * N_E];
    flux_record fluxes[N_Y * N_E];
    model_data data;
} records;

static void sample(const kerrnit_force *force, double p, double e, kerrnit_acceleration *samples) {
    kerrnit_error error;
    double q_r[RECORD_POINTS];
    for (int i = 0; i < RECORD_POINTS; i++)
        q_r[i] = 2 * M_PI * i / RECORD_POINTS;
    assert_ok(kerrnit_force_sample(force, p, e, RECORD_POINTS, q_r, samples, &error), error);
}

static kerrnit_coefficients terms_of(const kerrnit_force *force, double p, double e) {
    kerrnit_error error;
    kerrnit_coefficients terms;
    assert_ok(kerrnit_force_coefficients(force, p, e, 0, &terms, &error), error);
    return terms;
}

/* At two Chebyshev variables, from -1 to 1. */
static kerrnit_orbit orbit_at(double along_u, double along_v) {
    return orbit_at_place(grid_place(&grid, (double[AXES]){along_u, along_v}));
}

static int make_records(void **state) {
    static records self;
    kerrnit_error error;
    assert_ok(kerrnit_force_open("analytic", spin, KERRNIT_FULL, &self.exact, &error), error);
    for (int node = 0; node < N_Y * N_E; node++) {
        const kerrnit_orbit at = orbit_at_place(chebyshev_place(&grid, GAUSS_NODES, (size_t)node));
        kerrnit_acceleration samples[RECORD_POINTS];
        sample(self.exact, at.p, at.e, samples);
        self.orbits[node] = (orbit_record){.p = at.p, .e = at.e};
        for (int i = 0; i < RECORD_POINTS; i++)
            memcpy(self.orbits[node].samples[i], &samples[i], sizeof samples[i]);
        const kerrnit_coefficients terms = terms_of(self.exact, at.p, at.e);
        const double radial = terms.dE_dt - terms.upsilon_phi / terms.upsilon_t * terms.dL_dt;
        self.fluxes[node] = (flux_record){.p = at.p,
                                          .e = at.e,
                                          .Ldot_inf = -terms.dL_dt,
                                          .Ldot_H = -(flux_factor - 1) * terms.dL_dt,
                                          .Edot_radial = -flux_factor * radial};
    }
    self.data = (model_data){grid, grid, self.orbits, self.fluxes, ""};
    *state = &self;
    return 0;
}

static int close_records(void **state) {
    kerrnit_force_close(((records *)*state)->exact);
    return 0;
}

static model_fit fitted(const records *self, const int terms[AXES]) {
    kerrnit_error error;
    model_fit fit = {.harmonics = 12};
    assert_ok(fit_force(&self->data, terms, &fit, &error), error);
    return fit;
}

static kerrnit_force *force_of(const model_fit *fit) {
    kerrnit_error error;
    kerrnit_force *force;
    assert_ok(force_allocate("fit", spin, KERRNIT_FULL, &force, &error), error);
    assert_ok(model_force_attach(force, fit, &error), error);
    return force;
}

static void the_force_is_right_between_the_nodes(void **state) {
    const records *self = *state;
    const model_fit fit = fitted(self, all_terms);
    kerrnit_force *force = force_of(&fit);
    uint64_t seed = 1;
    for (int trial = 0; trial < 50; trial++) {
        const double along_u = random_between(&seed, -1, 1);
        const kerrnit_orbit at = orbit_at(along_u, random_between(&seed, -1, 1));
        kerrnit_acceleration found[RECORD_POINTS], exact[RECORD_POINTS];
        sample(force, at.p, at.e, found);
        sample(self->exact, at.p, at.e, exact);
        for (int i = 0; i < RECORD_POINTS; i++) {
            assert_near(found[i].a_r, exact[i].a_r, 1e-6 * fabs(exact[0].a_r));
            assert_near(found[i].a_phi, exact[i].a_phi, 1e-6 * fabs(exact[0].a_phi));
        }
    }
    kerrnit_force_close(force);
    model_fit_free(&fit);
}

/* The mean of a_r at the two turning points is even in e. This is its relative slope at e = 0. */
static double slope_at_circular(const model_fit *fit, double p) {
    const double e = 1e-7;
    kerrnit_force *force = force_of(fit);
    kerrnit_acceleration circular[RECORD_POINTS], near[RECORD_POINTS];
    sample(force, p, 0, circular);
    sample(force, p, e, near);
    kerrnit_force_close(force);
    return ((near[0].a_r + near[RECORD_POINTS / 2].a_r) / (2 * circular[0].a_r) - 1) / e;
}

static void a_coarse_fit_is_made_even_in_e(void **state) {
    kerrnit_error error;
    model_fit fit = fitted(*state, (int[AXES]){[AXIS_Y] = 6, [AXIS_E] = 3});
    assert_true(fabs(slope_at_circular(&fit, 9)) > 1e-3);
    assert_ok(fit_parity(&fit, &error), error);
    for (int p = 7; p <= 16; p++)
        assert_near(slope_at_circular(&fit, p), 0, 1e-6);
    model_fit_free(&fit);
}

static void the_hybrid_loses_what_the_fluxes_carry(void **state) {
    const records *self = *state;
    kerrnit_error error;
    model_fit fit = fitted(self, all_terms);
    assert_ok(fit_hybrid(&self->data, all_terms, &fit, &error), error);
    kerrnit_force *force = force_of(&fit);
    uint64_t seed = 2;
    for (int trial = 0; trial < 50; trial++) {
        const double along_u = random_between(&seed, -1, 1);
        const kerrnit_orbit at = orbit_at(along_u, random_between(&seed, -1, 1));
        const kerrnit_coefficients found = terms_of(force, at.p, at.e);
        const kerrnit_coefficients exact = terms_of(self->exact, at.p, at.e);
        assert_close(found.dE_dt, flux_factor * exact.dE_dt, 1e-7);
        assert_close(found.dL_dt, flux_factor * exact.dL_dt, 1e-7);
        assert_close(found.F1_e, flux_factor * exact.F1_e, 1e-6);
    }
    kerrnit_force_close(force);
    model_fit_free(&fit);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_force_is_right_between_the_nodes),
                                       cmocka_unit_test(a_coarse_fit_is_made_even_in_e),
                                       cmocka_unit_test(the_hybrid_loses_what_the_fluxes_carry)};
    return cmocka_run_group_tests(tests, make_records, close_records);
}
