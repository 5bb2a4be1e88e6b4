/* How a computation is shared among processes without knowing of MPI. */
#ifndef KERRNIT_OFFLINE_TEAM_H
#define KERRNIT_OFFLINE_TEAM_H

#include <stddef.h>

/* Every member makes the same call with the same arguments, and gets the same result. */
typedef struct {
    int rank, size;
    /* Replaces `values` on every member by their sum over the members. Where each value is zero on
       all members but one, the sum is exact, and so the same for any size. */
    void (*sum)(void *context, double *values, size_t count);
    void *context;
} team;

#endif
