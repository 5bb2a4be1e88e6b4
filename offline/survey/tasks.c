#include "offline/survey/tasks.h"

#include "offline/fluxes/fluxes.h"
#include "offline/redshift/redshift.h"

/* Of tasks with one orbit, the strictest comes first. */
static int compare_tasks(const void *first, const void *second) {
    const survey_task *x = first, *y = second;
    const double differences[] = {x->place.a - y->place.a, x->place.u - y->place.u,
                                  x->place.e - y->place.e, x->tolerance - y->tolerance,
                                  y->seconds - x->seconds};
    for (size_t i = 0; i < sizeof differences / sizeof *differences; i++)
        if (differences[i] != 0)
            return differences[i] < 0 ? -1 : 1;
    return 0;
}

static void drop_repeats(survey_tasks *self) {
    qsort(self->tasks, self->count, sizeof *self->tasks, compare_tasks);
    size_t kept = 0;
    for (size_t i = 0; i < self->count; i++) {
        const orbit_place here = self->tasks[i].place,
                          before = self->tasks[kept ? kept - 1 : 0].place;
        if (kept == 0 || here.a != before.a || here.u != before.u || here.e != before.e)
            self->tasks[kept++] = self->tasks[i];
    }
    self->count = kept;
}

kerrnit_status survey_tasks_list(survey_tasks *self, const survey_part *plan, double a_least,
                                 double a_largest, kerrnit_error *error) {
    size_t nodes = 0;
    for (size_t i = 0; i < plan->block_count; i++)
        nodes += grid_size(&plan->blocks[i].grid);
    if (nodes > SURVEY_TASK_LIMIT)
        return bad_input(error, "[%s] has %zu nodes, and at most %d are allowed",
                         survey_quantity_names[self->quantity], nodes, SURVEY_TASK_LIMIT);
    self->count = 0;
    self->tasks = calloc(nodes + 1, sizeof *self->tasks);
    if (!self->tasks)
        return out_of_memory(error);
    for (const survey_block *block = plan->blocks; block < plan->blocks + plan->block_count;
         block++)
        for (size_t node = 0; node < grid_size(&block->grid); node++) {
            const orbit_place at = block_node(block, node);
            if (at.a >= a_least && at.a <= a_largest)
                self->tasks[self->count++] = (survey_task){at, block->tolerance, block->seconds};
        }
    drop_repeats(self);
    return KERRNIT_OK;
}

/* A redshift that missed its tolerance is tried again only if it is now given longer. */
static const survey_record *reusable(const survey_tasks *self, const survey_task *task) {
    const survey_record *record = survey_find(self->earlier, self->quantity, task->place);
    if (!record || self->quantity != SURVEY_REDSHIFT)
        return record && record->flux.error <= task->tolerance ? record : NULL;
    const double had = record->redshift.seconds;
    const bool as_long = had == 0 || (task->seconds > 0 && had >= task->seconds);
    return record->redshift.relative_error <= task->tolerance ||
                   (as_long && !record->redshift.reached)
               ? record
               : NULL;
}

static solver_request request_of(const survey_task *task) {
    return (solver_request){orbit_at_place(task->place), .tolerance = task->tolerance};
}

/* The error of a U1 of which nothing is known. A file holds only finite numbers. */
static const double unknown_redshift = 100;

static kerrnit_status compute_redshift(const survey_task *task, survey_record *record,
                                       kerrnit_error *error) {
    const solver_request request = request_of(task);
    redshift_result found;
    TRY(redshift_compute(&request, task->seconds, &found, error));
    record->redshift.U1 = found.U1;
    found.error = fmin(found.error, unknown_redshift);
    record->redshift.error = found.error;
    record->redshift.relative_error = found.error / found.scale;
    record->redshift.l_max = found.l_max;
    record->redshift.seconds = task->seconds;
    return KERRNIT_OK;
}

static kerrnit_status compute_fluxes(const survey_task *task, bool of_spin, survey_record *record,
                                     kerrnit_error *error) {
    const solver_request request = request_of(task);
    flux_result found;
    const flux_options held = {.holds_radial = true, .holds_totals = true};
    TRY((of_spin ? spin_flux_sum : flux_sum)(&request, held, &found, error));
    record->flux.Edot_inf = found.Edot_inf;
    record->flux.Edot_H = found.Edot_H;
    record->flux.Ldot_inf = found.Ldot_inf;
    record->flux.Ldot_H = found.Ldot_H;
    record->flux.Edot_radial = found.Edot_radial;
    record->flux.error = found.error;
    record->flux.radial_error = found.radial_error;
    return KERRNIT_OK;
}

static kerrnit_status compute(const survey_tasks *self, const survey_task *task,
                              survey_record *record, kerrnit_error *error) {
    const survey_record *earlier = reusable(self, task);
    const kerrnit_orbit orbit = orbit_at_place(task->place);
    *record = earlier ? *earlier : (survey_record){.a = orbit.a, .p = orbit.p, .e = orbit.e};
    if (self->quantity != SURVEY_REDSHIFT)
        return earlier ? KERRNIT_OK
                       : compute_fluxes(task, self->quantity == SURVEY_SPIN_FLUXES, record, error);
    if (!earlier)
        TRY(compute_redshift(task, record, error));
    record->redshift.reached = record->redshift.relative_error <= task->tolerance;
    return KERRNIT_OK;
}

typedef struct {
    const survey_task *first, *end;
} task_range;

static task_range tasks_of_group(const survey_tasks *self, size_t group) {
    const size_t first = group * survey_group_size(self), end = first + survey_group_size(self);
    return (task_range){self->tasks + first, self->tasks + (end < self->count ? end : self->count)};
}

kerrnit_status survey_group_compute(void *tasks, size_t group, void *records,
                                    kerrnit_error *error) {
    const survey_tasks *self = tasks;
    survey_record *record = records;
    const task_range range = tasks_of_group(self, group);
    for (const survey_task *task = range.first; task < range.end; task++) {
        const kerrnit_orbit orbit = orbit_at_place(task->place);
        const kerrnit_status status = compute(self, task, record++, error);
        if (status != KERRNIT_OK) {
            error_add_context(error, "at a = %.10g, p = %.10g, e = %.10g", orbit.a, orbit.p,
                              orbit.e);
            return status;
        }
    }
    return KERRNIT_OK;
}

static double seconds_of(const survey_tasks *self, const survey_task *task) {
    if (reusable(self, task))
        return 1e-5;
    if (self->quantity == SURVEY_REDSHIFT) {
        const solver_request request = request_of(task);
        return redshift_seconds(&request, task->seconds);
    }
    const solver_request request = request_of(task);
    return self->quantity == SURVEY_FLUXES ? flux_seconds(&request) : spin_flux_seconds(&request);
}

double survey_group_seconds(const void *tasks, size_t group) {
    const survey_tasks *self = tasks;
    double seconds = 0;
    const task_range range = tasks_of_group(self, group);
    for (const survey_task *task = range.first; task < range.end; task++)
        seconds += seconds_of(self, task);
    return seconds;
}
