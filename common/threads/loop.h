/* A loop over independent items, shared among threads and open to interruption. */
#ifndef KERRNIT_COMMON_THREADS_LOOP_H
#define KERRNIT_COMMON_THREADS_LOOP_H

#include "common/threads/team.h"

typedef struct {
    size_t index;
    int thread;     /* from 0, which is the caller, for choosing a workspace */
    stop_poll stop; /* for an item that takes long; it may poll on any thread */
} loop_item;

typedef struct {
    const char *name; /* for the message of an interruption */
    size_t count;
    kerrnit_status (*work)(void *context, loop_item item, kerrnit_error *error);
    void *context;
} shared_loop;

/* Returns the failure of the first item that fails, whatever the number of threads. Later items
   may then be left undone. */
kerrnit_status shared_loop_run(shared_loop loop, int threads, stop_poll *stop,
                               kerrnit_error *error);

#endif
