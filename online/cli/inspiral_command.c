#include <math.h>

#include "common/cli/shared_options.h"
#include "online/cli/batch.h"
#include "online/cli/commands.h"
#include "online/cli/plot.h"

enum { BLOCK = 256 };

typedef struct {
    run_options run;
    time_value dt;
    double dlambda;
    bool worldline;
    batch_options batch;
    const char *output, *plot;
} settings;

typedef struct {
    const settings *settings;
    kerrnit_inspiral *run;
    kerrnit_clock clock;
    double spacing, a;
    bool inclined;
    result *out;
    plot *figure;
} writer;

static kerrnit_status write_row(const writer *self, const kerrnit_state *s, const kerrnit_point *at,
                                kerrnit_error *error) {
    const bool mino = self->clock == KERRNIT_MINO_TIME;
    plot_add_separatrix(self->figure, self->a, self->settings->worldline ? at->x : s->x);
    if (self->settings->worldline) {
        plot_points(self->figure, 0, 1, &at->p, &at->e);
        for (int panel = 1; panel < PLOT_PANELS; panel++)
            plot_points(self->figure, panel, 1, &at->t, &at->r);
        return result_row(self->out,
                          (double[]){at->t, at->r, at->z, at->phi, at->p, at->e, at->x,
                                     mino ? s->lambda : 0, at->q_r},
                          error);
    }
    plot_points(self->figure, 0, 1, &s->p, &s->e);
    plot_points(self->figure, 1, 1, &s->t, &s->p);
    plot_points(self->figure, 2, 1, &s->t, &s->Phi_phi);
    plot_points(self->figure, 3, 1, &s->t, &s->qr_drift);
    double row[] = {s->t,         s->p,        s->e, s->Phi_r, s->Phi_phi, s->omega_r,
                    s->omega_phi, s->qr_drift, s->x, s->Phi_z, s->lambda,  s->q_r};
    if (!self->inclined) {
        row[8] = s->lambda;
        row[9] = s->q_r;
    }
    return result_row(self->out, row, error);
}

static void add_columns_and_panels(const writer *self) {
    const bool worldline = self->settings->worldline;
    result_columns(self->out, worldline ? "t,r,z,phi,p,e,x"
                                        : "t,p,e,Phi_r,Phi_phi,omega_r,omega_phi,qr_drift");
    if (self->inclined && !worldline)
        result_columns(self->out, "x,Phi_z");
    if (self->clock == KERRNIT_MINO_TIME)
        result_columns(self->out, "lambda,q_r");
    const char *const p = "semi-latus rectum p [M]", *const r = "radius r [M]";
    const plot_panel track = {p, "eccentricity e", PLOT_WHOLE};
    const plot_panel panels[2][PLOT_PANELS] = {
        {track,
         {NULL, p, PLOT_WHOLE},
         {NULL, "azimuthal phase Phi_phi [rad]", PLOT_WHOLE},
         {NULL, "radial phase added by the self-force [rad]", PLOT_WHOLE}},
        {track, {NULL, r, PLOT_WHOLE}, {NULL, r, PLOT_START}, {NULL, r, PLOT_END}}};
    plot_set_panels(self->figure, panels[worldline]);
}

static kerrnit_status write_rows(const writer *self, const run_setup *setup, kerrnit_error *error) {
    write_start_keys(self->out, setup, self->run);
    add_columns_and_panels(self);
    const bool worldline = self->settings->worldline;
    kerrnit_state states[BLOCK];
    kerrnit_point points[BLOCK];
    for (size_t count = BLOCK; count == BLOCK;) {
        TRY(kerrnit_inspiral_read(self->run, self->clock, self->spacing, BLOCK,
                                  !worldline || self->clock == KERRNIT_MINO_TIME ? states : NULL,
                                  worldline ? points : NULL, &count, error));
        for (size_t row = 0; row < count; row++)
            TRY(write_row(self, &states[row], &points[row], error));
    }
    write_end_keys(self->out, self->run);
    return KERRNIT_OK;
}

static kerrnit_status write_run(writer *self, const run_setup *setup, kerrnit_error *error) {
    self->a = kerrnit_inspiral_describe(self->run).a;
    self->inclined = kerrnit_inspiral_describe(self->run).inclined;
    if (self->spacing > 0)
        TRY(check_row_count(self->run, self->clock, self->spacing, error));
    TRY(plot_open(self->settings->plot, setup->mass, &self->figure, error));
    kerrnit_status status = result_open(self->settings->output, &self->out, error);
    if (status == KERRNIT_OK)
        status = result_close(self->out, write_rows(self, setup, error), error);
    char title[256];
    describe_run(setup, self->run, title, sizeof title);
    return plot_close(self->figure, title, status, error);
}

