/* A waveform has the same bits however it is read. */
#include <string.h>

#include "tests/support/check.h"

enum { SAMPLE_LIMIT = 160000 };

static size_t read_waveform(const kerrnit_tables *tables, const kerrnit_amplitude_table *table,
                            int threads, size_t at_once, double *h) {
    kerrnit_error error;
    kerrnit_inspiral_parameters start = kerrnit_inspiral_defaults();
    start.tables = tables;
    start.a = 0.3;
    start.p0 = 7;
    start.e0 = 0.2;
    start.mass_ratio = 1e-4;
    kerrnit_waveform_parameters view = kerrnit_waveform_defaults();
    view.theta = 1;
    view.table = table;
    view.threads = threads;
    kerrnit_inspiral *run;
    kerrnit_waveform *waveform;
    assert_ok(kerrnit_inspiral_open(&start, &run, &error), error);
    assert_ok(kerrnit_waveform_open(run, &view, 1, &waveform, &error), error);
    const kerrnit_waveform_info info = kerrnit_waveform_describe(waveform);
    assert_int_equal(info.amplitudes, KERRNIT_RELATIVISTIC);
    assert_in_range(info.samples, SAMPLE_LIMIT / 2, SAMPLE_LIMIT);
    size_t total = 0;
    for (size_t count = at_once; count == at_once; total += count)
        assert_ok(kerrnit_waveform_read_complex(waveform, at_once, h + 2 * total, &count, &error),
                  error);
    assert_int_equal(total, info.samples);
    kerrnit_waveform_close(waveform);
    kerrnit_inspiral_close(run);
    return total;
}

static void test_threads_and_pieces_give_the_same_bits(void **state) {
    (void)state;
    static double whole[2 * SAMPLE_LIMIT], other[2 * SAMPLE_LIMIT];
    kerrnit_error error;
    kerrnit_tables *tables;
    kerrnit_amplitude_table *table;
    assert_ok(kerrnit_tables_open_shipped(&tables, &error), error);
    assert_ok(kerrnit_amplitude_table_open(NULL, &table, &error), error);
    const size_t count = read_waveform(tables, table, 3, SAMPLE_LIMIT, whole);
    const struct {
        int threads;
        size_t at_once;
    } ways[] = {{1, SAMPLE_LIMIT}, {1, 7}, {2, 50001}};
    for (size_t i = 0; i < COUNT(ways); i++) {
        memset(other, 0, sizeof other);
        read_waveform(tables, table, ways[i].threads, ways[i].at_once, other);
        assert_memory_equal(other, whole, 2 * count * sizeof *whole);
    }
    kerrnit_amplitude_table_close(table);
    kerrnit_tables_close(tables);
}

static void test_an_osculating_waveform_does_too(void **state) {
    (void)state;
    enum { SAMPLES = 14000 };
    static double h[2][2 * SAMPLES];
    kerrnit_error error;
    kerrnit_force *force;
    assert_ok(kerrnit_force_open("analytic", 0.3, KERRNIT_FULL, &force, &error), error);
    kerrnit_inspiral_parameters start = kerrnit_inspiral_defaults();
    start.method = KERRNIT_OSCULATING;
    start.force = force;
    start.p0 = 30;
    start.e0 = 0.1;
    start.mass_ratio = 1e-3;
    kerrnit_waveform_parameters view = kerrnit_waveform_defaults();
    for (size_t way = 0, at_once = SAMPLES, count; way < 2; way++, at_once = 7, view.threads = 3) {
        kerrnit_inspiral *run;
        kerrnit_waveform *waveform;
        assert_ok(kerrnit_inspiral_open(&start, &run, &error), error);
        assert_ok(kerrnit_waveform_open(run, &view, 1, &waveform, &error), error);
        for (size_t done = 0; done < SAMPLES; done += at_once) {
            assert_ok(
                kerrnit_waveform_read_complex(waveform, at_once, h[way] + 2 * done, &count, &error),
                error);
            assert_int_equal(count, at_once);
        }
        kerrnit_waveform_close(waveform);
        kerrnit_inspiral_close(run);
    }
    assert_memory_equal(h[0], h[1], sizeof *h);
    kerrnit_force_close(force);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_threads_and_pieces_give_the_same_bits),
        cmocka_unit_test(test_an_osculating_waveform_does_too),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
