#include "offline/driver/parallel/dispatcher.h"

#include <math.h>
#include <mpi.h>
#include <stdlib.h>

#include "offline/driver/parallel/clock.h"
#include "offline/driver/parallel/progress.h"

enum { TO_DISPATCHER = 1, TO_RANK };

typedef struct {
    size_t item;
    double cost;
} queued_item;

struct dispatcher {
    const work_plan *plan;
    void *send_buffer;
    int ranks, gone;
    queued_item *queue; /* NULL except on rank 0 */
    size_t handed_out;
    bool begun, ended;
    progress progress;
};

static double cost_of(const work_plan *plan, size_t item) {
    return plan->cost ? plan->cost(plan->context, item) : 1;
}

static int dearest_first(const void *left, const void *right) {
    const queued_item *a = left, *b = right;
    if (a->cost != b->cost)
        return a->cost > b->cost ? -1 : 1;
    return a->item < b->item ? -1 : 1;
}

kerrnit_status dispatcher_create(const job *self, const work_plan *plan, dispatcher **result,
                                 kerrnit_error *error) {
    /* Sends are buffered so that none waits. At most four to or from a rank are under way. */
    const int buffer_size =
        8 * (self->ranks + 1) * (MPI_BSEND_OVERHEAD + (int)sizeof(work_message));
    dispatcher *created = malloc(sizeof *created);
    void *buffer = malloc((size_t)buffer_size);
    queued_item *queue = self->rank == 0 ? calloc(plan->count + 1, sizeof *queue) : NULL;
    if (!created || !buffer || (self->rank == 0 && !queue)) {
        free(created);
        free(buffer);
        free(queue);
        return out_of_memory(error);
    }
    MPI_Buffer_attach(buffer, buffer_size);
    *created =
        (dispatcher){.plan = plan, .send_buffer = buffer, .ranks = self->ranks, .queue = queue};
    if (queue) {
        double total = 0;
        for (size_t item = 0; item < plan->count; item++) {
            queue[item] = (queued_item){item, cost_of(plan, item)};
            total += queue[item].cost;
        }
        qsort(queue, plan->count, sizeof *queue, dearest_first);
        created->progress = progress_start(self->quiet ? NULL : plan->name, plan->count, total);
    }
    *result = created;
    return KERRNIT_OK;
}

static void send_message(work_message message, int rank, int tag) {
    MPI_Bsend(&message, sizeof message, MPI_BYTE, rank, tag, MPI_COMM_WORLD);
}

static bool receive_message(int tag, work_message *message, int *sender) {
    int arrived = 0;
    MPI_Status status;
    /* A probe that finds nothing lets Open MPI take in what has come, for the next to find. */
    for (int probe = 0; probe < 2 && !arrived; probe++)
        MPI_Iprobe(MPI_ANY_SOURCE, tag, MPI_COMM_WORLD, &arrived, &status);
    if (!arrived)
        return false;
    *sender = status.MPI_SOURCE;
    MPI_Recv(message, sizeof *message, MPI_BYTE, *sender, tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    return true;
}

void dispatcher_tell(work_message message) {
    send_message(message, 0, TO_DISPATCHER);
}

static void hand_out(dispatcher *self, int rank) {
    if (!self->ended && self->handed_out < self->plan->count)
        send_message((work_message){ITEM, self->queue[self->handed_out++].item}, rank, TO_RANK);
}

static void end_work(dispatcher *self) {
    if (self->ended)
        return;
    self->ended = true;
    for (int rank = 0; rank < self->ranks; rank++)
        send_message(
            (work_message){.kind = self->progress.finished == self->plan->count ? END : ABANDON},
            rank, TO_RANK);
}

static void serve(dispatcher *self) {
    for (int rank = 0; !self->begun && rank < self->ranks; rank++)
        hand_out(self, rank);
    self->begun = true;

    work_message report;
    for (int rank; receive_message(TO_DISPATCHER, &report, &rank);) {
        if (report.kind == GONE) {
            self->gone++;
        } else if (report.kind == HALT) {
            end_work(self);
        } else {
            progress_add(&self->progress, cost_of(self->plan, report.item),
                         report.kind == COMPUTED);
            hand_out(self, rank);
        }
    }
    if (self->progress.finished == self->plan->count)
        end_work(self);
    if (!self->ended)
        progress_update(&self->progress);
}

bool dispatcher_poll(dispatcher *self, work_message *message) {
    if (self->queue)
        serve(self);
    int sender;
    return receive_message(TO_RANK, message, &sender);
}

double dispatcher_patience(const dispatcher *self) {
    const double longest = 0.02;
    if (!self->queue || self->ranks == 1)
        return longest;
    /* Rank 0 keeps another waiting for a small share of the latest item's time, yet seldom
       interrupts its own computing. */
    const progress *so_far = &self->progress;
    const double latest = self->queue[self->handed_out - (self->handed_out > 0)].cost;
    const double item_seconds = (clock_seconds() - so_far->started) * self->ranks * latest /
                                (so_far->computed_cost + latest * self->ranks);
    return fmin(fmax(item_seconds / 64, 2e-4), longest);
}

void dispatcher_leave(dispatcher *self) {
    dispatcher_tell((work_message){.kind = GONE});
    if (!self->queue)
        return;
    const double since = clock_seconds();
    for (serve(self); self->gone < self->ranks; serve(self))
        sleep_seconds(poll_interval(since));
    progress_end(&self->progress);
}

void dispatcher_free(dispatcher *self) {
    if (!self)
        return;
    void *buffer;
    int size;
    MPI_Buffer_detach((void *)&buffer, &size);
    free(self->send_buffer);
    free(self->queue);
    free(self);
}
