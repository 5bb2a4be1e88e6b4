/* `amplitude-table`: ranks take lines of orbits as they come free, and rank 0 fits them all. A line
   is two items of the checkpoint: its waves, whose size varies, and that size, which is the result
   that the ranks share. */
#include "common/text/config.h"
#include "offline/amplitude_table/fit.h"
#include "offline/driver/commands.h"
#include "offline/driver/long_job.h"

typedef struct {
    piece_settings piece;
    bool keeps_checkpoint;
} settings;

#define AXIS(axis, member) FIELD(settings, piece.grid.axes[axis].member), .required = true

enum { SOLVER_KEYS = 10 }; /* the first keys, on which the orbits depend */

static const field keys[] = {
    {"grid.a_min", AXIS(AXIS_A, least), .help = "the least spin"},
    {"grid.a_max", AXIS(AXIS_A, largest), .help = "the largest spin"},
    {"grid.n_a", AXIS(AXIS_A, nodes), .help = "nodes in cbrt(1 - a)"},
    {"grid.y_min", AXIS(AXIS_Y, least), .help = "the least y = sqrt(p_sep/p)"},
    {"grid.y_max", AXIS(AXIS_Y, largest), .help = "the largest y"},
    {"grid.n_y", AXIS(AXIS_Y, nodes), .help = "nodes in cbrt(1 - y)"},
    {"grid.e_min", AXIS(AXIS_E, least), .help = "the least eccentricity"},
    {"grid.e_max", AXIS(AXIS_E, largest), .help = "the largest eccentricity"},
    {"grid.n_e", AXIS(AXIS_E, nodes), .help = "nodes in e"},
    {"solver.tolerance", FIELD(settings, piece.tolerance), .preset = "3e-6",
     .range = "[1e-8, 0.01]", .help = "an orbit's least amplitude, over its largest"},
    {"fit.quantum", FIELD(settings, piece.quantum), .preset = "1e-5",
     .help = "the step to which terms are rounded, where the largest is about 5"},
    {"fit.keep_checkpoint", FIELD(settings, keeps_checkpoint),
     .help = "keep the solved orbits, so that another quantum needs no solving"},
    {0}};

typedef struct {
    const piece_settings *piece;
    const checkpoint *checkpoint;
} line_work;

static checkpoint_item waves_item(size_t line) {
    return (checkpoint_item){"waves", line};
}

static kerrnit_status compute_line(void *context, size_t line, void *size, kerrnit_error *error) {
    const line_work *work = context;
    solved_line solved;
    kerrnit_status status = piece_line_solve(work->piece, line, &solved, error);
    if (status == KERRNIT_OK)
        status = checkpoint_save(work->checkpoint, waves_item(line), solved.bytes, solved.size,
                                 true, error);
    *(uint64_t *)size = solved.size;
    free(solved.bytes);
    return status;
}

static double line_seconds(const void *context, size_t line) {
    return piece_line_cost(((const line_work *)context)->piece, line).seconds;
}

static kerrnit_status load_line(const line_work *work, size_t line, size_t size,
                                solved_line *solved, kerrnit_error *error) {
    *solved = (solved_line){size, malloc(size)};
    if (!solved->bytes)
        return out_of_memory(error);
    if (checkpoint_load(work->checkpoint, waves_item(line), solved->bytes, size) ==
        CHECKPOINT_LOADED)
        return KERRNIT_OK;
    warn("item %zu of the waves in %s is damaged, and is computed again", line,
         work->checkpoint->folder);
    free(solved->bytes);
    return piece_line_solve(work->piece, line, solved, error);
}

