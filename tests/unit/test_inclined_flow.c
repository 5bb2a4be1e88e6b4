/* The averaged solver carries x and the polar phase. Around a hole without spin, made-up terms for
   them leave the equatorial run as it is, and have an exact solution. */
#include "online/inspiral/matching.h"
#include "online/inspiral/run.h"
#include "tests/support/check.h"

static const double x_per_u = 0.05, x0 = 0.1;
static const term_source_methods *plain;

static kerrnit_status tilted_terms(term_source *self, double u, double e, double x,
                                   double terms[PADDED_TERM_COUNT], kerrnit_error *error) {
    TRY(plain->terms(self, u, e, x, terms, error));
    terms[F1_X] = x_per_u * terms[F1_U];
    terms[F2_X] = x_per_u * terms[F2_U];
    terms[UPSILON_Z] = 2 * terms[UPSILON_R];
    terms[F1_Z] = 2 * terms[F1_R];
    return KERRNIT_OK;
}

static double u_of(double p, double e) {
    return log(p / (6 + 2 * e) - 1);
}

static void a_start_from_the_plunge_has_its_x0_and_crosses_the_pole(void **state) {
    (void)state;
    kerrnit_error error;
    kerrnit_inspiral_parameters given = kerrnit_inspiral_defaults();
    given.a = 0;
    given.mass_ratio = 1e-5;
    given.duration = 5e6;
    given.e_final = 0.2;
    kerrnit_state level, last;
    assert_ok(kerrnit_inspiral_final(&given, &level, NULL, &error), error);

    run_plan plan;
    assert_ok(plan_open(&given, true, &plan, &error), error);
    plain = plan.terms->methods;
    plan.terms->methods = &(term_source_methods){.terms = tilted_terms};
    plan.start.x = x0;
    assert_ok(match_plunge(&plan, given.e_final, given.duration, &error), error);
    assert_ok(run_whole(&plan, false, &last, NULL, &error), error);
    const double u_change = u_of(last.p, last.e) - u_of(plan.start.p, plan.start.e);
    assert_true(last.x < 0);
    assert_near(last.x, x0 + x_per_u * u_change, 1e-10);
    assert_close(last.Phi_r, level.Phi_r, 1e-8);
    assert_close(last.Phi_z, 2 * level.Phi_r, 1e-8);
    assert_close(last.omega_z, 2 * level.omega_r, 1e-8);
    plan_close(&plan);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_start_from_the_plunge_has_its_x0_and_crosses_the_pole)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
