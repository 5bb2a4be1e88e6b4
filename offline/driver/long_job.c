#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for O_PATH */
#include "offline/driver/long_job.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "common/cli/result.h"
#include "common/io/same_file.h"
#include "common/text/config.h"
#include "common/text/number.h"
#include "common/text/words.h"
#include "offline/driver/parallel/clock.h"
#include "offline/driver/parallel/stop.h"

#define OPTION(member) FIELD(long_job_options, member)

const field long_job_fields[] = {
    {"CONFIG", OPTION(config), .required = true, .positional = true, .help = "an INI file"},
    {"output", OPTION(output), .required = true, .letter = 'o', .value_name = "FILE.h5",
     .help = "the file to write"},
    {"set", OPTION(overrides), .value_name = "SECTION.KEY=VALUE",
     .help = "override a key of the config"},
    {"wall-time", OPTION(wall_time), .range = "[0, inf)", .value_name = "T",
     .help = "save the work and exit with 3 after T: seconds, or as in 90min or 1-12:00:00"},
    {"dry-run", OPTION(dry_run), .help = "only estimate the time, the memory and the file's size"},
    {"restart", OPTION(restart), .help = "discard the output's checkpoint"},
    {"quiet", OPTION(quiet), .help = "show no progress"},
    {0}};

/* What MPI, HDF5 and the other libraries take in each rank. */
static const double library_bytes = 40e6;

/* The output until it is whole, in the checkpoint's folder. */
static const char temporary_name[] = "output.partial";

kerrnit_status long_job_configure(job *self, const long_job_options *options, const field *keys,
                                  void *settings, long_job_builder *build, kerrnit_error *error) {
    config *text;
    TRY(config_read(options->config, keys, &options->overrides, settings, &text, error));
    const kerrnit_status status = build(self, options, settings, error);
    config_free(text);
    return status;
}

void long_job_describe(const field *keys, size_t count, const void *settings,
                       char description[CHECKPOINT_DESCRIPTION_SIZE]) {
    for (const field *key = keys; key < keys + count && key->name; key++) {
        const void *member = (const char *)settings + key->offset;
        char text[NUMBER_TEXT_SIZE];
        if (key->type == FIELD_TEXT)
            continue;
        if (key->type == FIELD_NUMBER)
            number_format_short(*(const double *)member, text);
        else
            snprintf(text, sizeof text, "%d",
                     key->type == FIELD_FLAG ? *(const bool *)member : *(const int *)member);
        append(description, CHECKPOINT_DESCRIPTION_SIZE, "%s = %s\n", key->name, text);
    }
}

static kerrnit_status check_room(const char *folder, const char *output, double bytes,
                                 kerrnit_error *error) {
    struct statvfs disk;
    struct rlimit limit;
    if (statvfs(folder, &disk) == 0 && (double)disk.f_bavail * (double)disk.f_frsize < bytes)
        return failure(error,
                       "cannot write %s: it needs about %.3g MB, and the disk has %.3g MB free",
                       output, bytes / 1e6, (double)disk.f_bavail * (double)disk.f_frsize / 1e6);
    if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && (double)limit.rlim_cur < bytes)
        return failure(error,
                       "cannot write %s: it needs about %.3g MB, and files are limited to %.3g MB",
                       output, bytes / 1e6, (double)limit.rlim_cur / 1e6);
    return KERRNIT_OK;
}

static kerrnit_status name_files(long_job *run, const long_job_options *options,
                                 const char *description, kerrnit_error *error) {
    if (!has_extension(options->output, ".h5") && !has_extension(options->output, ".hdf5"))
        return bad_input(error, "-o %s: the name must end in .h5", options->output);
    TRY(refuse_output_onto_input(options->output, options->config, error));
    TRY(atomic_file_probe(options->output, &run->file, error));
    TRY(checkpoint_name(&run->checkpoint, run->file.path, description, error));
    checkpoint_path(&run->checkpoint, temporary_name, run->file.temporary);
    return KERRNIT_OK;
}

/* The system drops the lock when its holder dies. A job that ends deletes the lock's file, so a
   lock on a file that has no name any more is taken again. */
