#include "common/threads/loop.h"

#include <pthread.h>
#include <stdatomic.h>

typedef struct {
    shared_loop loop;
    bool can_stop;
    atomic_size_t next;
    atomic_bool failed;

    pthread_mutex_t lock; /* of what follows */
    size_t failed_item;
    kerrnit_status status;
    kerrnit_error *error;
} loop_state;

static bool is_halted(void *members) {
    return team_is_halted(*(const team *)members);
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

static void take_items(team members, void *context) {
    loop_state *self = context;
    loop_item item = {
        .thread = members.rank,
        .stop = {.should_stop = self->can_stop ? is_halted : NULL, .context = &members}};
    while (!self->failed && !team_is_halted(members) &&
           (item.index = self->next++) < self->loop.count) {
        kerrnit_error cause;
        const kerrnit_status status = self->loop.work(self->loop.context, item, &cause);
        if (status != KERRNIT_OK)
            record_failure(self, item.index, status, &cause);
    }
}

kerrnit_status shared_loop_run(shared_loop loop, int threads, stop_poll *stop,
                               kerrnit_error *error) {
    loop_state self = {.loop = loop,
                       .can_stop = stop->should_stop != NULL,
                       .lock = PTHREAD_MUTEX_INITIALIZER,
                       .error = error};
    const bool finished =
        team_run((size_t)threads < loop.count ? threads : (int)loop.count, stop, take_items, &self);
    pthread_mutex_destroy(&self.lock);
    return finished ? self.status : interrupted(loop.name, error);
}