static kerrnit_status fit_and_write(const line_work *work, const uint64_t *sizes,
                                    const atomic_file *file, kerrnit_error *error) {
    const size_t count = piece_line_count(work->piece);
    solved_line *lines = calloc(count, sizeof *lines);
    if (!lines)
        return out_of_memory(error);
    piece_terms terms = {0};
    kerrnit_status status = KERRNIT_OK;
    for (size_t line = 0; line < count && status == KERRNIT_OK; line++)
        status = load_line(work, line, sizes[line], &lines[line], error);
    if (status == KERRNIT_OK)
        status = piece_fit(work->piece, lines, &terms, error);
    if (status == KERRNIT_OK)
        status = amplitude_file_write(file->temporary, file->path, &terms, error);
    piece_terms_free(&terms);
    for (size_t line = 0; line < count; line++)
        free(lines[line].bytes);
    free(lines);
    return status;
}

/* The memory is rank 0's, which holds every line and one series of the fit. */
static long_job_estimate estimate_of(const work_plan *plan, const piece_settings *piece) {
    long_job_estimate estimate = {.items = plan->count};
    long_job_add_costs(&estimate, plan, 1);
    double line_bytes = 0;
    for (size_t line = 0; line < plan->count; line++)
        line_bytes += piece_line_cost(piece, line).bytes;
    estimate.memory_bytes =
        3e7 + line_bytes + (double)(grid_size(&piece->grid) * KAPPA_COUNT * sizeof(double complex));
    estimate.file_bytes = 3e4 + line_bytes / 100;
    return estimate;
}

static kerrnit_status build(job *ranks, const long_job_options *options, const settings *self,
                            kerrnit_error *error) {
    TRY(piece_settings_check(&self->piece, error));
    line_work work = {&self->piece, &ranks->output.checkpoint};
    uint64_t sizes[PIECE_NODES_LIMIT * PIECE_NODES_LIMIT];
    const work_plan plan = {.name = "lines",
                            .count = piece_line_count(&self->piece),
                            .result_size = sizeof *sizes,
                            .compute = compute_line,
                            .cost = line_seconds,
                            .context = &work,
                            .checkpoint = work.checkpoint};
    char description[CHECKPOINT_DESCRIPTION_SIZE] = "job = amplitude-table\n";
    long_job_describe(keys, SOLVER_KEYS, self, description);
    const long_job_estimate estimate = estimate_of(&plan, &self->piece);
    if (options->dry_run)
        return long_job_dry_run(ranks, options, description, &estimate, error);
    TRY(long_job_begin(ranks, options, description, estimate.file_bytes, error));
    TRY(work_gather(ranks, &plan, sizes, error));
    if (ranks->rank == 0)
        TRY(fit_and_write(&work, sizes, &ranks->output.file, error));
    if (!self->keeps_checkpoint)
        return long_job_finish(ranks, error);
    TRY(job_agree(ranks, KERRNIT_OK, error));
    return ranks->rank == 0 ? atomic_file_end(&ranks->output.file, KERRNIT_OK, error) : KERRNIT_OK;
}

static kerrnit_status run(const void *given, void *context, kerrnit_error *error) {
    const long_job_options *options = given;
    settings values = {.piece.grid = blank_piece_grid()};
    config *text;
    TRY(config_read(options->config, keys, &options->overrides, &values, &text, error));
    const kerrnit_status status = build(context, options, &values, error);
    config_free(text);
    return status;
}

const command amplitude_table_command = {
    .name = "amplitude-table",
    .summary = "tabulate the waveform's amplitudes over a box of orbits",
    .description = "Solves for the strain amplitudes at Chebyshev nodes in (a, p, e), and fits one "
                   "piece of an amplitude table. Finished orbits are saved at once, and the same "
                   "command resumes, on any number of ranks.",
    .examples =
        "kerrnit-offline amplitude-table configs/amplitudes-slow.ini -o slow.h5 --dry-run\n"
        "mpirun -np 8 kerrnit-offline amplitude-table configs/amplitudes-slow.ini -o slow.h5",
    .groups = {{.fields = long_job_fields}},
    .config_keys = keys,
    .settings_size = sizeof(long_job_options),
    .run = run};
