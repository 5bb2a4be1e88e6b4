#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for pthread_timedjoin_np */
#include "offline/driver/parallel/work.h"

#include <pthread.h>
#include <string.h>

#include "offline/driver/parallel/clock.h"
#include "offline/driver/parallel/dispatcher.h"
#include "offline/driver/parallel/stop.h"
#include "offline/driver/parallel/store.h"

/* Under `ulimit -s unlimited`, as clusters set it, a thread's default is only 2 MB. */
static const size_t stack_bytes = (size_t)64 << 20;

/* One rank's part in a plan. */
typedef struct {
    const work_plan *plan;
    work_store *store;
    dispatcher *dispatcher;
    bool busy, abandoned;
    double idle_since;

    /* The latest item. Its thread owns these while the rank is busy. */
    pthread_t thread;
    size_t item;
    void *result;
    kerrnit_status status;
    kerrnit_error error;
} worker;

static void *compute_item(void *context) {
    worker *self = context;
    self->status = self->plan->compute(self->plan->context, self->item, self->result, &self->error);
    return NULL;
}

static kerrnit_status finish_item(worker *self, work_message report, kerrnit_error *error) {
    TRY(work_store_keep(self->store, error));
    dispatcher_tell(report);
    self->idle_since = clock_seconds();
    return KERRNIT_OK;
}

static kerrnit_status start_item(worker *self, size_t item, kerrnit_error *error) {
    bool loaded;
    TRY(work_store_open(self->store, item, &self->result, &loaded, error));
    if (loaded)
        return finish_item(self, (work_message){LOADED, item}, error);
    self->item = item;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, stack_bytes);
    const int cause = pthread_create(&self->thread, &attributes, compute_item, self);
    pthread_attr_destroy(&attributes);
    self->busy = cause == 0;
    return cause ? failure(error, "cannot start a thread: %s", strerror(cause)) : KERRNIT_OK;
}

/* Sleeps until the item in flight is finished, or until it is time to poll for messages. */
static kerrnit_status await_item(worker *self, kerrnit_error *error) {
    const struct timespec until = time_from_now(dispatcher_patience(self->dispatcher));
    if (pthread_timedjoin_np(self->thread, NULL, &until) != 0)
        return KERRNIT_OK;
    self->busy = false;
    if (self->status != KERRNIT_OK) {
        *error = self->error;
        return self->status;
    }
    return finish_item(self, (work_message){COMPUTED, self->item}, error);
}

/* Works until the dispatcher says END, or this rank has a reason to halt. */
static kerrnit_status work_until_end(worker *self, const job *ranks, kerrnit_error *error) {
    self->idle_since = clock_seconds();
    for (;;) {
        const char *cause = stop_cause(ranks);
        if (cause) {
            error_write(error, "stopped by %s", cause);
            return KERRNIT_INTERRUPTED;
        }
        work_message message;
        if (dispatcher_poll(self->dispatcher, &message)) {
            self->abandoned = message.kind == ABANDON;
            if (message.kind != ITEM)
                return KERRNIT_OK;
            TRY(start_item(self, message.item, error));
        } else if (self->busy) {
            TRY(await_item(self, error));
        } else {
            sleep_seconds(poll_interval(self->idle_since));
        }
    }
}

static void halt(worker *self) {
    dispatcher_tell((work_message){.kind = HALT});
    const double since = clock_seconds();
    work_message message = {.kind = ITEM};
    while (message.kind == ITEM)
        if (!dispatcher_poll(self->dispatcher, &message))
            sleep_seconds(poll_interval(since));
    self->abandoned = message.kind == ABANDON;
}

static _Noreturn void save_and_exit(job *self, const work_plan *plan, work_store *store,
                                    kerrnit_status status, kerrnit_error *error) {
    kerrnit_error cause;
    kerrnit_status saved = work_store_save(store, &cause);
    if (saved == KERRNIT_OK && plan->earlier)
        saved = work_store_save(plan->earlier, &cause);
    if (saved != KERRNIT_OK && (status == KERRNIT_OK || status == KERRNIT_INTERRUPTED)) {
        *error = cause;
        status = saved;
    }
    status = job_agree(self, status, error);
    if (status == KERRNIT_INTERRUPTED && self->rank == 0) {
        cause = *error;
        error_write(&self->agreed_error,
                    "%s, with %zu finished items in %s; the same command resumes", cause.message,
                    checkpoint_count(plan->checkpoint), plan->checkpoint->folder);
    }
    job_exit(self, status, error);
}

static kerrnit_status share(job *self, const work_plan *plan, void *gathered, work_store **store,
                            kerrnit_error *error) {
    worker rank = {.plan = plan};
    kerrnit_status status = work_store_create(plan, gathered, &rank.store, error);
    if (status == KERRNIT_OK)
        status = dispatcher_create(self, plan, &rank.dispatcher, error);
    status = job_agree(self, status, error);
    if (status == KERRNIT_OK) {
        status = work_until_end(&rank, self, error);
        if (status != KERRNIT_OK)
            halt(&rank);
        if (status == KERRNIT_INTERRUPTED && !rank.abandoned)
            status = KERRNIT_OK; /* the work was done before the request was heard */
        dispatcher_leave(rank.dispatcher);
        if (rank.abandoned && plan->checkpoint)
            save_and_exit(self, plan, rank.store, status, error);
        status = job_agree(self, status, error);
    }
    if (rank.busy)
        pthread_join(rank.thread, NULL);
    dispatcher_free(rank.dispatcher);
    *store = rank.store;
    return status;
}

kerrnit_status work_gather(job *self, const work_plan *plan, void *results, kerrnit_error *error) {
    const size_t size = plan->count * plan->result_size;
    memset(results, 0, size);
    work_store *store;
    const kerrnit_status status = share(self, plan, results, &store, error);
    work_store_free(store);
    TRY(status);
    return job_merge(self, results, size, error);
}

kerrnit_status work_scatter(job *self, const work_plan *plan, work_store **store,
                            kerrnit_error *error) {
    const kerrnit_status status = share(self, plan, NULL, store, error);
    if (status != KERRNIT_OK) {
        work_store_free(*store);
        *store = NULL;
    }
    return status;
}
