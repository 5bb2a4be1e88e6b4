/* Inner products across breaks: of the window, which has several live intervals, and of the run. */
#include "online/products/likelihood.h"
#include "tests/support/jumping_tables.h"

static const double T = 0.03, dt = 10, day = 86400;

static const kerrnit_source injected = {1e6, 30,  0.9, 5,   0.3, 1,   1, 0.8,
                                        2.1, 0.6, 0.4, 0.3, 0,   1.1, 0};

/* One is shorter than a ramp, two leave no flat part between them, and one is a break. */
static const time_span gaps[] = {{1.3 * 86400, 1.3 * 86400 + 100},
                                 {3 * 86400, 3.2 * 86400},
                                 {3.2 * 86400 + 1500, 3.3 * 86400},
                                 {6 * 86400, 7.5 * 86400}};
enum { GAPS = sizeof gaps / sizeof *gaps };

static double ramp(double t) {
    return t <= 0 ? 0 : t >= 1000 ? 1 : pow(sin(M_PI_2 * t / 1000), 2);
}

static double plain_window(double duration, double t) {
    double start = 600, stop = duration;
    for (const time_span *gap = gaps; gap < gaps + GAPS; gap++)
        *(t > gap->start ? &start : &stop) = t > gap->start ? gap->stop : fmin(stop, gap->start);
    return ramp(t - start) * ramp(stop - t);
}

static void test_a_window_of_several_intervals(void **lisa) {
    window w;
    assert_int_equal(window_open(*lisa, 10 * day, GAPS, gaps, &w, NULL), KERRNIT_OK);
    double power = 0;
    for (int second = 0; second < 10 * 86400; second += 7) {
        const double expected = plain_window(10 * day, second);
        assert_true(fabs(window_at(&w, second) - expected) < 1e-12);
        power += 7 * expected * expected;
    }
    assert_close(window_power(&w, 0, 10 * day), power, 1e-7);
    const double breaks[] = {
        600, 1600, 6 * day - 1000, 6 * day, 7.5 * day, 7.5 * day + 1000, 10 * day - 1000, 10 * day};
    double t = 0;
    for (size_t i = 0; i < sizeof breaks / sizeof *breaks; i++)
        assert_close(t = window_next_break(&w, t), breaks[i], 1e-12);
    assert_true(isinf(window_next_break(&w, t)));
    window_close(&w);
}

/* The source's own signal, with NaN in the gaps. */
static kerrnit_likelihood *observe(const kerrnit_lisa *lisa, const kerrnit_model *model,
                                   size_t gap_count) {
    kerrnit_error error;
    size_t samples;
    assert_ok(kerrnit_source_samples(T, dt, &samples, &error), error);
    double *A = malloc(2 * samples * sizeof *A), *E = A + samples;
    const kerrnit_series series = {{A, E}, .capacity = samples};
    assert_ok(kerrnit_lisa_tdi(lisa, &injected, model, T, dt, &series, NULL, &error), error);
    for (const time_span *gap = gaps; gap < gaps + gap_count; gap++)
        for (size_t i = (size_t)ceil(gap->start / dt); (double)i * dt < gap->stop; i++)
            A[i] = E[i] = NAN;
    kerrnit_likelihood *likelihood;
    assert_ok(likelihood_open(lisa, &(kerrnit_data){samples, dt, A, .E = E}, gap_count, gaps,
                              &likelihood, &error),
              error);
    free(A);
    return likelihood;
}

static kerrnit_likelihood_value value_of(const kerrnit_likelihood *data,
                                         const kerrnit_model *model) {
    kerrnit_error error;
    kerrnit_likelihood_value value;
    assert_ok(kerrnit_likelihood_evaluate(data, &injected, model, &value, NULL, &error), error);
    return value;
}

/* The fall of lnL for a small step in m2, which both likelihoods must agree on. */
static double fall_nearby(const kerrnit_likelihood *data, const kerrnit_model *model, double step,
                          bool is_near) {
    kerrnit_error error;
    kerrnit_source moved = injected;
    moved.m2 += step;
    kerrnit_near *near;
    kerrnit_likelihood_value quick, whole;
    assert_ok(kerrnit_near_open(data, &injected, model, &near, NULL, &error), error);
    assert_ok(kerrnit_near_evaluate(near, &moved, &quick, NULL, &error), error);
    assert_ok(kerrnit_likelihood_evaluate(data, &moved, model, &whole, NULL, &error), error);
    kerrnit_near_close(near);
    assert_true(quick.is_near == is_near);
    assert_true(fabs(quick.log_likelihood - whole.log_likelihood) < quick.near_error);
    return value_of(data, model).log_likelihood - whole.log_likelihood;
}

/* The power is that of the whole data's samples, times w^2. Each short gap is a factor of the
   voices, which misses a few seconds of it. */
static void test_a_likelihood_with_gaps(void **lisa) {
    kerrnit_likelihood *whole = observe(*lisa, NULL, 0), *gapped = observe(*lisa, NULL, GAPS);
    const kerrnit_whitened d = kerrnit_likelihood_whitened(whole);
    double expected = 0;
    for (size_t i = 0; i < 2 * d.count; i++) {
        const size_t sample = i / 2;
        const double t = d.start + (double)sample * d.spacing;
        expected += pow(d.pairs[i] * (t > day && t < 9 * day ? plain_window(INFINITY, t) : 1), 2);
    }
    const kerrnit_likelihood_value value = value_of(gapped, NULL);
    assert_true(expected < 0.85 * d.d_d);
    assert_close(value.h_h, expected, 1e-4);
    assert_close(value.log_likelihood, gapped->d_d / 2, 1e-4);
    assert_true(fall_nearby(gapped, NULL, 6e-4, true) > 0.5);
    kerrnit_likelihood_close(gapped);
    kerrnit_likelihood_close(whole);
}

static void test_a_run_that_jumps(void **lisa) {
    kerrnit_model model = kerrnit_model_defaults();
    kerrnit_tables *tables = tables_with_jump((test_jump){-0.161, -0.02, 0.05});
    model.inspiral.tables = tables;
    kerrnit_likelihood *data = observe(*lisa, &model, 0);
    assert_close(value_of(data, &model).log_likelihood, data->d_d / 2, 3e-6);
    assert_true(value_of(data, NULL).log_likelihood < 0.4 * data->d_d);
    const double step = 2e-4; /* which moves the jump past no sample */
    kerrnit_fisher fisher;
    assert_int_equal(kerrnit_lisa_fisher(*lisa, &injected, &model, T, 1,
                                         (kerrnit_parameter[]){KERRNIT_VARY_M2}, NULL, &fisher,
                                         NULL, NULL),
                     KERRNIT_OK);
    assert_close(fall_nearby(data, &model, step, false), fisher.matrix[0][0] * step * step / 2,
                 0.02);
    kerrnit_likelihood_close(data);
    kerrnit_tables_close(tables);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_window_of_several_intervals),
        cmocka_unit_test(test_a_likelihood_with_gaps),
        cmocka_unit_test(test_a_run_that_jumps),
    };
    return cmocka_run_group_tests(tests, open_detector, close_detector);
}
