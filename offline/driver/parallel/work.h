/* Shares independent items of work among the ranks.

   Each rank computes one item at a time on a second thread, and takes the next as it comes free.
   Its first thread sleeps, and wakes only for messages, signals and the checkpoint. A result
   depends on its item alone, so never on the number of ranks or on an earlier stop.

   With a checkpoint, a failed item or a request to stop does not wait for the items in flight: the
   call saves what is finished and ends the program through job_exit. */
#ifndef KERRNIT_DRIVER_WORK_H
#define KERRNIT_DRIVER_WORK_H

#include "offline/driver/parallel/checkpoint.h"
#include "offline/driver/parallel/job.h"

/* The results that one rank finished. */
typedef struct work_store work_store;

/* The same on every rank. */
typedef struct {
    /* What the items are, in the plural: "orbits". It labels the progress and the checkpoint's
       files, so two plans with one checkpoint need two names. */
    const char *name;
    size_t count;
    size_t result_size; /* bytes an item */

    /* Fills `result`, which starts as zeros and must hold no pointer. It must not call MPI. Calls
       on one rank never overlap, so `context` may hold a workspace. */
    kerrnit_status (*compute)(void *context, size_t item, void *result, kerrnit_error *error);
    /* Optional: an item's cost in any unit. The dearest start first, and the time left is
       estimated by cost. Without it, items start in their order. */
    double (*cost)(const void *context, size_t item);
    void *context;

    const checkpoint *checkpoint; /* optional: where results are saved, and looked for first */
    work_store *earlier;          /* optional: of the plan before, to be saved on a stop too */
} work_plan;

/* Collective. Every rank gets all results, in the order of the items, in count * result_size
   bytes. Each is saved to the checkpoint as soon as it is finished. */
kerrnit_status work_gather(job *self, const work_plan *plan, void *results, kerrnit_error *error);

/* The most that a store keeps in memory. */
enum { WORK_STORE_BYTES = 110 << 20 };

/* Collective, for results that are cheap and too large to gather: each stays with the rank that
   finished it. They go to the checkpoint, which the plan must have, every few seconds, on a stop,
   and past a bound on memory. */
kerrnit_status work_scatter(job *self, const work_plan *plan, work_store **store,
                            kerrnit_error *error);

size_t work_store_count(const work_store *store);

/* The k-th result of this rank, and its item. It lasts until the next call. */
kerrnit_status work_store_get(work_store *store, size_t k, size_t *item, const void **result,
                              kerrnit_error *error);

/* Accepts NULL. */
void work_store_free(work_store *store);

#endif
