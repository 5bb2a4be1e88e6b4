/* `tables`: ranks take blocks of rows as they come free, and then write one file together. */
#include <hdf5.h>
#include <mpi.h>

#include "common/cli/shared_options.h"
#include "common/defaults.h"
#include "common/formats/tile_file.h"
#include "common/text/words.h"
#include "offline/driver/commands.h"
#include "offline/driver/invariant_tables.h"
#include "offline/nit/builder.h"

typedef struct {
    force_options force;
    double a;
    kerrnit_tables_parameters table;
    invariant_settings invariant;
} settings;

#define INVARIANT(member) FIELD(settings, invariant.member)
#define TERMS_RANGE .preset = "0", .range = "[0, 257]"

/* The first keys are those of a force's tables, and the rest those of the invariant tables. */
enum { FORCE_KEYS = 9, REQUIRED_FORCE_KEYS = 2 };

static const field keys[] = {
    {"force.model", FIELD(settings, force.spec), .help = FORCE_SPEC_HELP},
    {"force.a", FIELD(settings, a), .range = "(-1, 1)", .help = "the spin; negative is retrograde"},
    {"force.part", FIELD(settings, force.part), .choices = part_names, .preset = "full",
     .help = "the part of the force to keep"},
    {"force.second_order", FIELD(settings, table.second_order),
     .help = "a file with an averaged second-order force, to add to F2"},
    {"grid.y_min", FIELD(settings, table.y_min), .preset = PRESET(DEFAULT_Y_MIN),
     .range = "[0.01, 0.9999)", .help = "the least y = sqrt(p_sep(e) / p)"},
    {"grid.y_max", FIELD(settings, table.y_max), .preset = PRESET(DEFAULT_Y_MAX),
     .range = "(0.01, 0.9999]", .help = "the largest y"},
    {"grid.n_y", FIELD(settings, table.n_y), .preset = PRESET(DEFAULT_N_Y), .range = "[4, 20000]",
     .help = "the number of rows"},
    {"grid.e_max", FIELD(settings, table.e_max), .preset = PRESET(DEFAULT_E_MAX),
     .range = "[0.01, 0.9]", .help = "the largest eccentricity"},
    {"grid.n_e", FIELD(settings, table.n_e), .preset = PRESET(DEFAULT_N_E), .range = "[4, 20000]",
     .help = "the number of columns"},
    {"survey.data", INVARIANT(survey),
     .help = "in place of [force] and [grid], for the invariant tables: a survey's file or folder, "
             "or the word shipped"},
    {"survey.a_terms", INVARIANT(terms[AXIS_A]), TERMS_RANGE,
     .help = "the most terms in the spin to keep in the survey's fit; 0 keeps all"},
    {"survey.u_terms", INVARIANT(terms[AXIS_Y]), TERMS_RANGE, .help = "the same in p"},
    {"survey.e_terms", INVARIANT(terms[AXIS_E]), TERMS_RANGE, .help = "the same in e"},
    {"survey.redshift_y", INVARIANT(redshift_y), .preset = PRESET(USUAL_REDSHIFT_Y),
     .range = "[0.9, 0.9999]",
     .help = "past this y, the terms that come from the redshift are continued"},
    {"knots.a", INVARIANT(marks[AXIS_A]),
     .help = "on a line for each, in rising order: a spin, the knots' spacing there in cbrt(1 - "
             "a), and perhaps the word seam"},
    {"knots.y", INVARIANT(marks[AXIS_Y]),
     .help = "the same in y, with the spacing in ln(p / p_sep - 1)"},
    {"knots.e", INVARIANT(marks[AXIS_E]), .help = "the same in e, from 0"},
    {"ripples.a", INVARIANT(ripple_marks[AXIS_A]),
     .help = "as knots.a, for a box in which finer knots hold the ripples of the fluxes"},
    {"ripples.y", INVARIANT(ripple_marks[AXIS_Y]), .help = "the same in y"},
    {"ripples.e", INVARIANT(ripple_marks[AXIS_E]), .help = "the same in e"},
    {"left_out.e", INVARIANT(left_out_e), .range = "(0, 1)",
     .help = "the tables leave out the orbits past this e"},
    {"left_out.y", INVARIANT(left_out_y), .range = "(0, 1)", .help = "that are also past this y"},
    {"poor_redshift.a", INVARIANT(poor_a), .preset = "-1", .range = "[-1, 1)",
     .help = "the next two hold only past this spin"},
    {"poor_redshift.e", INVARIANT(poor_e), .range = "(0, 1)",
     .help = "a run warns of a poor redshift past this e"},
    {"poor_redshift.y", INVARIANT(poor_y), .range = "(0, 1)", .help = "if it is also past this y"},
    {0}};

