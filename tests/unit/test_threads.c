/* Threads share tables and a force. scripts/test also runs this under ThreadSanitizer. */
#include <pthread.h>

#include "tests/support/check.h"

enum { THREADS = 8, ROWS = 40 };

typedef struct {
    kerrnit_inspiral_parameters shared;
    kerrnit_population_row rows[ROWS];
    kerrnit_population_result results[ROWS];
    kerrnit_status status;
} work;

static void *run_batch(void *argument) {
    work *self = argument;
    self->status =
        kerrnit_inspiral_population(&self->shared, ROWS, self->rows, 2, self->results, NULL, NULL);
    return NULL;
}

static void assert_threads_agree(kerrnit_inspiral_parameters shared, double t_end) {
    static work works[THREADS];
    pthread_t threads[THREADS];
    uint64_t seed = 1;
    for (int i = 0; i < THREADS; i++) {
        works[i].shared = shared;
        for (int row = 0; row < ROWS; row++) {
            kerrnit_inspiral_parameters run = shared;
            run.p0 = random_between(&seed, shared.x0 < 0 ? 11 : 4, 40);
            run.e0 = random_between(&seed, 0, 0.49);
            run.mass_ratio = 1e-5;
            run.qr0 = row;
            run.t_end = t_end;
            works[i].rows[row] = kerrnit_population_defaults(&run);
        }
        assert_int_equal(pthread_create(&threads[i], NULL, run_batch, &works[i]), 0);
    }
    for (int i = 0; i < THREADS; i++) {
        pthread_join(threads[i], NULL);
        kerrnit_population_result alone[ROWS];
        assert_int_equal(
            kerrnit_inspiral_population(&shared, ROWS, works[i].rows, 1, alone, NULL, NULL),
            KERRNIT_OK);
        assert_int_equal(works[i].status, KERRNIT_OK);
        for (int row = 0; row < ROWS; row++)
            assert_near(works[i].results[row].last.Phi_phi, alone[row].last.Phi_phi, 0);
    }
}

static void threads_share_tables_while_their_tiles_load(void **state) {
    (void)state;
    kerrnit_tables *tables = tables_for_test(0.9);
    kerrnit_inspiral_parameters shared = kerrnit_inspiral_defaults();
    shared.tables = tables;
    assert_threads_agree(shared, INFINITY);
    kerrnit_tables_close(tables);
}

static void threads_share_a_model_and_the_fft_planner(void **state) {
    (void)state;
    kerrnit_error error;
    kerrnit_force *force;
    assert_ok(kerrnit_force_open("gsf", 0.9, KERRNIT_FULL, &force, &error), error);
    kerrnit_inspiral_parameters shared = kerrnit_inspiral_defaults();
    shared.method = KERRNIT_OSCULATING;
    shared.initial = KERRNIT_INITIAL_AVERAGED;
    shared.force = force;
    assert_threads_agree(shared, 100);
    shared.x0 = -1; /* the first orbit to need the opposite spin's model reads it */
    assert_threads_agree(shared, 100);
    kerrnit_force_close(force);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_share_tables_while_their_tiles_load),
        cmocka_unit_test(threads_share_a_model_and_the_fft_planner)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
