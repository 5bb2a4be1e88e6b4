/* The ranks of one run of kerrnit-offline, and how they end together.

   A command runs on every rank, and any rank may return an error at any point. Every collective
   call of the driver begins with job_agree, and so does the end of the program. The other ranks
   therefore meet the error at their next collective call, and rank 0 prints it once. */
#ifndef KERRNIT_DRIVER_JOB_H
#define KERRNIT_DRIVER_JOB_H

#include "common/threads/team.h"
#include "offline/driver/parallel/checkpoint.h"

/* The files of a job that can be stopped and resumed. */
typedef struct {
    checkpoint checkpoint;
    atomic_file file;
    double file_bytes; /* at most */
    int lock;          /* held by rank 0 */
} long_job;

typedef struct {
    int rank, ranks; /* rank 0 prints the results and the warnings */
    bool quiet;      /* no progress */
    double started;  /* by clock_seconds() */
    double deadline; /* likewise; infinite without --wall-time */

    kerrnit_status agreed; /* once this is not KERRNIT_OK, the ranks exchange nothing more */
    kerrnit_error agreed_error;

    long_job output;

    /* Rank 0 calls this once all ranks have stopped, however the run ends. */
    void (*at_end)(void *argument);
    void *at_end_argument;
} job;

/* Starts MPI. */
void job_start(job *self, int *argc, char ***argv);

/* Collective. Gives every rank the gravest of their statuses, with its message. */
kerrnit_status job_agree(job *self, kerrnit_status status, kerrnit_error *error);

/* Collective. Copies rank 0's bytes to every rank. */
kerrnit_status job_broadcast(job *self, void *data, size_t size, kerrnit_error *error);

/* Collective. Leaves on every rank the bitwise OR of all ranks' bytes. Where each byte is nonzero
   on one rank at most, that gathers them exactly. */
kerrnit_status job_merge(job *self, void *data, size_t size, kerrnit_error *error);

/* Collective. Leaves the largest of the ranks' values on each. */
kerrnit_status job_maximum(job *self, size_t *value, kerrnit_error *error);

/* The ranks, for a computation that shares its work without MPI. */
team job_team(const job *self);

/* Collective. Prints the agreed error, if any, and ends the process with its status. */
_Noreturn void job_exit(job *self, kerrnit_status status, kerrnit_error *error);

#endif