/* The first of these keys that has other than its preset, or NULL. */
static const field *first_changed(const field *first, const field *end, const settings *values) {
    settings presets = {0};
    fields_reset(keys, &presets);
    for (const field *key = first; key != end && key->name; key++) {
        const size_t size = key->type == FIELD_NUMBER ? sizeof(double)
                            : key->type == FIELD_TEXT
                                ? sizeof(char *)
                                : sizeof(int); /* a list starts with its count */
        if (memcmp((const char *)values + key->offset, (const char *)&presets + key->offset,
                   size) != 0)
            return key;
    }
    return NULL;
}

static kerrnit_status check_keys(const char *path, const settings *values, kerrnit_error *error) {
    const bool invariant = values->invariant.survey;
    const field *stray = invariant ? first_changed(keys, keys + FORCE_KEYS, values)
                                   : first_changed(keys + FORCE_KEYS, NULL, values);
    if (stray)
        return bad_input(error, "%s: %s has no use %s survey.data", path, stray->name,
                         invariant ? "with" : "without");
    for (const field *key = keys; !invariant && key < keys + REQUIRED_FORCE_KEYS; key++)
        if (!first_changed(key, key + 1, values))
            return bad_input(error, "%s lacks the key %s: %s", path, key->name, key->help);
    return KERRNIT_OK;
}

typedef struct {
    table_builder *builder;
    sheet layout;
} sheet_work;

static kerrnit_status compute_block(void *context, size_t block, void *values,
                                    kerrnit_error *error) {
    sheet_work *work = context;
    return table_builder_block(work->builder, work->layout.kind, block, values, error);
}

/* Rows near the separatrix take more samples. */
static double block_cost(const void *context, size_t block) {
    const sheet_work *work = context;
    return 1 + (double)block / (double)sheet_blocks(&work->layout);
}

/* A rank that fails goes on through the collective calls, so that none waits for it. */
static kerrnit_status write_sheet(const sheet *layout, work_store *store, size_t rounds,
                                  table_file *file, kerrnit_error *error) {
    kerrnit_status status = KERRNIT_OK;
    for (size_t round = 0; round < rounds; round++) {
        size_t block = 0;
        const void *values = NULL;
        if (status == KERRNIT_OK && round < work_store_count(store))
            status = work_store_get(store, round, &block, &values, error);
        tile_file_write(file, layout, block, status == KERRNIT_OK ? values : NULL);
    }
    return status;
}

static kerrnit_status write_table(job *ranks, const long_job_plan *plan, kerrnit_error *error) {
    const sheet_work *works = plan->context;
    size_t rounds[SHEET_COUNT];
    for (int kind = 0; kind < SHEET_COUNT; kind++) {
        rounds[kind] = work_store_count(plan->stores[kind]);
        TRY(job_maximum(ranks, &rounds[kind], error));
    }
    const table_file_sharing sharing = {H5Pcreate(H5P_FILE_ACCESS),
                                        H5Pcreate(H5P_DATASET_XFER),
                                        ranks->rank > 0,
                                        {long_job_abort, ranks}};
    H5Pset_fapl_mpio(sharing.access, MPI_COMM_WORLD, MPI_INFO_NULL);
    H5Pset_dxpl_mpio(sharing.transfer, H5FD_MPIO_COLLECTIVE);
    table_file *file = NULL;
    const atomic_file *output = &ranks->output.file;
    /* Parallel HDF5 does not survive a full disk, so the space is taken first. */
    TRY(long_job_reserve(ranks, error));
    TRY(job_agree(ranks, tile_file_create(output->temporary, output->path, sharing, &file, error),
                  error));
    TRY(long_job_reserve(ranks, error)); /* again, since creating the file has emptied it */
    tile_file_describe(file, table_builder_header(works->builder));
    kerrnit_status status = KERRNIT_OK;
    for (int kind = 0; kind < SHEET_COUNT; kind++)
        if (write_sheet(&works[kind].layout, plan->stores[kind], rounds[kind], file, error) !=
            KERRNIT_OK)
            status = KERRNIT_FAILED;
    const kerrnit_status closed = table_file_close(file, status == KERRNIT_OK ? error : NULL);
    H5Pclose(sharing.access);
    H5Pclose(sharing.transfer);
    return status == KERRNIT_OK ? closed : status;
}

