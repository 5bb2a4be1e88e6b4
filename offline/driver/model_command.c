/* `model`: ranks take orbits as they come free, each is saved at once, and rank 0 fits them. */
#include <stdio.h>

#include "common/build_info.h"
#include "offline/driver/commands.h"
#include "offline/driver/long_job.h"
#include "offline/model/fit.h"
#include "offline/model/records.h"

typedef struct {
    record_plan records;
    model_fit fit;
    int force_terms[AXES], hybrid_terms[AXES];
    const char *data_from;
    model_data data;
} settings;

#define RECORDS(member) FIELD(settings, records.member)
#define ORBITS(axis, member) RECORDS(orbit_nodes.axes[axis].member)

/* The records depend on the first keys. [fit] may change without losing a checkpoint. */
enum { RECORD_KEYS = 11 };

static const field keys[] = {
    {"model.a", ORBITS(AXIS_A, least), .required = true, .range = "[-0.99, 0.99]",
     .help = "the spin; negative is retrograde"},
    {"model.y_min", ORBITS(AXIS_Y, least), .preset = "0.2", .range = "[0.05, 0.999)",
     .help = "the least y = sqrt(p_sep(e) / p)"},
    {"model.y_max", ORBITS(AXIS_Y, largest), .preset = "0.998", .range = "(0.05, 0.9995]",
     .help = "the largest y"},
    {"model.e_max", ORBITS(AXIS_E, largest), .preset = "0.5", .range = "[0.01, 0.8]",
     .help = "the largest eccentricity"},
    {"orbits.n_y", ORBITS(AXIS_Y, nodes), .preset = "28", .range = "[2, 96]",
     .help = "self-force nodes in y"},
    {"orbits.n_e", ORBITS(AXIS_E, nodes), .preset = "13", .range = "[2, 24]",
     .help = "self-force nodes in e"},
    {"orbits.tolerance", RECORDS(tolerance), .preset = "1e-6", .range = "[1e-9, 0.01]",
     .help = "what each orbit aims at"},
    {"orbits.l_limit", RECORDS(l_limit), .preset = "43", .range = "[12, 71]",
     .help = "the largest l; an orbit that needs more keeps a larger error"},
    {"fluxes.n_y", RECORDS(flux_nodes.axes[AXIS_Y].nodes), .preset = "64", .range = "[2, 96]",
     .help = "flux nodes in y"},
    {"fluxes.n_e", RECORDS(flux_nodes.axes[AXIS_E].nodes), .preset = "32", .range = "[2, 96]",
     .help = "flux nodes in e"},
    {"fluxes.tolerance", RECORDS(flux_tolerance), .preset = "1e-11", .range = "[1e-12, 0.01]",
     .help = "of each flux"},
    {"fit.harmonics", FIELD(settings, fit.harmonics), .preset = "16", .range = "[2, 32]",
     .help = "terms in cos(kappa chi)"},
    {"fit.n_y", FIELD(settings, force_terms[AXIS_Y]), .range = "[2, 96]",
     .help = "the force's terms in y, if fewer than its nodes"},
    {"fit.n_e", FIELD(settings, force_terms[AXIS_E]), .range = "[2, 24]",
     .help = "the force's terms in e, likewise"},
    {"fit.flux_n_y", FIELD(settings, hybrid_terms[AXIS_Y]), .range = "[2, 96]",
     .help = "the hybrid's terms in y, likewise"},
    {"fit.flux_n_e", FIELD(settings, hybrid_terms[AXIS_E]), .range = "[2, 96]",
     .help = "the hybrid's terms in e; by default its nodes, up to 32"},
    {"fit.data_from", FIELD(settings, data_from),
     .help = "a model whose orbits and fluxes are fitted again, in place of computing them"},
    {0}};

/* In e. More slow every table down, and gain little. */
enum { USUAL_FLUX_TERMS = 32 };

static kerrnit_status resolve_terms(int terms[AXES], const node_grid *grid, kerrnit_error *error) {
    const int n_y = grid->axes[AXIS_Y].nodes, n_e = grid->axes[AXIS_E].nodes;
    terms[AXIS_Y] = terms[AXIS_Y] ? terms[AXIS_Y] : n_y;
    terms[AXIS_E] = terms[AXIS_E] ? terms[AXIS_E] : n_e;
    if (terms[AXIS_Y] <= n_y && terms[AXIS_E] <= n_e)
        return KERRNIT_OK;
    return bad_input(error, "[fit] asks for %d x %d terms, and there are only %d x %d nodes",
                     terms[AXIS_Y], terms[AXIS_E], n_y, n_e);
}

static kerrnit_status read_data(const char *path, const node_grid *wanted, model_data *data,
                                kerrnit_error *error) {
    TRY(model_file_read_data(path, data, error));
    const grid_axis *found = data->orbit_nodes.axes;
    if (grids_cover_the_same(&data->orbit_nodes, wanted))
        return KERRNIT_OK;
    return bad_input(error, "%s has a = %g, y from %g to %g and e_max = %g, and [model] must agree",
                     path, found[AXIS_A].least, found[AXIS_Y].least, found[AXIS_Y].largest,
                     found[AXIS_E].largest);
}

