/* How a computation is shared among processes without knowing of MPI. */
#ifndef KERRNIT_OFFLINE_TEAM_H
#define KERRNIT_OFFLINE_TEAM_H

#include <stdbool.h>
#include <stddef.h>

/* Every member makes the same call with the same arguments, and gets the same result. All zeros is
   a team of one. */
typedef struct {
    int rank, others;
    /* Replaces `values` on every member by their sum over the members. Where each value is zero on
       all members but one, the sum is exact, and so the same for any size. */
    void (*sum)(double *values, size_t count);
} team;

static inline void team_sum(team self, double *values, size_t count) {
    if (self.others > 0)
        self.sum(values, count);
}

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