static kerrnit_status tabulate(job *ranks, const long_job_options *options, const settings *values,
                               table_builder *builder, kerrnit_error *error) {
    static const char *const names[] = {"blocks", "transformation-blocks"};
    const table_header *header = table_builder_header(builder);
    sheet_work works[SHEET_COUNT];
    long_job_plan plan = {.description = "job = tables\n",
                          .file_bytes = 4e5,
                          .relative_costs = true,
                          .write = write_table,
                          .context = works};
    for (sheet_kind kind = 0; kind < SHEET_COUNT; kind++) {
        const sheet layout = sheet_of(header, kind);
        works[kind] = (sheet_work){builder, layout};
        plan.stages[kind] = (work_plan){
            names[kind], sheet_blocks(&layout),  sheet_block_bytes(&layout), compute_block,
            block_cost,  .context = &works[kind]};
        const double bytes = (double)(sheet_blocks(&layout) * sheet_block_bytes(&layout));
        plan.file_bytes += bytes * (layout.columns + layout.tile_columns) / layout.columns;
        plan.memory_bytes += fmin(bytes / ranks->ranks, WORK_STORE_BYTES);
    }
    long_job_describe(keys, FORCE_KEYS, values, plan.description);
    append(plan.description, sizeof plan.description, "force = %s\n", header->description);
    TRY(table_builder_fingerprint(builder, plan.description, sizeof plan.description, error));
    TRY(long_job_run(ranks, options, &plan, error));
    if (ranks->rank == 0 && header->interpolation_error > COARSE_TABLE_ERROR)
        warn("the grid is coarse: it interpolates to only %.1g; raise n_y or n_e",
             header->interpolation_error);
    return KERRNIT_OK;
}

static kerrnit_status build(job *ranks, const long_job_options *options, void *given,
                            kerrnit_error *error) {
    const settings *values = given;
    TRY(check_keys(options->config, values, error));
    if (values->invariant.survey)
        return invariant_tables_build(ranks, options, &values->invariant, error);
    kerrnit_force *force;
    TRY(kerrnit_force_open(values->force.spec, values->a, values->force.part, &force, error));
    table_builder *builder;
    kerrnit_status status =
        table_builder_open(force, &values->table, options->output, &builder, error);
    if (status == KERRNIT_OK)
        status = tabulate(ranks, options, values, builder, error);
    table_builder_destroy(builder);
    kerrnit_force_close(force);
    return status;
}

static kerrnit_status run(const void *given, void *context, kerrnit_error *error) {
    settings values = {.table.threads = 1}; /* the ranks share the work */
    return long_job_configure(context, given, keys, &values, build, error);
}

const command tables_command = {
    .name = "tables",
    .summary = "compute the NIT tables of a force, or the invariant tables of a survey",
    .description =
        "Averages a force on a grid in (y, e), and writes the tables that kerrnit reads. "
        "With survey.data, it makes the gauge-invariant tables for a range of spins instead. "
        "SIGTERM, SIGUSR1 or --wall-time saves the work and exits with 3; the same "
        "command then resumes, on any number of ranks.",
    .examples =
        "mpirun -np 2 kerrnit-offline tables configs/tables-prograde.ini -o table.h5\n"
        "kerrnit-offline tables configs/tables-analytic.ini --set force.a=-0.9 -o table.h5\n"
        "mpirun -np 2 kerrnit-offline tables configs/tables-invariant.ini -o invariant.h5",
    .groups = {{.fields = long_job_fields}},
    .config_keys = keys,
    .settings_size = sizeof(long_job_options),
    .run = run};
