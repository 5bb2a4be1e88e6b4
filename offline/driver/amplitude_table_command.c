/* `amplitude-table`: ranks take lines of orbits as they come free, and rank 0 fits them all. A line
   is two items of the checkpoint: its waves, whose size varies, and that size, which is the result
   that the ranks share. */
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

static kerrnit_status fit_and_write(job *ranks, const long_job_plan *plan, kerrnit_error *error) {
    const line_work *work = plan->context;
    const uint64_t *sizes = plan->results[0];
    const atomic_file *file = &ranks->output.file;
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

static kerrnit_status build(job *ranks, const long_job_options *options, void *values,
                            kerrnit_error *error) {
    const settings *self = values;
    const piece_settings *piece = &self->piece;
    TRY(piece_settings_check(piece, error));
    line_work work = {piece, &ranks->output.checkpoint};
    uint64_t sizes[PIECE_NODES_LIMIT * PIECE_NODES_LIMIT];
    double line_bytes = 0;
    for (size_t line = 0; line < piece_line_count(piece); line++)
        line_bytes += piece_line_cost(piece, line).bytes;
    const size_t fit_bytes = grid_size(&piece->grid) * KAPPA_COUNT * sizeof(double complex);
    long_job_plan plan = {.description = "job = amplitude-table\n",
                          .file_bytes = 3e4 + line_bytes / 100,
                          .memory_bytes = 3e7 + line_bytes + (double)fit_bytes, /* of rank 0 */
                          .keeps_checkpoint = self->keeps_checkpoint,
                          .side_items = piece_line_count(piece),
                          .stages = {{"lines", piece_line_count(piece), sizeof *sizes, compute_line,
                                      line_seconds, .context = &work}},
                          .results = {sizes},
                          .write = fit_and_write,
                          .context = &work};
    long_job_describe(keys, SOLVER_KEYS, self, plan.description);
    return long_job_run(ranks, options, &plan, error);
}

static kerrnit_status run(const void *given, void *context, kerrnit_error *error) {
    settings values = {.piece.grid = blank_piece_grid()};
    return long_job_configure(context, given, keys, &values, build, error);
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
