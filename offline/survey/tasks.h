/* The orbits that a survey must compute for one quantity, in groups that are worth saving. */
#ifndef KERRNIT_OFFLINE_SURVEY_TASKS_H
#define KERRNIT_OFFLINE_SURVEY_TASKS_H

#include "offline/fluxes/fluxes.h"
#include "offline/survey/nodes.h"

enum { SURVEY_TASK_LIMIT = 5000000 };

typedef struct {
    orbit_place place;
    solver_request request;
    double seconds;
} survey_task;

typedef struct {
    survey_quantity quantity;
    const survey_part *earlier; /* sorted; a record of it that is good enough is taken as it is */
    size_t count;
    survey_task *tasks;
} survey_tasks;

/* Lists each node of the blocks once, if a_least <= a <= a_largest. The caller sets the quantity
   and `earlier`, and frees the tasks. */
kerrnit_status survey_tasks_list(survey_tasks *self, const survey_part *plan, double a_least,
                                 double a_largest, kerrnit_error *error);

static inline size_t survey_group_size(const survey_tasks *self) {
    return self->quantity == SURVEY_REDSHIFT ? 2 : 32;
}

static inline size_t survey_group_count(const survey_tasks *self) {
    return (self->count + survey_group_size(self) - 1) / survey_group_size(self);
}

/* For a work_plan, with the tasks as its context. A group's result is survey_group_size records. */
kerrnit_status survey_group_compute(void *tasks, size_t group, void *records, kerrnit_error *error);
double survey_group_seconds(const void *tasks, size_t group);

#endif
