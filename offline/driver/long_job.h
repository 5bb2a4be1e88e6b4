/* What the long jobs share: one output file from one config, by work that can be stopped and
   resumed. Until the end, all that a job writes is in the folder OUTPUT.checkpoint. Any rank may
   return an error at any point, and the finished items stay. */
#ifndef KERRNIT_DRIVER_LONG_JOB_H
#define KERRNIT_DRIVER_LONG_JOB_H

#include "common/io/atomic_file.h"
#include "common/text/field.h"
#include "offline/driver/parallel/work.h"

typedef struct {
    const char *config, *output;
    text_list overrides;
    time_value wall_time;
    bool dry_run, restart, quiet;
} long_job_options;
extern const field long_job_fields[];

/* Reads the config into `settings`, whose texts last until `build` returns. */
typedef kerrnit_status long_job_builder(job *self, const long_job_options *options, void *settings,
                                        kerrnit_error *error);
kerrnit_status long_job_configure(job *self, const long_job_options *options, const field *keys,
                                  void *settings, long_job_builder *build, kerrnit_error *error);

/* Appends a line "key = value" for each of the first `count` keys that is not text to
   `description`, which starts as a string. A checkpoint serves only the description that it was
   made with, so pass the keys that the items depend on, and append whatever else they do. */
void long_job_describe(const field *keys, size_t count, const void *settings,
                       char description[CHECKPOINT_DESCRIPTION_SIZE]);

enum { STAGE_LIMIT = 3 };

typedef struct long_job_plan long_job_plan;
struct long_job_plan {
    char description[CHECKPOINT_DESCRIPTION_SIZE];
    double file_bytes;
    double memory_bytes; /* of a rank, beyond what MPI and the libraries take */
    bool relative_costs; /* they are not in seconds, so a dry run times each stage's middle item */
    bool keeps_checkpoint;
    size_t side_items; /* that the stages save in the checkpoint besides their results */

    /* They run in order, and need not name the checkpoint. One without items is skipped. */
    work_plan stages[STAGE_LIMIT];

    /* Where each stage's results are gathered, for rank 0 to write. If the first is NULL, they stay
       in each rank's `stores`, and all ranks write together with MPI-IO. */
    void *results[STAGE_LIMIT];
    work_store *stores[STAGE_LIMIT];

    /* Writes and closes self->output.file.temporary. */
    kerrnit_status (*write)(job *self, const long_job_plan *plan, kerrnit_error *error);
    void *context;
};

/* Collective. Makes sure that the output can be written, is not the config, has room and has no
   other job, and then does the work, or for a dry run estimates it. The caller keeps the output off
   any files that the config names, with refuse_output_onto_input. */
kerrnit_status long_job_run(job *self, const long_job_options *options, long_job_plan *plan,
                            kerrnit_error *error);

/* Collective. Gives the temporary file all the room that it will need. */
kerrnit_status long_job_reserve(job *self, kerrnit_error *error);

/* A failure_handler, with the job as its context, for when the ranks can no longer agree: after a
   write has failed on one of them within a collective call. It ends them all. */
void long_job_abort(void *context, const kerrnit_error *error);

#endif
