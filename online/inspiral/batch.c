/* Many runs, on several threads. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for sched_getaffinity */
#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <unistd.h>

#include "online/inspiral/parameters.h"
#include "online/inspiral/run.h"

enum { THREAD_LIMIT = 1024 };

typedef struct {
    const kerrnit_inspiral_parameters *shared;
    size_t count;
    const kerrnit_batch_row *rows;
    kerrnit_batch_result *results;
    kerrnit_error *errors;
    pthread_t caller;
    atomic_size_t next;
    atomic_bool interrupted;
} batch;

/* Only the calling thread asks the user's function. */
static bool should_stop(void *context) {
    batch *self = context;
    if (self->shared->should_stop && pthread_equal(pthread_self(), self->caller) &&
        self->shared->should_stop(self->shared->context))
        self->interrupted = true;
    return self->interrupted;
}

static void run_row(batch *self, size_t index) {
    const kerrnit_batch_row *row = &self->rows[index];
    kerrnit_inspiral_parameters parameters = *self->shared;
    parameters.p0 = row->p0;
    parameters.e0 = row->e0;
    parameters.mass_ratio = row->mass_ratio;
    parameters.qr0 = row->qr0;
    parameters.phi0 = row->phi0;
    parameters.t_end = row->t_end;
    parameters.should_stop = should_stop;
    parameters.context = self;
    kerrnit_batch_result *result = &self->results[index];
    result->status = run_whole(&parameters, &result->last, &result->stop, NULL,
                               self->errors ? &self->errors[index] : NULL);
    if (result->status != KERRNIT_OK)
        *result = (kerrnit_batch_result){
            result->status,
            KERRNIT_STOP_ERROR,
            {NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, .reserved = {0}}};
}

static void *run_rows(void *context) {
    batch *self = context;
    for (size_t done = 1; !self->interrupted; done++) {
        const size_t index = self->next++;
        if (index >= self->count)
            break;
        run_row(self, index);
        if (done % 256 == 0)
            should_stop(self);
    }
    return NULL;
}

/* A cluster's job may use only some of its node's cores. */
static long usable_cores(void) {
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores)
                                                           : sysconf(_SC_NPROCESSORS_ONLN);
}

kerrnit_status kerrnit_inspiral_batch(const kerrnit_inspiral_parameters *shared, size_t count,
                                      const kerrnit_batch_row *rows, int threads,
                                      kerrnit_batch_result *results, kerrnit_error *row_errors,
                                      kerrnit_error *error) {
    kerrnit_inspiral_parameters checked = *shared;
    TRY(parameters_check_shared(&checked, error));
    if (threads < 0 || threads > THREAD_LIMIT)
        return bad_input(error, "threads = %d is out of range: need 0 to %d", threads,
                         THREAD_LIMIT);
    const long wanted = threads > 0 ? threads : usable_cores();
    batch self = {shared, count, rows, results, row_errors, pthread_self(), 0, false};
    pthread_t helpers[THREAD_LIMIT];
    int started = 0;
    while (started + 1 < wanted && started + 1 < THREAD_LIMIT && (size_t)started + 1 < count &&
           pthread_create(&helpers[started], NULL, run_rows, &self) == 0)
        started++;
    run_rows(&self);
    while (started > 0)
        pthread_join(helpers[--started], NULL);
    if (!self.interrupted)
        return KERRNIT_OK;
    error_write(error, "the batch was interrupted");
    return KERRNIT_INTERRUPTED;
}
