/* How a computation is shared among threads or processes, without knowing of MPI. */
#ifndef KERRNIT_COMMON_THREADS_TEAM_H
#define KERRNIT_COMMON_THREADS_TEAM_H

#include "common/threads/stop_poll.h"

enum { THREAD_LIMIT = 1024 };

/* Turns the user's number of threads into the number to use. 0 is one for each core that the
   process may run on. */
kerrnit_status threads_resolve(int asked, int *threads, kerrnit_error *error);

/* The end of a timed wait for a thread. */
struct timespec time_from_now(double seconds);

typedef struct thread_pool thread_pool;

/* Every member makes the same call with the same arguments, and gets the same result. All zeros is
   a team of one. */
typedef struct {
    int rank, others;
    void (*sum_over_ranks)(double *values, size_t count); /* for a team of processes */
    thread_pool *threads;                                 /* for a team of threads */
} team;

/* Runs `work` on a team of at most `threads`, with the caller as rank 0. False if `stop` asked
   them to stop. */
bool team_run(int threads, stop_poll *stop, void (*work)(team members, void *context),
              void *context);

/* Replaces `values` on every member by their sum over the members. Where each value is zero on all
   members but one, the sum is exact, and so the same for any size. */
void team_sum(team self, double *values, size_t count);

/* Whether the caller has asked to stop. A member that hears so fails its work, but still takes part
   in the sums by which the others learn of failures. */
bool team_is_halted(team self);

/* Whether it holds on every member. */
static inline bool team_agrees(team self, bool holds) {
    double failures = !holds;
    team_sum(self, &failures, 1);
    return holds && failures == 0;
}

/* Items are dealt out forwards and then backwards, which evens out a cost that drifts. */
static inline bool team_owns(team self, int item) {
    const int size = self.others + 1, place = item % (2 * size);
    return self.rank == (place < size ? place : 2 * size - 1 - place);
}

#endif
