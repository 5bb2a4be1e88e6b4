/* The commands that describe one orbit: geodesic, force, coefficients and periapsis. */
#include <math.h>
#include <stdlib.h>

#include "common/cli/result.h"
#include "common/cli/shared_options.h"
#include "online/cli/commands.h"
#include "online/cli/table_options.h"

typedef struct {
    kerrnit_orbit orbit;
    force_options force;
    table_options tables;
    const char *output;
    int samples;
    double q_r;
} settings;

/* clang-format off */
#define SPIN {spin_fields, offsetof(settings, orbit.a), NULL}
#define ORBIT {orbit_fields, offsetof(settings, orbit), NULL}
#define TABLES {table_fields, offsetof(settings, tables), NULL}
#define OUTPUT {output_fields, offsetof(settings, output), NULL}
/* clang-format on */

static kerrnit_status run_geodesic(const void *given, void *context, kerrnit_error *error) {
    (void)context;
    const settings *self = given;
    kerrnit_geodesic g;
    TRY(kerrnit_geodesic_solve(self->orbit, &g, error));
    result *out;
    TRY(result_open(self->output, &out, error));
    result_columns(
        out, "E,L,Q,p_sep,upsilon_r,upsilon_z,upsilon_phi,upsilon_t,omega_r,omega_z,omega_phi");
    const double row[] = {g.E,         g.L,         g.Q,           g.p_sep,
                          g.upsilon_r, g.upsilon_z, g.upsilon_phi, g.upsilon_t,
                          g.omega_r,   g.omega_z,   g.omega_phi};
    return result_close(out, result_row(out, row, error), error);
}

static const field inclination_fields[] = {
    {"x", FIELD(settings, orbit.x), .preset = PRESET(DEFAULT_X0), .range = "[-1, 1]",
     .value_name = "X", .help = "the cosine of the inclination; negative is retrograde"},
    {0}};

const command geodesic_command = {
    .name = "geodesic",
    .summary = "an orbit's constants, separatrix and frequencies",
    .description = "Gives E, L, Q and p_sep of a bound Kerr geodesic, and its frequencies in Mino "
                   "time (upsilon) and in Boyer-Lindquist time (omega).",
    .examples = "kerrnit geodesic --a 0.9 --p 7.1 --e 0.48\n"
                "kerrnit geodesic --a 0.9 --p 8 --e 0.3 --x 0.6",
    .groups = {SPIN, ORBIT, {.fields = inclination_fields}, OUTPUT},
    .settings_size = sizeof(settings),
    .run = run_geodesic};

static kerrnit_status write_force(const settings *self, const kerrnit_force *force, double *q_r,
                                  kerrnit_acceleration *a, kerrnit_error *error) {
    TRY(refuse_outputs_onto_force(self->output, NULL, force, error));
    for (int j = 0; j < self->samples; j++)
        q_r[j] = 2 * M_PI * j / self->samples;
    TRY(kerrnit_force_sample(force, self->orbit.p, self->orbit.e, (size_t)self->samples, q_r, a,
                             error));
    result *out;
    TRY(result_open(self->output, &out, error));
    const kerrnit_force_info info = kerrnit_force_describe(force);
    result_force_keys(out, info.spec, info.description, info.part);
    result_columns(out, "q_r,a_t,a_r,a_phi");
    kerrnit_status status = KERRNIT_OK;
    for (int j = 0; status == KERRNIT_OK && j < self->samples; j++)
        status = result_row(out, (double[]){q_r[j], a[j].a_t, a[j].a_r, a[j].a_phi}, error);
    return result_close(out, status, error);
}

static kerrnit_status run_force(const void *given, void *context, kerrnit_error *error) {
    (void)context;
    const settings *self = given;
    kerrnit_force *force;
    TRY(kerrnit_force_open(self->force.spec, self->orbit.a, self->force.part, &force, error));
    double *q_r = calloc((size_t)self->samples, sizeof *q_r);
    kerrnit_acceleration *a = calloc((size_t)self->samples, sizeof *a);
    const kerrnit_status status =
        q_r && a ? write_force(self, force, q_r, a, error) : out_of_memory(error);
    free(q_r);
    free(a);
    kerrnit_force_close(force);
    return status;
}

