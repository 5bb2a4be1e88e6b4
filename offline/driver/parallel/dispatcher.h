/* Rank 0 hands out the items of a work plan, to itself as to the others, by these messages:

       dispatcher to rank    ITEM, at the start and after each COMPUTED or LOADED
       rank to dispatcher    COMPUTED or LOADED; HALT, on a failure or a request to stop
       dispatcher to rank    END, once all items are finished, or ABANDON, after a HALT
       rank to dispatcher    GONE, its last message, so that none is left for the next plan */
#ifndef KERRNIT_DRIVER_DISPATCHER_H
#define KERRNIT_DRIVER_DISPATCHER_H

#include "offline/driver/parallel/work.h"

typedef struct {
    enum { ITEM, END, ABANDON, COMPUTED, LOADED, HALT, GONE } kind;
    size_t item;
} work_message;

typedef struct dispatcher dispatcher;

/* Every rank creates one, and only rank 0's hands out work. */
kerrnit_status dispatcher_create(const job *self, const work_plan *plan, dispatcher **result,
                                 kerrnit_error *error);

/* Does the dispatcher's part, and then gives this rank's next message, if one has come. Never
   waits. */
bool dispatcher_poll(dispatcher *self, work_message *message);

/* How long this rank may sleep before it polls again, if it awaits no reply. */
double dispatcher_patience(const dispatcher *self);

void dispatcher_tell(work_message message);

/* After END or ABANDON: says GONE, and on rank 0 waits until every rank has. */
void dispatcher_leave(dispatcher *self);

/* Accepts NULL. */
void dispatcher_free(dispatcher *self);

#endif
