/* `survey`: ranks take groups of orbits as they come free, and each group is saved at once. */
#include <stdio.h>

#include "common/io/same_file.h"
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

    survey made, earlier;
    survey_tasks tasks[SURVEY_QUANTITIES];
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

static kerrnit_status parse_block(const char *text, survey_quantity quantity, survey_block *block,
                                  kerrnit_error *error) {
    double values[BLOCK_VALUES] = {0};
    char word[64];
    int count = 0;
    for (int used; sscanf(text, "%63s%n", word, &used) == 1; text += used, count++) {
        if (strlen(word) == sizeof word - 1)
            return bad_input(error, "'%s...' is too long for a number", word);
        if (count < BLOCK_VALUES)
            TRY(number_parse(word, &values[count], error));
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

static kerrnit_status prepare_part(settings *self, survey_quantity quantity, kerrnit_error *error) {
    const text_list *lines = &self->blocks[quantity];
    survey_part *part = &self->made.of[quantity];
    survey_tasks *tasks = &self->tasks[quantity];
    part->blocks = calloc((size_t)lines->count + 1, sizeof *part->blocks);
    if (!part->blocks)
        return out_of_memory(error);
    for (int i = 0; i < lines->count; i++)
        TRY_IN(parse_block(lines->items[i], quantity, &part->blocks[part->block_count++], error),
               error, "block %d of [%s]", i + 1, survey_quantity_names[quantity]);
    survey_sort(&self->earlier.of[quantity]);
    *tasks = (survey_tasks){.quantity = quantity, .earlier = &self->earlier.of[quantity]};
    TRY(survey_tasks_list(tasks, part, self->a_least, self->a_largest, error));
    part->record_count = tasks->count;
    part->records = calloc(tasks->count + survey_group_size(tasks), sizeof *part->records);
    return part->records ? KERRNIT_OK : out_of_memory(error);
}

static void describe(const settings *self, char description[CHECKPOINT_DESCRIPTION_SIZE]) {
    long_job_describe(keys, 2, self, description);
    for (survey_quantity quantity = 0; quantity < SURVEY_QUANTITIES; quantity++)
        for (size_t i = 0; i < self->made.of[quantity].block_count; i++) {
            append(description, CHECKPOINT_DESCRIPTION_SIZE,
                   "%s.block %zu =", survey_quantity_names[quantity], i + 1);
            double values[BLOCK_VALUES];
            survey_block_to_row(&self->made.of[quantity].blocks[i], values);
            char text[NUMBER_TEXT_SIZE];
            for (size_t k = 0; k < BLOCK_VALUES; k++)
                append(description, CHECKPOINT_DESCRIPTION_SIZE, " %s",
                       number_format_short(values[k], text));
            append(description, CHECKPOINT_DESCRIPTION_SIZE, "\n");
        }
}

static kerrnit_status write_survey(job *ranks, const long_job_plan *plan, kerrnit_error *error) {
    const survey *done = plan->context;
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

static kerrnit_status build(job *ranks, const long_job_options *options, void *values,
                            kerrnit_error *error) {
    settings *self = values;
    TRY(refuse_output_onto_input(options->output, self->reuse, error));
    if (self->reuse)
        TRY(survey_read(self->reuse, &self->earlier, error));
    long_job_plan plan = {
        .description = "job = survey\n", .write = write_survey, .context = &self->made};
    double bytes = 0;
    for (survey_quantity quantity = 0; quantity < SURVEY_QUANTITIES; quantity++) {
        survey_tasks *tasks = &self->tasks[quantity];
        TRY(prepare_part(self, quantity, error));
        plan.stages[quantity] =
            (work_plan){.name = survey_quantity_names[quantity],
                        .count = survey_group_count(tasks),
                        .result_size = survey_group_size(tasks) * sizeof(survey_record),
                        .compute = survey_group_compute,
                        .cost = survey_group_seconds,
                        .context = tasks};
        plan.results[quantity] = self->made.of[quantity].records;
        bytes += (double)(tasks->count * sizeof(survey_record));
    }
    if (bytes == 0)
        return bad_input(error, "%s has no block with a node from a = %g to %g", options->config,
                         self->a_least, self->a_largest);
    describe(self, plan.description);
    if (strlen(plan.description) + 1 >= sizeof plan.description)
        return bad_input(error, "%s has too many blocks for one job", options->config);
    plan.memory_bytes = 3e7 + 4 * bytes;
    plan.file_bytes = 3e4 + bytes;
    return long_job_run(ranks, options, &plan, error);
}

static kerrnit_status run(const void *given, void *context, kerrnit_error *error) {
    settings values = {0};
    const kerrnit_status status = long_job_configure(context, given, keys, &values, build, error);
    for (survey_quantity quantity = 0; quantity < SURVEY_QUANTITIES; quantity++)
        free(values.tasks[quantity].tasks);
    survey_free(&values.made);
    survey_free(&values.earlier);
    return status;
}

const command survey_command = {
    .name = "survey",
    .summary = "compute the fluxes and the redshift over all spins",
    .description = "Computes the fluxes, the redshift and the fluxes linear in the secondary's "
                   "spin, on nested nodes in (a, p, e). Finished orbits are saved at once, and the "
                   "same command resumes, on any number of ranks.",
    .examples =
        "kerrnit-offline survey configs/survey.ini -o survey.h5 --dry-run\n"
        "mpirun -np 32 kerrnit-offline survey finer.ini --set survey.reuse=data/survey -o finer.h5",
    .groups = {{.fields = long_job_fields}},
    .config_keys = keys,
    .settings_size = sizeof(long_job_options),
    .run = run};
