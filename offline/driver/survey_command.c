/* `survey`: ranks take groups of orbits as they come free, and each group is saved at once. */
#include <stdio.h>

#include "common/io/same_file.h"
#include "common/text/config.h"
#include "common/text/number.h"
#include "common/text/words.h"
#include "offline/driver/commands.h"
#include "offline/driver/long_job.h"
#include "offline/fluxes/fluxes.h"
#include "offline/redshift/redshift.h"
#include "offline/survey/tasks.h"

typedef struct {
    double a_least, a_largest;
    const char *reuse;
    text_list blocks[SURVEY_QUANTITIES];
} settings;

#define BLOCK_HELP                                                                                 \
    "a box of orbits, on a line for each: a_min a_max n_a  y_min y_max n_y  e_min e_max n_e  "     \
    "tolerance"

static const field keys[] = {
    {"survey.a_min", FIELD(settings, a_least), .preset = "-1", .range = "[-1, 1]",
     .help = "compute only the nodes from this spin"},
    {"survey.a_max", FIELD(settings, a_largest), .preset = "1", .range = "[-1, 1]",
     .help = "and up to this one"},
    {"survey.reuse", FIELD(settings, reuse),
     .help =
         "an earlier survey's file or folder, whose orbits are taken where they are good enough"},
    {"fluxes.block", FIELD(settings, blocks[SURVEY_FLUXES]),
     .help = BLOCK_HELP ", and then 1 to fit the ripples of the hole's ringing"},
    {"redshift.block", FIELD(settings, blocks[SURVEY_REDSHIFT]),
     .help = "the same, ending in about the most seconds for one orbit, if they are limited"},
    {"spin_fluxes.block", FIELD(settings, blocks[SURVEY_SPIN_FLUXES]),
     .help = "the same, for the fluxes linear in the secondary's spin"},
    {0}};

_Static_assert((int)TEXT_LIST_CAPACITY <= SURVEY_BLOCKS_LIMIT, "a file holds a config's blocks");

typedef struct {
    survey plan, earlier;
    survey_tasks tasks[SURVEY_QUANTITIES];
} survey_work;

static kerrnit_status parse_block(const char *text, survey_quantity quantity, survey_block *block,
                                  kerrnit_error *error) {
    double values[BLOCK_VALUES] = {0};
    int count = 0;
    for (text += strspn(text, " \t"); *text && count <= BLOCK_VALUES;
         text += strspn(text, " \t"), count++) {
        char word[64];
        const int length = (int)strcspn(text, " \t");
        if (snprintf(word, sizeof word, "%.*s", length, text) >= (int)sizeof word)
            return bad_input(error, "'%s...' is too long for a number", word);
        if (count < BLOCK_VALUES)
            TRY(number_parse(word, &values[count], error));
        text += length;
    }
    if (count < BLOCK_VALUES - 1 || count > BLOCK_VALUES)
        return bad_input(error, "need " BLOCK_HELP "%s",
                         quantity == SURVEY_REDSHIFT ? " [seconds]" : " [rings]");
    TRY(survey_block_of_row(values, quantity, block, error));
    const double e_max = block->grid.axes[AXIS_E].largest;
    if (quantity == SURVEY_REDSHIFT && e_max > REDSHIFT_E_LIMIT)
        return bad_input(error, "e_max = %g is out of range: the redshift needs e <= %g", e_max,
                         REDSHIFT_E_LIMIT);
    if (quantity == SURVEY_SPIN_FLUXES && block->tolerance < SPIN_FLUX_MIN_TOLERANCE)
        return bad_input(error,
                         "tolerance = %g is out of range: the spin's fluxes need at least %g",
                         block->tolerance, SPIN_FLUX_MIN_TOLERANCE);
    return KERRNIT_OK;
}

static kerrnit_status prepare_part(const settings *self, survey_quantity quantity,
                                   survey_work *work, kerrnit_error *error) {
    const text_list *lines = &self->blocks[quantity];
    survey_part *part = &work->plan.of[quantity];
    survey_tasks *tasks = &work->tasks[quantity];
    part->blocks = calloc((size_t)lines->count + 1, sizeof *part->blocks);
    if (!part->blocks)
        return out_of_memory(error);
    for (int i = 0; i < lines->count; i++)
        if (parse_block(lines->items[i], quantity, &part->blocks[part->block_count++], error) !=
            KERRNIT_OK) {
            error_add_context(error, "block %d of [%s]", i + 1, survey_quantity_names[quantity]);
            return KERRNIT_BAD_INPUT;
        }
    survey_sort(&work->earlier.of[quantity]);
    *tasks = (survey_tasks){.quantity = quantity, .earlier = &work->earlier.of[quantity]};
    TRY(survey_tasks_list(tasks, part, self->a_least, self->a_largest, error));
    part->record_count = tasks->count;
    part->records = calloc(tasks->count + survey_group_size(tasks), sizeof *part->records);
    return part->records ? KERRNIT_OK : out_of_memory(error);
}

