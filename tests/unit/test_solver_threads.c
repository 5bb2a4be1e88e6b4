/* The solver's public calls on threads. scripts/test also runs this under ThreadSanitizer. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for sched_setaffinity */
#include <sched.h>
#include <sys/stat.h>

#include "tests/support/check.h"

static const kerrnit_orbit orbit = {0.7, 9, 0.2, 1};

static kerrnit_solver_options on_threads(int threads, double tolerance) {
    kerrnit_solver_options options = kerrnit_solver_defaults();
    options.threads = threads;
    options.tolerance = tolerance;
    return options;
}

static void any_number_of_threads_gives_the_same_bits(void **state) {
    (void)state;
    kerrnit_error error;
    kerrnit_fluxes fluxes[2];
    kerrnit_redshift redshifts[2];
    kerrnit_amplitude *lists[2];
    size_t counts[2];
    for (int i = 0; i < 2; i++) {
        const kerrnit_solver_options options = on_threads(1 + 2 * i, 1e-4);
        assert_ok(kerrnit_fluxes_solve(orbit, &options, &fluxes[i], &error), error);
        assert_ok(kerrnit_redshift_solve(orbit, &options, &redshifts[i], &error), error);
        assert_ok(kerrnit_amplitudes_solve(orbit, &options, &lists[i], &counts[i], &error), error);
    }
    assert_near(fluxes[1].Edot_inf, fluxes[0].Edot_inf, 0);
    assert_near(redshifts[1].U1, redshifts[0].U1, 0);
    assert_true(counts[0] > 20 && counts[1] == counts[0]);
    for (size_t i = 0; i < counts[0]; i++) {
        assert_int_equal(lists[1][i].n, lists[0][i].n);
        assert_near(lists[1][i].im, lists[0][i].im, 0);
    }
    kerrnit_amplitudes_free(lists[0]);
    kerrnit_amplitudes_free(lists[1]);
}

static bool stop_at_third_call(void *calls) {
    return ++*(int *)calls >= 3;
}

/* Each of these would take many seconds. */
static void every_call_stops_on_request(void **state) {
    (void)state;
    const kerrnit_orbit hard = {0.99, 2.3, 0.8, 1};
    for (int threads = 1; threads <= 3; threads += 2)
        for (int call = 0; call < 5; call++) {
            int calls = 0;
            kerrnit_solver_options options = on_threads(threads, 0);
            options.should_stop = stop_at_third_call;
            options.context = &calls;
            kerrnit_amplitude *list = NULL;
            const kerrnit_status status =
                call == 0   ? kerrnit_fluxes_solve(hard, &options, &(kerrnit_fluxes){0}, NULL)
                : call == 1 ? kerrnit_spin_fluxes_solve(hard, &options, &(kerrnit_fluxes){0}, NULL)
                : call == 2 ? kerrnit_redshift_solve(hard, &options, &(kerrnit_redshift){0}, NULL)
                : call == 3 ? kerrnit_amplitudes_solve(hard, &options, &list, &(size_t){0}, NULL)
                            : kerrnit_self_force_solve(hard, &options, 1,
                                                       &(kerrnit_acceleration){0}, NULL, NULL);
            assert_int_equal(status, KERRNIT_INTERRUPTED);
            assert_int_equal(calls, 3);
            assert_null(list);
        }
}

/* Linux gives this folder a link for each thread. */
static bool count_threads_and_stop(void *count) {
    struct stat tasks;
    *(int *)count = stat("/proc/self/task", &tasks) == 0 ? (int)tasks.st_nlink : -1;
    return true;
}

static int threads_during_call(int threads) {
    int count = -1;
    kerrnit_solver_options options = on_threads(threads, 0);
    options.should_stop = count_threads_and_stop;
    options.context = &count;
    kerrnit_fluxes_solve(orbit, &options, &(kerrnit_fluxes){0}, NULL);
    return count;
}

static void zero_threads_means_the_cores_that_the_job_may_use(void **state) {
    (void)state;
    cpu_set_t all, one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    assert_int_equal(sched_getaffinity(0, sizeof all, &all), 0);
    assert_int_equal(sched_setaffinity(0, sizeof one, &one), 0);
    const int alone = threads_during_call(1);
    assert_int_equal(threads_during_call(0), alone);
    assert_true(threads_during_call(2) > alone); /* a sanitizer may start one of its own too */
    assert_int_equal(sched_setaffinity(0, sizeof all, &all), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(zero_threads_means_the_cores_that_the_job_may_use),
        cmocka_unit_test(any_number_of_threads_gives_the_same_bits),
        cmocka_unit_test(every_call_stops_on_request)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
