/* What the long jobs share: one output file from one config, by work that can be stopped
   and resumed. Every rank does this:

       config_read(options->config, keys, &options->overrides, &settings, &text, error)
       long_job_describe(keys, count, &settings, description)
       if (options->dry_run)
           return long_job_dry_run(self, options, description, &estimate, error)
       long_job_begin(self, options, description, file_bytes, error)
       work_gather(self, &(work_plan){..., .checkpoint = &self->output.checkpoint}, results, error)
       ... write self->output.file.temporary ...
       return long_job_finish(self, error)

   Until the end, all that the job writes is in the folder OUTPUT.checkpoint. Any rank may return
   an error at any point, and the finished items stay. */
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

/* Appends a line "key = value" for each of the first `count` keys that is not text to
   `description`, which starts as a string. A checkpoint serves only the description that it was
   made with, so pass the keys that the items depend on, and append whatever else they do. */
void long_job_describe(const field *keys, size_t count, const void *settings,
                       char description[CHECKPOINT_DESCRIPTION_SIZE]);

/* Collective. Makes sure that the output can be written, is not the config, has room for about
   `file_bytes` and has no other job, and fills in self->output. The caller keeps the output off any
   files that the config names, with refuse_output_onto_input. */
kerrnit_status long_job_begin(job *self, const long_job_options *options, const char *description,
                              double file_bytes, kerrnit_error *error);

/* Collective. Calls `writer`, which writes self->output.file.temporary with MPI-IO. For that time
   the working folder is the checkpoint's, and the name is short and plain: Open MPI aborts on a
   long path, and ROMIO takes what precedes a colon for the name of a file system. */
typedef kerrnit_status long_job_writer(job *self, void *context, kerrnit_error *error);
kerrnit_status long_job_write_together(job *self, long_job_writer *writer, void *context,
                                       kerrnit_error *error);

/* Collective. Gives the temporary file all the room that it will need. */
kerrnit_status long_job_reserve(job *self, kerrnit_error *error);

/* A failure_handler, with the job as its context, for when the ranks can no longer agree: after a
   write has failed on one of them within a collective call. It ends them all. */
void long_job_abort(void *context, const kerrnit_error *error);

/* Collective. Puts the closed temporary file in the output's place, and deletes the checkpoint. */
kerrnit_status long_job_finish(job *self, kerrnit_error *error);

typedef struct {
    size_t items;
    double core_seconds;         /* of all items */
    double longest_item_seconds; /* no number of ranks takes less */
    double memory_bytes;         /* of a rank, beyond what MPI and the libraries take */
    double file_bytes;
} long_job_estimate;

/* Adds the items of `count` plans, whose costs are in seconds. */
void long_job_add_costs(long_job_estimate *estimate, const work_plan *plans, int count);

/* Prints rank 0's estimate, checks the output as long_job_begin would, and writes nothing. */
kerrnit_status long_job_dry_run(job *self, const long_job_options *options, const char *description,
                                const long_job_estimate *estimate, kerrnit_error *error);

#endif
