/* The thread on which a rank computes its items, one at a time. */
#ifndef KERRNIT_DRIVER_RUNNER_H
#define KERRNIT_DRIVER_RUNNER_H

#include <pthread.h>

#include "offline/driver/parallel/work.h"

typedef struct {
    const work_plan *plan;
    pthread_t thread;
    pthread_mutex_t mutex;
    pthread_cond_t changed;
    enum { RUNNER_IDLE, RUNNER_BUSY, RUNNER_ENDING } state;

    /* The latest item. The thread owns these while it is busy. */
    size_t item;
    void *result;
    kerrnit_status status;
    kerrnit_error error;
} runner;

kerrnit_status runner_start(runner *self, const work_plan *plan, kerrnit_error *error);

/* The runner must be idle. */
void runner_give(runner *self, size_t item, void *result);

/* Sleeps until the runner is idle, or for at most `seconds`, and says whether it is. */
bool runner_wait(runner *self, double seconds);

/* Waits for the item in flight, if any, and ends the thread. */
void runner_end(runner *self);

#endif
