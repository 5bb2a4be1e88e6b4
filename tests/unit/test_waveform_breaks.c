/* On each side of a jump, the waves are those of a run that has none. */
#include <complex.h>

#include "online/inspiral/trajectory.h"
#include "tests/support/jumping_tables.h"

enum { SAMPLES = 12000 };
static const double dt = 2;

/* At first, first + dt, ... */
static void find_waves(kerrnit_inspiral_parameters start, kerrnit_waveform_parameters view,
                       double first, size_t count, double complex *h) {
    kerrnit_error error;
    kerrnit_inspiral *run;
    kerrnit_waveform *waveform;
    assert_ok(kerrnit_inspiral_open(&start, &run, &error), error);
    assert_ok(kerrnit_waveform_open(run, &view, dt, &waveform, &error), error);
    if (first == 0)
        assert_ok(kerrnit_waveform_read_complex(waveform, count, (double *)h, &(size_t){0}, &error),
                  error);
    for (size_t i = 0; first > 0 && i < count; i++) {
        double h_plus, h_cross;
        assert_ok(kerrnit_waveform_evaluate(waveform, 1, (double[]){first + (double)i * dt},
                                            &h_plus, &h_cross, &error),
                  error);
        h[i] = CMPLX(h_plus, -h_cross);
    }
    kerrnit_waveform_close(waveform);
    kerrnit_inspiral_close(run);
}

static void no_cubic_or_block_spans_a_jump(void **state) {
    (void)state;
    kerrnit_error error;
    kerrnit_tables *plain, *jumps = tables_with_jump((test_jump){-0.17, -0.1, 0.2});
    assert_ok(kerrnit_tables_open_shipped(&plain, &error), error);
    kerrnit_inspiral_parameters start = kerrnit_inspiral_defaults();
    start.tables = jumps;
    start.method = KERRNIT_ADIABATIC;
    start.a = 0.5;
    start.e0 = 0.3;
    start.p0 = orbit_at_place((orbit_place){start.a, -0.1, start.e0, 1}).p;
    start.mass_ratio = 3e-4;
    start.t_end = SAMPLES * dt;

    kerrnit_inspiral *run;
    trajectory path;
    assert_ok(kerrnit_inspiral_open(&start, &run, &error), error);
    assert_ok(trajectory_open(run, &path, &error), error);
    assert_int_equal(path.breaks, 1);
    const kerrnit_state after = trajectory_break_at(&path, 0).after;
    const size_t earlier = (size_t)(after.t / dt) + 1;
    assert_in_range(earlier, SAMPLES / 10, SAMPLES - SAMPLES / 10);
    kerrnit_inspiral_parameters before = start, later = start;
    before.tables = later.tables = plain;
    later.p0 = after.p;
    later.e0 = after.e;
    later.Phi_r0 = after.Phi_r;
    later.Phi_phi0 = after.Phi_phi;

    const kerrnit_amplitude_model models[] = {KERRNIT_RELATIVISTIC, KERRNIT_QUADRUPOLE};
    for (size_t i = 0; i < COUNT(models); i++) {
        static double complex found[SAMPLES], expected[SAMPLES];
        kerrnit_waveform_parameters view = kerrnit_waveform_defaults();
        view.theta = 1;
        view.amplitudes = models[i];
        find_waves(start, view, 0, SAMPLES, found);
        find_waves(before, view, 0, earlier, expected);
        find_waves(later, view, (double)earlier * dt - after.t, SAMPLES - earlier,
                   expected + earlier);
        for (size_t j = 0; j < SAMPLES; j++) /* the waves are about 0.3 */
            assert_near(cabs(found[j] - expected[j]), 0, 1e-3);
    }
    kerrnit_inspiral_close(run);
    kerrnit_tables_close(jumps);
    kerrnit_tables_close(plain);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(no_cubic_or_block_spans_a_jump)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