static kerrnit_status allocate_data(const record_plan *plan, model_data *data,
                                    kerrnit_error *error) {
    *data = (model_data){.orbit_nodes = plan->orbit_nodes, .flux_nodes = plan->orbit_nodes};
    for (int axis = AXIS_Y; axis <= AXIS_E; axis++)
        data->flux_nodes.axes[axis].nodes = plan->flux_nodes.axes[axis].nodes;
    snprintf(data->made_by, sizeof data->made_by, "kerrnit %s, commit %s", kerrnit_version(),
             build_commit);
    data->orbits = calloc(grid_size(&data->orbit_nodes), sizeof *data->orbits);
    data->fluxes = calloc(grid_size(&data->flux_nodes), sizeof *data->fluxes);
    return data->orbits && data->fluxes ? KERRNIT_OK : out_of_memory(error);
}

static kerrnit_status prepare(settings *self, model_data *data, kerrnit_error *error) {
    node_grid *grid = &self->records.orbit_nodes;
    const grid_axis y = grid->axes[AXIS_Y];
    if (!(y.least + 1e-3 <= y.largest))
        return bad_input(error,
                         "y_min = %g and y_max = %g are not a range: need y_min + 0.001 <= y_max",
                         y.least, y.largest);
    grid->axes[AXIS_A] = fixed_axis(grid->axes[AXIS_A].least);
    TRY(self->data_from ? read_data(self->data_from, grid, data, error)
                        : allocate_data(&self->records, data, error));
    self->records.orbit_nodes = data->orbit_nodes;
    self->records.flux_nodes = data->flux_nodes;
    TRY(resolve_terms(self->force_terms, &data->orbit_nodes, error));
    if (self->hybrid_terms[AXIS_E] == 0 && data->flux_nodes.axes[AXIS_E].nodes > USUAL_FLUX_TERMS)
        self->hybrid_terms[AXIS_E] = USUAL_FLUX_TERMS;
    return resolve_terms(self->hybrid_terms, &data->flux_nodes, error);
}

static kerrnit_status fit_and_write(job *ranks, const long_job_plan *plan, kerrnit_error *error) {
    settings *self = plan->context;
    const model_data *data = &self->data;
    size_t loose = 0;
    double worst = 0;
    for (size_t i = 0; i < grid_size(&data->orbit_nodes); i++) {
        loose += data->orbits[i].error > 2 * self->records.tolerance;
        worst = fmax(worst, data->orbits[i].error);
    }
    if (loose > 0)
        warn("%zu orbits missed orbits.tolerance, with errors up to %.2g; the file records each",
             loose, worst);
    char text[CHECKPOINT_DESCRIPTION_SIZE] = "";
    long_job_describe(keys, sizeof keys / sizeof *keys, self, text);
    TRY(fit_force(data, self->force_terms, &self->fit, error));
    TRY(fit_parity(&self->fit, error));
    TRY(fit_hybrid(data, self->hybrid_terms, &self->fit, error));
    return model_file_write(ranks->output.file.temporary, ranks->output.file.path, data, &self->fit,
                            text, error);
}

static kerrnit_status build(job *ranks, const long_job_options *options, void *values,
                            kerrnit_error *error) {
    settings *self = values;
    TRY(prepare(self, &self->data, error));
    const size_t fluxes = grid_size(&self->data.flux_nodes),
                 orbits = grid_size(&self->data.orbit_nodes);
    const double bytes = (double)(orbits * sizeof(orbit_record) + fluxes * sizeof(flux_record));
    long_job_plan plan = {
        .description = "job = model\n",
        .file_bytes = 3e4 + 1.3 * bytes,
        .memory_bytes = 3e7 + 2 * bytes,
        .stages = {{"fluxes", self->data_from ? 0 : fluxes, sizeof(flux_record),
                    flux_record_compute, flux_record_seconds, .context = &self->records},
                   {"orbits", self->data_from ? 0 : orbits, sizeof(orbit_record),
                    orbit_record_compute, orbit_record_seconds, .context = &self->records}},
        .results = {self->data.fluxes, self->data.orbits},
        .write = fit_and_write,
        .context = self};
    long_job_describe(keys, RECORD_KEYS, self, plan.description);
    return long_job_run(ranks, options, &plan, error);
}

static kerrnit_status run(const void *given, void *context, kerrnit_error *error) {
    settings values = {.records.orbit_nodes = blank_grid(IN_U, IN_STRETCHED_E)};
    const kerrnit_status status = long_job_configure(context, given, keys, &values, build, error);
    free(values.data.orbits);
    free(values.data.fluxes);
    model_fit_free(&values.fit);
    return status;
}

const command model_command = {
    .name = "model",
    .summary = "compute and fit the self-force for one spin",
    .description =
        "Computes the self-force and the fluxes on Chebyshev nodes in (y, e), and fits them. "
        "The result serves as a --force. Each finished orbit is saved at once, and the same "
        "command resumes, on any number of ranks.",
    .examples =
        "kerrnit-offline model configs/model-prograde.ini --set model.a=0.5 -o model.h5 --dry-run\n"
        "mpirun -np 32 kerrnit-offline model configs/model-prograde.ini --set model.a=0.5 -o "
        "model.h5",
    .groups = {{.fields = long_job_fields}},
    .config_keys = keys,
    .settings_size = sizeof(long_job_options),
    .run = run};