static kerrnit_status take_lock(long_job *run, kerrnit_error *error) {
    char path[PATH_SIZE];
    checkpoint_path(&run->checkpoint, "lock", path);
    for (int attempt = 0; attempt < 10; attempt++) {
        if (mkdir(run->checkpoint.folder, 0777) != 0 && errno != EEXIST)
            break;
        run->lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        if (run->lock < 0)
            continue;
        if (flock(run->lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
            close(run->lock);
            return failure(error,
                           "another job is writing %s; wait for it, or choose another output",
                           run->file.path);
        }
        struct stat held, named;
        if (fstat(run->lock, &held) == 0 && stat(path, &named) == 0 && held.st_ino == named.st_ino)
            return KERRNIT_OK;
        close(run->lock);
    }
    return bad_input(error, "cannot write the checkpoint %s: %s", run->checkpoint.folder,
                     strerror(errno));
}

/* However the job ends, only a checkpoint with finished items stays. */
static void tidy(void *argument) {
    const long_job *run = argument;
    char lock[PATH_SIZE];
    checkpoint_path(&run->checkpoint, "lock", lock);
    checkpoint_tidy(&run->checkpoint);
    if (checkpoint_count(&run->checkpoint) == 0)
        checkpoint_clear(&run->checkpoint);
    unlink(lock);
    rmdir(run->checkpoint.folder);
    close(run->lock);
}

static kerrnit_status claim(job *self, long_job *run, const long_job_options *options,
                            const char *description, double file_bytes, kerrnit_error *error) {
    TRY(name_files(run, options, description, error));
    TRY(take_lock(run, error));
    run->file_bytes = file_bytes;
    self->at_end = tidy;
    self->at_end_argument = run;
    checkpoint_tidy(&run->checkpoint);
    if (options->restart)
        checkpoint_clear(&run->checkpoint);
    TRY(checkpoint_check(&run->checkpoint, description, error));
    TRY(check_room(run->checkpoint.folder, options->output, file_bytes, error));
    const size_t finished = checkpoint_count(&run->checkpoint);
    if (finished > 0 && !options->quiet)
        fprintf(stderr, "resuming from %zu finished items in the checkpoint\n", finished);
    return checkpoint_describe(&run->checkpoint, description, error);
}

kerrnit_status long_job_reserve(job *self, kerrnit_error *error) {
    const long_job *run = &self->output;
    int cause = 0;
    if (self->rank == 0) {
        const int file = open(run->file.temporary, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        cause = file < 0 ? errno : posix_fallocate(file, 0, (off_t)run->file_bytes);
        if (file >= 0)
            close(file);
    }
    const bool refused = cause != 0 && cause != EOPNOTSUPP && cause != EINVAL;
    return job_agree(self,
                     refused
                         ? failure(error, "cannot write %s: %s", run->file.path, strerror(cause))
                         : KERRNIT_OK,
                     error);
}

static kerrnit_status enter_folder(long_job *run, int *origin, kerrnit_error *error) {
    *origin = open(".", O_PATH | O_CLOEXEC);
    if (*origin < 0 || chdir(run->checkpoint.folder) != 0)
        return failure(error, "cannot enter %s: %s; every rank must see that folder",
                       run->checkpoint.folder, strerror(errno));
    snprintf(run->checkpoint.folder, sizeof run->checkpoint.folder, ".");
    snprintf(run->file.temporary, sizeof run->file.temporary, "%s", temporary_name);
    return KERRNIT_OK;
}

/* Meanwhile the working folder is the checkpoint's, and the file's name is short and plain: Open
   MPI aborts on a long path, and ROMIO takes what precedes a colon for the name of a file system.
 */
static kerrnit_status write_together(job *self, const long_job_plan *plan, kerrnit_error *error) {
    const long_job outside = self->output;
    int origin;
    kerrnit_status status = job_agree(self, enter_folder(&self->output, &origin, error), error);
    if (status == KERRNIT_OK)
        status = plan->write(self, plan, error);
    self->output = outside;
    if (origin < 0)
        return status;
    if (fchdir(origin) != 0 && status == KERRNIT_OK)
        status = failure(error, "cannot return to the working folder: %s", strerror(errno));
    close(origin);
    return status;
}

void long_job_abort(void *context, const kerrnit_error *error) {
    /* Of the ranks that fail, only one can remove the file. The others give it time to speak. */
    if (unlink(((const job *)context)->output.file.temporary) == 0)
        fprintf(stderr, "kerrnit-offline: %s\n", error->message);
    else
        sleep_seconds(1);
    MPI_Abort(MPI_COMM_WORLD, KERRNIT_FAILED);
}

typedef struct {
    double items, core_seconds, longest_seconds;
} work_estimate;

static double cost_of(const work_plan *stage, size_t item) {
    return stage->cost ? stage->cost(stage->context, item) : 1;
}

static kerrnit_status add_stage(const work_plan *stage, bool relative_costs,
                                work_estimate *estimate, kerrnit_error *error) {
    double unit = 1;
    if (relative_costs && stage->count > 0) {
        void *values = calloc(1, stage->result_size);
        const double started = clock_seconds();
        const kerrnit_status status =
            values ? stage->compute(stage->context, stage->count / 2, values, error)
                   : out_of_memory(error);
        unit = (clock_seconds() - started) / cost_of(stage, stage->count / 2);
        free(values);
        TRY(status);
    }
    for (size_t item = 0; item < stage->count; item++, estimate->items++) {
        const double seconds = unit * cost_of(stage, item);
        estimate->core_seconds += seconds;
        estimate->longest_seconds = fmax(estimate->longest_seconds, seconds);
    }
    return KERRNIT_OK;
}

/* Checks the output as a real run would, and writes nothing. */
static kerrnit_status dry_run(job *self, const long_job_options *options, const long_job_plan *plan,
                              kerrnit_error *error) {
    work_estimate estimate = {.items = (double)plan->side_items, .core_seconds = 1 /* to write */};
    for (int stage = 0; stage < STAGE_LIMIT; stage++)
        TRY(add_stage(&plan->stages[stage], plan->relative_costs, &estimate, error));
    TRY(name_files(&self->output, options, plan->description, error));
    if (!options->restart)
        TRY(checkpoint_check(&self->output.checkpoint, plan->description, error));
    result *out;
    TRY(result_open(NULL, &out, error));
    result_key(out, "note", "estimates for this machine; nothing was written");
    result_columns(
        out, "items,items_finished,ranks,core_seconds,wall_seconds,memory_MB_per_rank,file_MB");
    const double row[] = {estimate.items,
                          (double)checkpoint_count(&self->output.checkpoint),
                          self->ranks,
                          ceil(estimate.core_seconds),
                          ceil(fmax(estimate.core_seconds / self->ranks, estimate.longest_seconds)),
                          ceil((library_bytes + plan->memory_bytes) / 1e6),
                          ceil(plan->file_bytes / 1e6)};
    return result_close(out, result_row(out, row, error), error);
}

static kerrnit_status work_and_write(job *self, long_job_plan *plan, kerrnit_error *error) {
    const bool gathers = plan->results[0] != NULL;
    for (int i = 0; i < STAGE_LIMIT; i++) {
        work_plan *stage = &plan->stages[i];
        stage->checkpoint = &self->output.checkpoint;
        stage->earlier = i > 0 ? plan->stores[i - 1] : NULL;
        if (stage->count > 0)
            TRY(gathers ? work_gather(self, stage, plan->results[i], error)
                        : work_scatter(self, stage, &plan->stores[i], error));
    }
    if (!gathers)
        return write_together(self, plan, error);
    return self->rank == 0 ? plan->write(self, plan, error) : KERRNIT_OK;
}

kerrnit_status long_job_run(job *self, const long_job_options *options, long_job_plan *plan,
                            kerrnit_error *error) {
    if (options->dry_run)
        return self->rank == 0 ? dry_run(self, options, plan, error) : KERRNIT_OK;
    stop_catch_signals();
    self->quiet = options->quiet;
    if (!isnan(options->wall_time.value))
        self->deadline = self->started + options->wall_time.value;
    if (self->rank == 0)
        TRY(claim(self, &self->output, options, plan->description, plan->file_bytes, error));
    TRY(job_broadcast(self, &self->output, sizeof self->output, error));
    const kerrnit_status status = work_and_write(self, plan, error);
    for (int stage = 0; stage < STAGE_LIMIT; stage++)
        work_store_free(plan->stores[stage]);
    TRY(job_agree(self, status, error));
    if (self->rank != 0)
        return KERRNIT_OK;
    TRY(atomic_file_end(&self->output.file, KERRNIT_OK, error));
    if (!plan->keeps_checkpoint)
        checkpoint_clear(&self->output.checkpoint);
    return KERRNIT_OK;
}
