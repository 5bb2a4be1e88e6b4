/* Many runs, on several threads. */
#include <math.h>

#include "common/threads/loop.h"
#include "online/inspiral/inspiral.h"
#include "online/plan/plan.h"

typedef struct {
    const kerrnit_inspiral_parameters *shared;
    const kerrnit_batch_row *rows;
    kerrnit_batch_result *results;
    kerrnit_error *errors;
} batch;

/* A row's failure is its own, and the others go on. */
static kerrnit_status run_row(void *context, loop_item item, kerrnit_error *error) {
    (void)error;
    const batch *self = context;
    const size_t index = item.index;
    const kerrnit_batch_row *row = &self->rows[index];
    kerrnit_inspiral_parameters parameters = *self->shared;
    parameters.p0 = row->p0;
    parameters.e0 = row->e0;
    parameters.mass_ratio = row->mass_ratio;
    parameters.qr0 = row->qr0;
    parameters.phi0 = row->phi0;
    parameters.t_end = row->t_end;
    parameters.should_stop = item.stop.should_stop;
    parameters.context = item.stop.context;
    kerrnit_batch_result *result = &self->results[index];
    result->status = inspiral_whole(&parameters, &result->last, &result->stop, NULL,
                                    self->errors ? &self->errors[index] : NULL);
    if (result->status != KERRNIT_OK)
        *result = (kerrnit_batch_result){
            result->status,
            KERRNIT_STOP_ERROR,
            {NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, .reserved = {0}}};
    return KERRNIT_OK;
}

kerrnit_status kerrnit_inspiral_batch(const kerrnit_inspiral_parameters *shared, size_t count,
                                      const kerrnit_batch_row *rows, int threads,
                                      kerrnit_batch_result *results, kerrnit_error *row_errors,
                                      kerrnit_error *error) {
    TRY(parameters_check_shared(shared, error));
    TRY(threads_resolve(threads, &threads, error));
    batch self = {shared, rows, results, row_errors};
    stop_poll stop = {.should_stop = shared->should_stop, .context = shared->context};
    return shared_loop_run((shared_loop){"the batch", count, run_row, &self}, threads, &stop,
                           error);
}