static void describe(const settings *self, const survey *plan,
                     char description[CHECKPOINT_DESCRIPTION_SIZE]) {
    long_job_describe(keys, 2, self, description);
    for (survey_quantity quantity = 0; quantity < SURVEY_QUANTITIES; quantity++)
        for (size_t i = 0; i < plan->of[quantity].block_count; i++) {
            append(description, CHECKPOINT_DESCRIPTION_SIZE,
                   "%s.block %zu =", survey_quantity_names[quantity], i + 1);
            double values[BLOCK_VALUES];
            survey_block_to_row(&plan->of[quantity].blocks[i], values);
            char text[NUMBER_TEXT_SIZE];
            for (size_t k = 0; k < BLOCK_VALUES; k++)
                append(description, CHECKPOINT_DESCRIPTION_SIZE, " %s",
                       number_format_short(values[k], text));
            append(description, CHECKPOINT_DESCRIPTION_SIZE, "\n");
        }
}

static kerrnit_status write_survey(const job *ranks, const survey *done, kerrnit_error *error) {
    const survey_part *part = &done->of[SURVEY_REDSHIFT];
    size_t missed = 0;
    double worst = 0;
    for (const survey_record *record = part->records; record < part->records + part->record_count;
         record++) {
        missed += !record->redshift.reached;
        worst = fmax(worst, record->redshift.relative_error);
    }
    if (missed > 0)
        warn("%zu of %zu redshifts missed their tolerance, with errors up to %.2g; the file "
             "records each",
             missed, part->record_count, worst);
    return survey_write(ranks->output.file.temporary, ranks->output.file.path, done, error);
}

static kerrnit_status build(job *ranks, const long_job_options *options, const settings *self,
                            survey_work *work, kerrnit_error *error) {
    if (self->reuse) {
        TRY(refuse_output_onto_input(options->output, self->reuse, error));
        TRY(survey_read(self->reuse, &work->earlier, error));
    }
    work_plan plans[SURVEY_QUANTITIES];
    double bytes = 0;
    for (survey_quantity quantity = 0; quantity < SURVEY_QUANTITIES; quantity++) {
        survey_tasks *tasks = &work->tasks[quantity];
        TRY(prepare_part(self, quantity, work, error));
        plans[quantity] = (work_plan){survey_quantity_names[quantity],
                                      survey_group_count(tasks),
                                      survey_group_size(tasks) * sizeof(survey_record),
                                      survey_group_compute,
                                      survey_group_seconds,
                                      tasks,
                                      &ranks->output.checkpoint,
                                      NULL};
        bytes += (double)(tasks->count * sizeof(survey_record));
    }
    if (bytes == 0)
        return bad_input(error, "%s has no block with a node from a = %g to %g", options->config,
                         self->a_least, self->a_largest);
    char description[CHECKPOINT_DESCRIPTION_SIZE] = "job = survey\n";
    describe(self, &work->plan, description);
    if (strlen(description) + 1 >= sizeof description)
        return bad_input(error, "%s has too many blocks for one job", options->config);
    long_job_estimate estimate = {.memory_bytes = 3e7 + 4 * bytes, .file_bytes = 3e4 + bytes};
    if (options->dry_run) {
        long_job_add_costs(&estimate, plans, SURVEY_QUANTITIES);
        return long_job_dry_run(ranks, options, description, &estimate, error);
    }
    TRY(long_job_begin(ranks, options, description, estimate.file_bytes, error));
    for (survey_quantity quantity = 0; quantity < SURVEY_QUANTITIES; quantity++)
        if (plans[quantity].count > 0)
            TRY(work_gather(ranks, &plans[quantity], work->plan.of[quantity].records, error));
    if (ranks->rank == 0)
        TRY(write_survey(ranks, &work->plan, error));
    return long_job_finish(ranks, error);
}

static kerrnit_status run(const void *given, void *context, kerrnit_error *error) {
    const long_job_options *options = given;
    settings values = {0};
    config *text;
    TRY(config_read(options->config, keys, &options->overrides, &values, &text, error));
    survey_work work = {0};
    const kerrnit_status status = build(context, options, &values, &work, error);
    for (survey_quantity quantity = 0; quantity < SURVEY_QUANTITIES; quantity++)
        free(work.tasks[quantity].tasks);
    survey_free(&work.plan);
    survey_free(&work.earlier);
    config_free(text);
    return status;
}

const command survey_command = {
    .name = "survey",
    .summary = "compute the fluxes and the redshift over all spins",
    .description = "Computes the fluxes, the redshift and the fluxes linear in the secondary's "
                   "spin, on nested nodes in "
                   "(a, p, e). Finished orbits are saved at once, and the same command resumes, on "
                   "any number of ranks.",
    .examples =
        "kerrnit-offline survey configs/survey.ini -o survey.h5 --dry-run\n"
        "mpirun -np 32 kerrnit-offline survey finer.ini --set survey.reuse=data/survey -o finer.h5",
    .groups = {{.fields = long_job_fields}},
    .config_keys = keys,
    .settings_size = sizeof(long_job_options),
    .run = run};
