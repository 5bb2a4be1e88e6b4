/* Many runs, on several threads. */
#include "common/threads/loop.h"
#include "online/inspiral/inspiral.h"
#include "online/plan/plan.h"

typedef struct {
    kerrnit_inspiral_parameters shared;
    const void *rows;
    void *results;
    kerrnit_error *errors;
} batch;

/* A row's failure is its own, and the others go on. */
static kerrnit_population_result run_row(const batch *self, kerrnit_inspiral_parameters *run,
                                         loop_item item) {
    run->should_stop = item.stop.should_stop;
    run->context = item.stop.context;
    kerrnit_state last;
    kerrnit_inspiral_info info;
    const kerrnit_status status =
        inspiral_whole(run, &last, &info, self->errors ? &self->errors[item.index] : NULL);
    if (status == KERRNIT_OK)
        return (kerrnit_population_result){status,  info.stop, last,
                                           info.p0, info.e0,   .continued = info.continued};
    return (kerrnit_population_result){
        status,
        KERRNIT_STOP_ERROR,
        {NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN},
        .p0 = run->p0,
        .e0 = run->e0};
}

static kerrnit_status run_batch_row(void *context, loop_item item, kerrnit_error *error) {
    (void)error;
    const batch *self = context;
    const kerrnit_batch_row *row = (const kerrnit_batch_row *)self->rows + item.index;
    kerrnit_inspiral_parameters run = self->shared;
    run.p0 = row->p0;
    run.e0 = row->e0;
    run.mass_ratio = row->mass_ratio;
    run.qr0 = row->qr0;
    run.phi0 = row->phi0;
    run.t_end = row->t_end;
    const kerrnit_population_result end = run_row(self, &run, item);
    ((kerrnit_batch_result *)self->results)[item.index] =
        (kerrnit_batch_result){end.status, end.stop, end.last};
    return KERRNIT_OK;
}

static kerrnit_status run_population_row(void *context, loop_item item, kerrnit_error *error) {
    (void)error;
    const batch *self = context;
    const kerrnit_population_row *row = (const kerrnit_population_row *)self->rows + item.index;
    kerrnit_inspiral_parameters run = self->shared;
#define COPY(name) run.name = row->name;
    ROW_FIELDS(COPY)
#undef COPY
    const bool has_start = !isnan(row->p0) && !isnan(row->e0);
    if (has_start)
        run.duration = run.e_final = NAN;
    kerrnit_population_result *result = (kerrnit_population_result *)self->results + item.index;
    *result = run_row(self, &run, item);
    result->end_was_ignored = has_start && !(isnan(row->duration) && isnan(row->e_final));
    return KERRNIT_OK;
}

/* Only binding the tables checks the order, and the range of chi2. */
static kerrnit_status check_shared(const kerrnit_inspiral_parameters *shared,
                                   kerrnit_error *error) {
    TRY(parameters_check_shared(shared, error));
    if (shared->chi2 == 0 && shared->pn_order == 0)
        return KERRNIT_OK;
    const term_choice choice = {shared->tables->grid.a_min, shared->chi2, shared->pn_order};
    term_binding binding;
    TRY(tables_bind(shared->tables, choice, &binding, error));
    term_binding_release(binding);
    return KERRNIT_OK;
}

/* The loop's context is a batch, which gets its shared parameters here. */
static kerrnit_status run_rows(const kerrnit_inspiral_parameters *shared, shared_loop loop,
                               int threads, kerrnit_error *error) {
    batch *self = loop.context;
    TRY(threads_resolve(threads, &threads, error));
    kerrnit_tables *shipped;
    TRY(parameters_complete(shared, &self->shared, &shipped, error));
    kerrnit_status status = check_shared(&self->shared, error);
    stop_poll stop = {.should_stop = shared->should_stop, .context = shared->context};
    if (status == KERRNIT_OK)
        status = shared_loop_run(loop, threads, &stop, error);
    kerrnit_tables_close(shipped);
    return status;
}

kerrnit_status kerrnit_inspiral_batch(const kerrnit_inspiral_parameters *shared, size_t count,
                                      const kerrnit_batch_row *rows, int threads,
                                      kerrnit_batch_result *results, kerrnit_error *row_errors,
                                      kerrnit_error *error) {
    batch self = {.rows = rows, .results = results, .errors = row_errors};
    return run_rows(shared, (shared_loop){"the batch", count, run_batch_row, &self}, threads,
                    error);
}

kerrnit_status kerrnit_inspiral_population(const kerrnit_inspiral_parameters *shared, size_t count,
                                           const kerrnit_population_row *rows, int threads,
                                           kerrnit_population_result *results,
                                           kerrnit_error *row_errors, kerrnit_error *error) {
    batch self = {.rows = rows, .results = results, .errors = row_errors};
    return run_rows(shared, (shared_loop){"the batch", count, run_population_row, &self}, threads,
                    error);
}
