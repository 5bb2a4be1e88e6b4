/* Each long call keeps asking should_stop while it works, and gives up when told to. */
#include "tests/support/check.h"

/* The work below lasts for many more ticks of the clock than this. */
enum { CALLS_BEFORE_STOPPING = 2, BLOCK = 1 << 16 };

static bool after_a_while(void *context) {
    return ++*(int *)context > CALLS_BEFORE_STOPPING;
}

static kerrnit_inspiral_parameters long_run(const kerrnit_tables *tables, int *calls) {
    kerrnit_inspiral_parameters run = kerrnit_inspiral_defaults();
    run.tables = tables;
    run.p0 = 10;
    run.e0 = 0.4;
    run.mass_ratio = 1e-7;
    run.should_stop = after_a_while;
    run.context = calls;
    return run;
}

/* Steps are few, so only the rows themselves can notice. */
static void rows_and_waveforms_of_an_averaged_run(void **state) {
    const kerrnit_tables *tables = *state;
    static double times[BLOCK], h_plus[BLOCK], h_cross[BLOCK];
    for (int call = 0; call < 3; call++) {
        int calls = -1000000;
        kerrnit_inspiral_parameters parameters = long_run(tables, &calls);
        parameters.keep_steps = true;
        kerrnit_error error;
        kerrnit_inspiral *run;
        kerrnit_waveform *waveform;
        const kerrnit_waveform_parameters view = kerrnit_waveform_defaults();
        assert_ok(kerrnit_inspiral_open(&parameters, &run, &error), error);
        assert_ok(kerrnit_waveform_open(run, &view, 1, &waveform, &error), error);
        calls = 0;
        kerrnit_status status = KERRNIT_OK;
        size_t count;
        for (int block = 0; status == KERRNIT_OK && block < 1000; block++)
            status = call == 0   ? kerrnit_inspiral_read(run, KERRNIT_TIME, 1, BLOCK, NULL, NULL,
                                                         &count, &error)
                     : call == 1 ? kerrnit_inspiral_evaluate(run, KERRNIT_TIME, BLOCK, times, NULL,
                                                             NULL, NULL, &error)
                                 : kerrnit_waveform_read(waveform, BLOCK, times, h_plus, h_cross,
                                                         &count, &error);
        assert_int_equal(status, KERRNIT_INTERRUPTED);
        kerrnit_waveform_close(waveform);
        kerrnit_inspiral_close(run);
    }
}

static void an_osculating_run_and_a_batch_of_them(void **state) {
    (void)state;
    kerrnit_force *force;
    assert_int_equal(kerrnit_force_open("analytic", 0.9, KERRNIT_FULL, &force, NULL), KERRNIT_OK);
    int calls = 0;
    kerrnit_inspiral_parameters run = long_run(NULL, &calls);
    run.method = KERRNIT_OSCULATING;
    run.force = force;
    assert_int_equal(kerrnit_inspiral_final(&run, NULL, NULL, NULL), KERRNIT_INTERRUPTED);

    /* Whichever thread gets the short row must go on asking. */
    for (int long_row = 0; long_row < 2; long_row++) {
        kerrnit_population_row rows[2] = {kerrnit_population_defaults(&run),
                                          kerrnit_population_defaults(&run)};
        kerrnit_population_result results[2];
        rows[1 - long_row].t_end = 1e3;
        calls = 0;
        assert_int_equal(kerrnit_inspiral_population(&run, 2, rows, 2, results, NULL, NULL),
                         KERRNIT_INTERRUPTED);
    }
    kerrnit_force_close(force);
}

static void a_mismatch(void **state) {
    (void)state;
    enum { SAMPLES = 1 << 21 };
    static double t[SAMPLES], h[SAMPLES];
    for (int j = 0; j < SAMPLES; j++)
        t[j] = j, h[j] = j % 7;
    int calls = 0;
    kerrnit_mismatch_options options = kerrnit_mismatch_defaults();
    options.should_stop = after_a_while;
    options.context = &calls;
    const kerrnit_signal signal = {SAMPLES, t, h, NULL};
    kerrnit_mismatch_result result;
    assert_int_equal(kerrnit_mismatch(signal, signal, options, &result, NULL), KERRNIT_INTERRUPTED);
    assert_int_equal(calls, CALLS_BEFORE_STOPPING + 1);
}

static int open_tables(void **state) {
    *state = tables_for_test(0.9);
    return 0;
}

static int close_tables(void **state) {
    kerrnit_tables_close(*state);
    return 0;
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(rows_and_waveforms_of_an_averaged_run, open_tables,
                                        close_tables),
        cmocka_unit_test(an_osculating_run_and_a_batch_of_them), cmocka_unit_test(a_mismatch)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