static kerrnit_status run_one(const settings *given, run_setup *setup, kerrnit_error *error) {
    writer self = {.settings = given,
                   .clock = isnan(given->dlambda) ? KERRNIT_TIME : KERRNIT_MINO_TIME};
    TRY(run_setup_for_one(&given->run, "inspiral", setup, error));
    if (!isnan(given->dt.value) && !isnan(given->dlambda))
        return bad_input(error, "give --dt or --dlambda, not both");
    if (given->batch.piece)
        return bad_input(error, "--piece needs --batch");
    TRY(time_in_M(given->dt, setup->mass, &self.spacing, error));
    self.spacing = fmax(fmax(self.spacing, given->dlambda), 0); /* fmax drops NaN */
    TRY(kerrnit_inspiral_open(&setup->parameters, &self.run, error));
    const kerrnit_status status = write_run(&self, setup, error);
    kerrnit_inspiral_close(self.run);
    return status;
}

static kerrnit_status run_many(const settings *given, run_setup *setup, kerrnit_error *error) {
    const kerrnit_inspiral_parameters *run = &setup->parameters;
    if (!isnan(fmax(fmax(run->p0, run->e0), run->mass_ratio)) ||
        !isnan(fmax(run->omega_r0, run->omega_phi0)))
        return bad_input(error,
                         "--batch takes p0, e0 and mass_ratio from its file, and no frequencies");
    if (given->worldline || given->plot || !isnan(fmax(given->dt.value, given->dlambda)))
        return bad_input(error, "--batch gives only each run's end: it takes no --worldline, --dt, "
                                "--dlambda or --plot");
    return batch_run(&given->run, setup, &given->batch, given->output, error);
}

static kerrnit_status run(const void *given, void *context, kerrnit_error *error) {
    (void)context;
    const settings *self = given;
    run_setup setup;
    kerrnit_status status = run_setup_open(&self->run, &setup, error);
    if (status == KERRNIT_OK)
        status = refuse_outputs_onto_sources(self->output, self->plot, &self->run, &setup, error);
    if (status == KERRNIT_OK)
        status = (self->batch.path ? run_many : run_one)(self, &setup, error);
    run_setup_close(&setup);
    return status;
}

static const field row_fields[] = {
    {"dt", FIELD(settings, dt), .range = "(0, inf)", .value_name = "D",
     .help = "rows at t = 0, D, 2D, ... and at the end, in place of the solver's steps"},
    {"dlambda", FIELD(settings, dlambda), .range = "(0, inf)", .value_name = "D",
     .help = "the same in Mino time, with the columns lambda and q_r"},
    {"worldline", FIELD(settings, worldline),
     .help = "give the true position and osculating elements"},
    {"batch", FIELD(settings, batch.path), .value_name = "FILE",
     .help = "one run for each row of a table with p0, e0, mass_ratio, and optionally a, chi2, "
             "mass, duration, e_final, qr0, phi0, Phi_r0, Phi_phi0, t_end"},
    {"threads", FIELD(settings, batch.threads), .preset = "1", .range = "[0, 1024]",
     .value_name = "N", .help = "for --batch; 0 uses every core"},
    {"piece", FIELD(settings, batch.piece), .value_name = "K,N",
     .help = "for --batch: cut its rows into N pieces, and run only the K-th"},
    {0}};

const command inspiral_command = {
    .name = "inspiral",
    .summary = "evolve an orbit",
    .description =
        "Evolves an orbit up to the last stable one. The nit and adiabatic methods solve averaged "
        "equations: those of the gauge-invariant model at the spin --a, or those of --tables. The "
        "osculating method follows every orbit under a --force.\nThe line '# stop=' says why the "
        "run ended: t_end, p_end, separatrix, domain or breakdown. Times in the result are in M.",
    .examples =
        "kerrnit inspiral --a 0.7 --p0 8 --e0 0.6 --mass-ratio 1e-5\n"
        "kerrnit inspiral --a 0.9 --e-final 0.1 --duration 2yr --mass 1e6 --mass-ratio 1e-5\n"
        "kerrnit inspiral --tables table.h5 --p0 7.1 --e0 0.48 --mass-ratio 1e-5\n"
        "kerrnit inspiral --force gsf --a 0.9 --p0 7.1 --e0 0.48 --mass-ratio 1e-3 --worldline\n"
        "kerrnit inspiral --batch starts.csv --threads 0 -o ends.h5",
    .groups = {RUN_OPTION_GROUPS(offsetof(settings, run)),
               {row_fields, 0, "The result"},
               {output_fields, offsetof(settings, output), NULL},
               {plot_fields, offsetof(settings, plot), NULL}},
    .settings_size = sizeof(settings),
    .run = run};
