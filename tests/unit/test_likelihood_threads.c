/* From a source to its likelihood through the C interface, on threads that share everything. */
#include <pthread.h>
#include <stdlib.h>

#include "tests/support/check.h"

enum { THREADS = 3 };

static const double T = 0.02, dt = 10;

/* It plunges after two days. */
static const kerrnit_source injected = {1e6, 100, 0.3, 6.2, 0.2, 1,   1,          0.8,
                                        2.1, 0.6, 0.4, 0.3, 0,   1.1, .chi2 = 0.2};

typedef struct {
    const kerrnit_likelihood *likelihood;
    const kerrnit_near *near;
    kerrnit_source source;
    kerrnit_likelihood_value whole, quick;
    bool succeeded;
} task;

static void *evaluate(void *context) {
    task *self = context;
    self->succeeded = !kerrnit_likelihood_evaluate(self->likelihood, &self->source, NULL,
                                                   &self->whole, NULL, NULL) &&
                      !kerrnit_near_evaluate(self->near, &self->source, &self->quick, NULL, NULL);
    return NULL;
}

static kerrnit_likelihood *observe(const kerrnit_lisa *lisa) {
    kerrnit_error error;
    size_t samples;
    assert_ok(kerrnit_source_samples(T, dt, &samples, &error), error);
    double *A = malloc(2 * samples * sizeof *A), *E = A + samples;
    kerrnit_source_outcome outcome;
    const kerrnit_series series = {{A, E}, .capacity = samples};
    assert_ok(kerrnit_lisa_tdi(lisa, &injected, NULL, T, dt, &series, &outcome, &error), error);
    assert_in_range(outcome.samples, samples / 4, samples - 1);
    kerrnit_likelihood *likelihood;
    const kerrnit_data data = {samples, dt, A, .E = E};
    assert_ok(kerrnit_likelihood_open(lisa, &data, &likelihood, &error), error);
    free(A);
    return likelihood;
}

/* A source at the distance D has h = d / D, so lnL = <d|d> (1 / D - 1 / 2 D^2). */
static void test_the_likelihood_of_the_distance(void **lisa) {
    kerrnit_error error;
    kerrnit_likelihood *likelihood = observe(*lisa), *unused = observe(*lisa);
    kerrnit_near *near;
    assert_ok(kerrnit_near_open(likelihood, &injected, NULL, &near, NULL, &error), error);
    task tasks[THREADS];
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++) {
        tasks[i] = (task){unused, near, .source = injected};
        tasks[i].source.dist = 1 + 0.01 * i;
        assert_int_equal(pthread_create(&threads[i], NULL, evaluate, &tasks[i]), 0);
    }
    const double d_d = kerrnit_likelihood_whitened(likelihood).d_d;
    for (int i = 0; i < THREADS; i++) {
        pthread_join(threads[i], NULL);
        const double D = tasks[i].source.dist, expected = d_d * (1 / D - 0.5 / (D * D));
        assert_true(tasks[i].succeeded && tasks[i].quick.is_near);
        assert_close(tasks[i].whole.log_likelihood, expected, 2e-5);
        assert_close(tasks[i].quick.log_likelihood, expected, 2e-5);
    }
    kerrnit_near_close(near);
    kerrnit_likelihood_close(unused);
    kerrnit_likelihood_close(likelihood);
}

/* The distance's error is the distance over the SNR. */
static void test_a_batch_of_snrs_and_the_fisher_matrix(void **lisa) {
    kerrnit_error error, row_errors[THREADS];
    kerrnit_source sources[THREADS] = {injected, injected, injected};
    sources[1].dist = 2;
    sources[2].x0 = 0.5;
    kerrnit_model model = kerrnit_model_defaults();
    model.waveform.threads = THREADS;
    double snrs[THREADS];
    assert_ok(
        kerrnit_lisa_snr_batch(*lisa, THREADS, sources, &model, T, snrs, NULL, row_errors, &error),
        error);
    assert_close(snrs[1], snrs[0] / 2, 1e-9);
    assert_true(isnan(snrs[2]));
    assert_bad_input(KERRNIT_BAD_INPUT, row_errors[2], "inclined");
    static const kerrnit_parameter varied[] = {KERRNIT_VARY_DIST, KERRNIT_VARY_A};
    kerrnit_fisher fisher;
    assert_ok(
        kerrnit_lisa_fisher(*lisa, &injected, &model, T, 2, varied, NULL, &fisher, NULL, &error),
        error);
    assert_close(sqrt(fisher.matrix[0][0]), snrs[0], 2e-3);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_the_likelihood_of_the_distance),
        cmocka_unit_test(test_a_batch_of_snrs_and_the_fisher_matrix),
    };
    return cmocka_run_group_tests(tests, open_detector, close_detector);
}
