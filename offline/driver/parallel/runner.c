#include "offline/driver/parallel/runner.h"

#include <math.h>
#include <string.h>
#include <time.h>

#include "offline/driver/parallel/clock.h"

/* Under `ulimit -s unlimited`, as clusters set it, a thread's default is only 2 MB. */
static const size_t stack_bytes = (size_t)64 << 20;

static void *run_items(void *argument) {
    runner *self = argument;
    pthread_mutex_lock(&self->mutex);
    for (;;) {
        while (self->state == RUNNER_IDLE)
            pthread_cond_wait(&self->changed, &self->mutex);
        if (self->state == RUNNER_ENDING)
            break;
        pthread_mutex_unlock(&self->mutex);
        self->status =
            self->plan->compute(self->plan->context, self->item, self->result, &self->error);
        pthread_mutex_lock(&self->mutex);
        self->state = RUNNER_IDLE;
        pthread_cond_signal(&self->changed);
    }
    pthread_mutex_unlock(&self->mutex);
    return NULL;
}

kerrnit_status runner_start(runner *self, const work_plan *plan, kerrnit_error *error) {
    *self = (runner){.plan = plan, .mutex = PTHREAD_MUTEX_INITIALIZER};
    pthread_condattr_t timing;
    pthread_condattr_init(&timing);
    pthread_condattr_setclock(&timing, CLOCK_MONOTONIC);
    pthread_cond_init(&self->changed, &timing);
    pthread_condattr_destroy(&timing);

    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, stack_bytes);
    const int cause = pthread_create(&self->thread, &attributes, run_items, self);
    pthread_attr_destroy(&attributes);
    return cause ? failure(error, "cannot start a thread: %s", strerror(cause)) : KERRNIT_OK;
}

void runner_give(runner *self, size_t item, void *result) {
    pthread_mutex_lock(&self->mutex);
    self->item = item;
    self->result = result;
    self->state = RUNNER_BUSY;
    pthread_mutex_unlock(&self->mutex);
    pthread_cond_signal(&self->changed);
}

bool runner_wait(runner *self, double seconds) {
    const double end = clock_seconds() + seconds;
    const struct timespec limit = {(time_t)end, (long)(1e9 * (end - floor(end)))};
    pthread_mutex_lock(&self->mutex);
    for (int timed_out = 0; self->state == RUNNER_BUSY && !timed_out;)
        timed_out = pthread_cond_timedwait(&self->changed, &self->mutex, &limit);
    const bool idle = self->state == RUNNER_IDLE;
    pthread_mutex_unlock(&self->mutex);
    return idle;
}

void runner_end(runner *self) {
    pthread_mutex_lock(&self->mutex);
    while (self->state == RUNNER_BUSY)
        pthread_cond_wait(&self->changed, &self->mutex);
    self->state = RUNNER_ENDING;
    pthread_mutex_unlock(&self->mutex);
    pthread_cond_signal(&self->changed);
    pthread_join(self->thread, NULL);
    pthread_cond_destroy(&self->changed);
}
