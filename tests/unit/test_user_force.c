/* A force given as a function, against the analytic force that the function passes on. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tests/support/check.h"

typedef struct {
    kerrnit_force *analytic;
    kerrnit_domain domain;
    double a_t_factor;
} wrapper;

/* It fails outside its domain, by however little. */
static int strict_force(void *context, kerrnit_orbit orbit, size_t count, const double *q_r,
                        kerrnit_acceleration *acceleration) {
    const wrapper *self = context;
    double p_sep;
    kerrnit_separatrix(orbit.a, orbit.e, 1, &p_sep, NULL);
    const double y = sqrt(p_sep / orbit.p);
    if (!(y >= self->domain.y_min && y <= self->domain.y_max && orbit.p <= self->domain.p_max &&
          orbit.e >= 0 && orbit.e <= self->domain.e_max) ||
        kerrnit_force_sample(self->analytic, orbit.p, orbit.e, count, q_r, acceleration, NULL))
        return 1;
    for (size_t i = 0; i < count; i++)
        acceleration[i].a_t *= self->a_t_factor;
    return 0;
}

static kerrnit_force *wrap(wrapper *self, kerrnit_part part) {
    kerrnit_error error;
    kerrnit_force *force;
    assert_ok(kerrnit_force_open("analytic", 0.9, part, &self->analytic, &error), error);
    assert_ok(kerrnit_force_from_function(strict_force, self, 0.9, KERRNIT_FULL, self->domain,
                                          &force, &error),
              error);
    return force;
}

static void assert_same_terms(const kerrnit_force *force, const kerrnit_force *exact, double p,
                              double e) {
    kerrnit_error error;
    kerrnit_coefficients found, expected;
    assert_ok(kerrnit_force_coefficients(force, p, e, 1, &found, &error), error);
    assert_ok(kerrnit_force_coefficients(exact, p, e, 1, &expected, &error), error);
    assert_close(found.F1_p, expected.F1_p, 1e-8);
    assert_close(found.F2_p, expected.F2_p, 1e-5);
    assert_close(found.F2_e, expected.F2_e, 1e-4);
    assert_close(found.s1_phi, expected.s1_phi, 1e-6);
}

static void differences_stay_inside_the_domain(void **state) {
    (void)state;
    wrapper given = {.domain = {0.3, 0.99, INFINITY, 0.4, false}, .a_t_factor = 1};
    kerrnit_force *force = wrap(&given, KERRNIT_FULL);
    const double ys[] = {0.3, 0.6, 0.99}, es[] = {0, 1e-300, 1e-4, 0.2, 0.4};
    for (size_t i = 0; i < COUNT(ys) * COUNT(es); i++) {
        const double y = ys[i % COUNT(ys)], e = es[i / COUNT(ys)];
        double p_sep;
        kerrnit_separatrix(0.9, e, 1, &p_sep, NULL);
        assert_same_terms(force, given.analytic, p_sep / (y * y), e);
    }

    char path[] = "/tmp/kerrnit-test-XXXXXX";
    close(mkstemp(path));
    kerrnit_error error;
    kerrnit_tables_parameters grid = {
        .y_min = 0.3, .y_max = 0.99, .e_max = 0.4, .n_y = 6, .n_e = 6, .threads = 1};
    assert_ok(kerrnit_tables_build_file(force, &grid, path, &error), error);
    unlink(path);
    assert_null(kerrnit_force_warning(force, 0));
    kerrnit_force_close(force);
    kerrnit_force_close(given.analytic);
}

static void an_osculating_run_ends_on_the_domains_edge(void **state) {
    (void)state;
    wrapper given = {.domain = {0, 1, 8, 0.4, false}, .a_t_factor = 1};
    kerrnit_force *force = wrap(&given, KERRNIT_FULL);
    assert_same_terms(force, given.analytic, 8, 0.4);
    kerrnit_inspiral_parameters run = kerrnit_inspiral_defaults();
    run.method = KERRNIT_OSCULATING;
    run.force = force;
    run.p0 = 7.9;
    run.e0 = 0.2;
    run.mass_ratio = 1e-3;
    run.t_end = -INFINITY;
    kerrnit_error error;
    kerrnit_state last, exact;
    kerrnit_inspiral_info info;
    assert_ok(kerrnit_inspiral_final(&run, &last, &info, &error), error);
    assert_int_equal(info.stop, KERRNIT_STOP_DOMAIN);
    assert_null(kerrnit_force_warning(force, 0));
    run.force = given.analytic;
    run.p_end = 8;
    assert_ok(kerrnit_inspiral_final(&run, &exact, NULL, &error), error);
    assert_close(last.t, exact.t, 1e-7);
    kerrnit_force_close(force);
    kerrnit_force_close(given.analytic);
}

static void a_projection_that_changes_the_force_warns(void **state) {
    (void)state;
    const double factors[] = {1, NAN, 1.2, 0};
    for (size_t i = 0; i < 3 * COUNT(factors); i++) {
        wrapper given = {.domain = kerrnit_domain_defaults(), .a_t_factor = factors[i / 3]};
        kerrnit_force *force = wrap(&given, (kerrnit_part)(i % 3));
        kerrnit_error error;
        const double q_r[] = {0, M_PI, 1};
        kerrnit_acceleration found, exact;
        for (size_t point = 0; point < COUNT(q_r); point++)
            assert_ok(kerrnit_force_sample(force, 7, 0.3, 1, &q_r[point], &found, &error), error);
        assert_ok(kerrnit_force_sample(given.analytic, 7, 0.3, 1, &q_r[2], &exact, &error), error);
        if (i / 3 < 2) {
            assert_null(kerrnit_force_warning(force, 0));
            assert_close(found.a_t, exact.a_t, 1e-12);
            assert_close(found.a_phi, exact.a_phi, 1e-12);
        } else {
            assert_non_null(strstr(kerrnit_force_warning(force, 0), "not orthogonal"));
        }
        assert_null(kerrnit_force_warning(force, 1));
        kerrnit_force_close(force);
        kerrnit_force_close(given.analytic);
    }
}

/* A garbage collector closes them in any order. */
static void a_run_keeps_its_forces_warning_once_the_force_is_closed(void **state) {
    (void)state;
    wrapper given = {.domain = kerrnit_domain_defaults(), .a_t_factor = 1.2};
    kerrnit_force *force = wrap(&given, KERRNIT_FULL);
    kerrnit_inspiral_parameters parameters = kerrnit_inspiral_defaults();
    parameters.method = KERRNIT_OSCULATING;
    parameters.force = force;
    parameters.p0 = 8;
    parameters.e0 = 0.2;
    parameters.mass_ratio = 1e-3;
    kerrnit_error error;
    kerrnit_inspiral *run;
    assert_ok(kerrnit_inspiral_open(&parameters, &run, &error), error);
    kerrnit_force_close(force);
    kerrnit_force_close(given.analytic);
    assert_non_null(strstr(kerrnit_inspiral_warning(run, 0), "not orthogonal"));
    assert_null(kerrnit_inspiral_warning(run, 1));
    kerrnit_inspiral_close(run);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(differences_stay_inside_the_domain),
        cmocka_unit_test(an_osculating_run_ends_on_the_domains_edge),
        cmocka_unit_test(a_projection_that_changes_the_force_warns),
        cmocka_unit_test(a_run_keeps_its_forces_warning_once_the_force_is_closed)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
