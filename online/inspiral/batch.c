/* Many runs, on several threads. */
#include "common/threads/loop.h"
#include "online/inspiral/inspiral.h"
#include "online/plan/plan.h"

/* The parameters that a row sets. */
/* clang-format off */
#define ROW_FIELDS(FIELD) \
    FIELD(a) FIELD(chi2) FIELD(mass_ratio) FIELD(p0) FIELD(e0) FIELD(duration) FIELD(e_final) \
    FIELD(qr0) FIELD(phi0) FIELD(Phi_r0) FIELD(Phi_phi0) FIELD(t_end) FIELD(duration_has_unit)
/* clang-format on */

typedef struct {
    kerrnit_inspiral_parameters shared;
    const kerrnit_population_row *rows;
    kerrnit_population_result *results;
    kerrnit_error *errors;
} batch;

kerrnit_population_row kerrnit_population_defaults(const kerrnit_inspiral_parameters *shared) {
#define COPY(name) .name = shared->name,
    return (kerrnit_population_row){ROW_FIELDS(COPY)};
#undef COPY
}

/* A row's failure is its own, and the others go on. */
static kerrnit_status run_row(void *context, loop_item item, kerrnit_error *error) {
    (void)error;
    const batch *self = context;
    const kerrnit_population_row *row = &self->rows[item.index];
    kerrnit_inspiral_parameters run = self->shared;
#define COPY(name) run.name = row->name;
    ROW_FIELDS(COPY)
#undef COPY
    run.should_stop = item.stop.should_stop;
    run.context = item.stop.context;
    const bool has_start = !isnan(row->p0) && !isnan(row->e0);
    if (has_start)
        run.duration = run.e_final = NAN;

    kerrnit_state last;
    kerrnit_inspiral_info info;
    const kerrnit_status status =
        inspiral_whole(&run, false, &last, &info, self->errors ? &self->errors[item.index] : NULL);
    if (status != KERRNIT_OK) {
        last = (kerrnit_state){NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN};
        info = (kerrnit_inspiral_info){.stop = KERRNIT_STOP_ERROR, .p0 = run.p0, .e0 = run.e0};
    }
    const bool has_end = !isnan(row->duration) || !isnan(row->e_final);
    self->results[item.index] = (kerrnit_population_result){
        status, info.stop, last, info.p0, info.e0, info.continued, has_start && has_end};
    return KERRNIT_OK;
}

/* Binding the tables checks the spins and the order. Rows may bring the primary's spin. */
static kerrnit_status check_choice(const kerrnit_inspiral_parameters *shared,
                                   kerrnit_error *error) {
    if (shared->force)
        return KERRNIT_OK;
    kerrnit_orbit orbit = {.a = shared->a, .x = shared->x0};
    orbit_mirror(&orbit);
    if (isnan(orbit.a))
        orbit.a = shared->tables->info.a_min;
    term_source *source;
    TRY(term_source_open(shared->tables, orbit,
                         (kerrnit_term_choice){.chi2 = shared->chi2, .pn_order = shared->pn_order},
                         &source, error));
    free(source);
    return KERRNIT_OK;
}

kerrnit_status kerrnit_inspiral_population(const kerrnit_inspiral_parameters *shared, size_t count,
                                           const kerrnit_population_row *rows, int threads,
                                           kerrnit_population_result *results,
                                           kerrnit_error *row_errors, kerrnit_error *error) {
    TRY(threads_resolve(threads, &threads, error));
    batch self = {*shared, rows, results, row_errors};
    stop_poll stop = {.should_stop = shared->should_stop, .context = shared->context};
    kerrnit_tables *shipped;
    kerrnit_status status = parameters_prepare(&self.shared, &shipped, error);
    if (status == KERRNIT_OK)
        status = check_choice(&self.shared, error);
    if (status == KERRNIT_OK)
        status = shared_loop_run((shared_loop){"the batch", count, run_row, &self}, threads, &stop,
                                 error);
    kerrnit_tables_close(shipped);
    return status;
}
