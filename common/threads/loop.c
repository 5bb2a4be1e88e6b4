#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for sched_getaffinity */
#include "common/threads/loop.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <unistd.h>

typedef struct {
    shared_loop loop;
    stop_poll *stop;
    atomic_size_t next;
    atomic_int threads_begun;
    atomic_bool interrupted, failed;

    pthread_mutex_t lock; /* of what follows */
    pthread_cond_t helper_done;
    int helpers_done;
    size_t failed_item;
    kerrnit_status status;
    kerrnit_error *error;
} loop_state;

/* A cluster's job may use only some of its node's cores. */
static long usable_cores(void) {
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores)
                                                           : sysconf(_SC_NPROCESSORS_ONLN);
}

kerrnit_status threads_resolve(int asked, int *threads, kerrnit_error *error) {
    if (asked < 0 || asked > THREAD_LIMIT)
        return bad_input(error, "threads = %d is out of range: need 0 to %d", asked, THREAD_LIMIT);
    const long wanted = asked > 0 ? asked : usable_cores();
    *threads = wanted < 1 ? 1 : wanted > THREAD_LIMIT ? THREAD_LIMIT : (int)wanted;
    return KERRNIT_OK;
}

static bool helper_should_stop(void *context) {
    const loop_state *self = context;
    return self->interrupted;
}

static bool caller_should_stop(void *context) {
    loop_state *self = context;
    if (!self->interrupted && stop_requested(self->stop))
        self->interrupted = true;
    return self->interrupted;
}

static void record_failure(loop_state *self, size_t item, kerrnit_status status,
                           const kerrnit_error *cause) {
    pthread_mutex_lock(&self->lock);
    if (!self->failed || item < self->failed_item) {
        self->failed_item = item;
        self->status = status;
        error_write(self->error, "%s", cause->message);
    }
    self->failed = true;
    pthread_mutex_unlock(&self->lock);
}

static void take_items(loop_state *self, int thread) {
    bool (*const should_stop)(void *) = thread == 0 ? caller_should_stop : helper_should_stop;
    loop_item item = {
        .thread = thread,
        .stop = {.should_stop = self->stop->should_stop ? should_stop : NULL, .context = self}};
    while (!self->failed && !should_stop(self) && (item.index = self->next++) < self->loop.count) {
        kerrnit_error cause;
        const kerrnit_status status = self->loop.work(self->loop.context, item, &cause);
        if (status != KERRNIT_OK)
            record_failure(self, item.index, status, &cause);
    }
}

static void *help(void *context) {
    loop_state *self = context;
    take_items(self, ++self->threads_begun);
    pthread_mutex_lock(&self->lock);
    self->helpers_done++;
    pthread_cond_signal(&self->helper_done);
    pthread_mutex_unlock(&self->lock);
    return NULL;
}

/* The last items may take long, so the caller keeps asking whether to stop. */
static void wait_for_helpers(loop_state *self, int helpers) {
    const long second = 1000000000, patience = second / 100;
    for (bool done = helpers == 0; !done;) {
        caller_should_stop(self);
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        until.tv_sec += (until.tv_nsec + patience) / second;
        until.tv_nsec = (until.tv_nsec + patience) % second;
        pthread_mutex_lock(&self->lock);
        if (self->helpers_done < helpers)
            pthread_cond_timedwait(&self->helper_done, &self->lock, &until);
        done = self->helpers_done == helpers;
        pthread_mutex_unlock(&self->lock);
    }
}

kerrnit_status shared_loop_run(shared_loop loop, int threads, stop_poll *stop,
                               kerrnit_error *error) {
    loop_state self = {.loop = loop,
                       .stop = stop,
                       .lock = PTHREAD_MUTEX_INITIALIZER,
                       .helper_done = PTHREAD_COND_INITIALIZER,
                       .error = error};
    pthread_t helpers[THREAD_LIMIT];
    int started = 0;
    while (started + 1 < threads && (size_t)started + 1 < loop.count &&
           pthread_create(&helpers[started], NULL, help, &self) == 0)
        started++;
    take_items(&self, 0);
    wait_for_helpers(&self, started);
    while (started > 0)
        pthread_join(helpers[--started], NULL);
    pthread_cond_destroy(&self.helper_done);
    pthread_mutex_destroy(&self.lock);
    return self.interrupted ? interrupted(loop.name, error) : self.status;
}
