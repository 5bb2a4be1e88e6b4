#include "offline/survey/tasks.h"

#include "offline/blame_orbit.h"
#include "offline/redshift/redshift.h"

/* Of tasks with one orbit, the strictest comes first. */
static int compare_tasks(const void *first, const void *second) {
    const survey_task *x = first, *y = second;
    const double differences[] = {
        x->place.a - y->place.a, x->place.u - y->place.u, x->place.e - y->place.e,
        x->request.tolerance - y->request.tolerance, y->seconds - x->seconds};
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
                self->tasks[self->count++] = (survey_task){
                    at, {orbit_at_place(at), .tolerance = block->tolerance}, block->seconds};
        }
    drop_repeats(self);
    return KERRNIT_OK;
}

/* A redshift that missed its tolerance is tried again only if it is now given longer. */
static const survey_record *reusable(const survey_tasks *self, const survey_task *task) {
    const survey_record *record = survey_find(self->earlier, self->quantity, task->place);
    if (!record || self->quantity != SURVEY_REDSHIFT)
        return record && record->flux.error <= task->request.tolerance ? record : NULL;
    const double had = record->redshift.seconds;
    const bool as_long = had == 0 || (task->seconds > 0 && had >= task->seconds);
    return record->redshift.relative_error <= task->request.tolerance ||
                   (as_long && !record->redshift.reached)
               ? record
               : NULL;
}

/* The error of a U1 of which nothing is known. A file holds only finite numbers. */
static const double unknown_redshift = 100;

static kerrnit_status compute_redshift(const survey_task *task, survey_record *record,
                                       kerrnit_error *error) {
    redshift_result found;
    TRY(redshift_compute(&task->request, task->seconds, &found, error));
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
    flux_result found;
    const flux_options held = {.holds_radial = true, .holds_totals = true};
    TRY((of_spin ? spin_flux_sum : flux_sum)(&task->request, held, &found, error));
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
    const kerrnit_orbit orbit = task->request.orbit;
    *record = earlier ? *earlier : (survey_record){.a = orbit.a, .p = orbit.p, .e = orbit.e};
    if (self->quantity != SURVEY_REDSHIFT)
        return earlier ? KERRNIT_OK
                       : compute_fluxes(task, self->quantity == SURVEY_SPIN_FLUXES, record, error);
    if (!earlier)
        TRY(compute_redshift(task, record, error));
    record->redshift.reached = record->redshift.relative_error <= task->request.tolerance;
    return KERRNIT_OK;
}

static const survey_task *group_start(const survey_tasks *self, size_t group) {
    const size_t first = group * survey_group_size(self);
    return self->tasks + (first < self->count ? first : self->count);
}

kerrnit_status survey_group_compute(void *tasks, size_t group, void *records,
                                    kerrnit_error *error) {
    const survey_tasks *self = tasks;
    survey_record *record = records;
    for (const survey_task *task = group_start(self, group); task < group_start(self, group + 1);
         task++)
        TRY(blame_orbit(compute(self, task, record++, error), task->request.orbit, error));
    return KERRNIT_OK;
}

static double seconds_of(const survey_tasks *self, const survey_task *task) {
    if (reusable(self, task))
        return 1e-5;
    if (self->quantity == SURVEY_REDSHIFT)
        return redshift_seconds(&task->request, task->seconds);
    return (self->quantity == SURVEY_FLUXES ? flux_seconds : spin_flux_seconds)(&task->request);
}

double survey_group_seconds(const void *tasks, size_t group) {
    const survey_tasks *self = tasks;
    double seconds = 0;
    for (const survey_task *task = group_start(self, group); task < group_start(self, group + 1);
         task++)
        seconds += seconds_of(self, task);
    return seconds;
}
