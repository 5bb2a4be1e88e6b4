/* How a computation is shared among processes or threads, without knowing of MPI. */
#ifndef KERRNIT_OFFLINE_TEAM_H
#define KERRNIT_OFFLINE_TEAM_H

#include "common/error.h"

typedef struct thread_group thread_group;

/* Every member makes the same call with the same arguments, and gets the same result. All zeros is
   a team of one. */
typedef struct {
    int rank, others;
    void (*sum_over_ranks)(double *values, size_t count); /* for a team of processes */
    thread_group *threads;                                /* for a team of threads */
} team;

/* Replaces `values` on every member by their sum over the members. Where each value is zero on all
   members but one, the sum is exact, and so the same for any size. */
void team_sum(team self, double *values, size_t count);

/* Whether the caller has asked to stop. A member that hears so fails its work, but still takes part
   in the sums by which the others learn of failures. */
bool team_is_halted(team self);

/* Runs `work` on a team of as many threads as the options ask for, with the caller as rank 0, and
   returns rank 0's outcome. */
kerrnit_status team_run(const kerrnit_solver_options *options,
                        kerrnit_status (*work)(team members, void *context, kerrnit_error *error),
                        void *context, kerrnit_error *error);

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
