/* Asks a user's should_stop once in each tick of the kernel's clock, which is 1 to 10 ms. A poll
   between ticks costs a few nanoseconds, so loops poll however cheap or dear their work is. */
#ifndef KERRNIT_COMMON_THREADS_STOP_POLL_H
#define KERRNIT_COMMON_THREADS_STOP_POLL_H

#include <time.h>

#include "common/error.h"

/* All zeros never stops. Only the thread that the user called on may poll. */
typedef struct {
    bool (*should_stop)(void *context);
    void *context;
    struct timespec asked;
    bool latched;
} stop_poll;

static inline bool stop_requested(stop_poll *self) {
    if (!self->should_stop)
        return false;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
    if (now.tv_nsec == self->asked.tv_nsec && now.tv_sec == self->asked.tv_sec)
        return false;
    self->asked = now;
    return self->should_stop(self->context);
}

/* Stays true once it is, so that each loop of a computation can give up without reporting it. The
   caller must then discard the result. */
static inline bool stop_latched(stop_poll *self) {
    return self->latched = self->latched || stop_requested(self);
}

/* The same for a loop that counts from 0 in steps of a few nanoseconds. */
static inline bool stop_latched_at(stop_poll *self, size_t step) {
    return step % 16384 == 0 && stop_latched(self);
}

/* `work` names what was interrupted, such as "the run". */
static inline kerrnit_status interrupted(const char *work, kerrnit_error *error) {
    error_write(error, "%s was interrupted", work);
    return KERRNIT_INTERRUPTED;
}

static inline kerrnit_status check_stop(stop_poll *self, const char *work, kerrnit_error *error) {
    return stop_requested(self) ? interrupted(work, error) : KERRNIT_OK;
}

#endif