const command force_command = {
    .name = "force",
    .summary = "a force around an equatorial orbit",
    .description =
        "Gives the covariant self-acceleration, per unit mass ratio, at q_r = 2 pi j / N.",
    .examples = "kerrnit force --force gsf --a 0.9 --p 7.1 --e 0.48 --samples 32",
    .groups = {{force_fields, offsetof(settings, force), NULL},
               SPIN,
               ORBIT,
               {sample_fields, offsetof(settings, samples), NULL},
               OUTPUT},
    .settings_size = sizeof(settings),
    .run = run_force};

/* Gives the coefficients at (p, e), or else rho at the radius p. */
static kerrnit_status write_from_tables(const settings *self, const kerrnit_tables *tables,
                                        bool wants_rho, kerrnit_error *error) {
    const kerrnit_term_choice choice = table_options_choice(&self->tables);
    const kerrnit_orbit orbit = {table_options_spin(&self->tables, tables), self->orbit.p,
                                 wants_rho ? 0 : self->orbit.e, 1};
    TRY(require_spin(tables, orbit.a, error));
    TRY(refuse_outputs_onto_data(self->output, NULL, self->tables.path, "invariant.h5", error));
    kerrnit_coefficients coefficients;
    double rho;
    TRY(wants_rho
            ? kerrnit_tables_periapsis(tables, orbit, choice, &rho, error)
            : kerrnit_tables_coefficients(tables, orbit, choice, self->q_r, &coefficients, error));
    const char *caution = kerrnit_tables_caution(tables, orbit);
    if (caution)
        warn("at this orbit %s", caution);
    result *out;
    TRY(result_open(self->output, &out, error));
    write_table_keys(out, tables);
    result_key_number(out, "a", orbit.a);
    write_choice_keys(out, tables, choice.chi2, choice.pn_order);
    if (!wants_rho)
        return result_close(out, result_coefficients(out, &coefficients, error), error);
    result_columns(out, "rho");
    return result_close(out, result_row(out, &rho, error), error);
}

static kerrnit_status run_on_tables(const settings *self, bool wants_rho, kerrnit_error *error) {
    kerrnit_tables *tables = NULL;
    kerrnit_status status = table_options_open(&self->tables, &tables, error);
    if (status == KERRNIT_OK)
        status = write_from_tables(self, tables, wants_rho, error);
    kerrnit_tables_close(tables);
    return status;
}

static kerrnit_status run_coefficients(const void *given, void *context, kerrnit_error *error) {
    (void)context;
    return run_on_tables(given, false, error);
}

const command coefficients_command = {
    .name = "coefficients",
    .summary = "the terms of the averaged equations, from a table",
    .description = "Interpolates the terms of the averaged equations, in Mino time and per unit "
                   "mass ratio, with the transformation Y and the mean dE/dt and dL/dt.",
    .examples = "kerrnit coefficients --a 0.7 --p 8 --e 0.6\n"
                "kerrnit coefficients --tables table.h5 --p 7.1 --e 0.48",
    .groups = {TABLES, ORBIT, {phase_fields, offsetof(settings, q_r), NULL}, OUTPUT},
    .settings_size = sizeof(settings),
    .run = run_coefficients};

static kerrnit_status run_periapsis(const void *given, void *context, kerrnit_error *error) {
    (void)context;
    return run_on_tables(given, true, error);
}

static const field radius_fields[] = {{"r", FIELD(settings, orbit.p), .required = true,
                                       .value_name = "R", .help = "the circular geodesic's radius"},
                                      {0}};

const command periapsis_command = {
    .name = "periapsis",
    .summary = "the self-force correction to the periapsis advance",
    .description =
        "Gives rho, the correction per unit mass ratio to (Omega_r / Omega_phi)^2 in the "
        "circular limit, at fixed (M + mu) Omega_phi and in asymptotically flat time.",
    .examples = "kerrnit periapsis --a 0.7 --r 10\n"
                "kerrnit periapsis --tables table.h5 --r 10",
    .groups = {TABLES, {.fields = radius_fields}, OUTPUT},
    .settings_size = sizeof(settings),
    .run = run_periapsis};
