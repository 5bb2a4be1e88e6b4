#include "common/cli/result.h"
#include "common/cli/shared_options.h"
#include "common/force/force.h"
#include "offline/driver/commands.h"

typedef struct {
    force_options force;
    kerrnit_orbit orbit;
    double q_r;
    const char *output;
} settings;

static kerrnit_status write_coefficients(const settings *self, const kerrnit_force *force,
                                         kerrnit_error *error) {
    TRY(refuse_outputs_onto_force(self->output, NULL, force, error));
    kerrnit_coefficients coefficients;
    TRY(kerrnit_force_coefficients(force, self->orbit.p, self->orbit.e, self->q_r, &coefficients,
                                   error));
    result *out;
    TRY(result_open(self->output, &out, error));
    result_force_keys(out, force->info.spec, force->info.description, force->info.part);
    result_key_number(out, "a", force->info.a);
    return result_close(out, result_coefficients(out, &coefficients, error), error);
}

static kerrnit_status run(const void *given, void *context, kerrnit_error *error) {
    const settings *self = given;
    if (((job *)context)->rank != 0)
        return KERRNIT_OK;
    kerrnit_force *force;
    TRY(kerrnit_force_open(self->force.spec, self->orbit.a, self->force.part, &force, error));
    const kerrnit_status status = write_coefficients(self, force, error);
    kerrnit_force_close(force);
    return status;
}

const command coefficients_command = {
    .name = "coefficients",
    .summary = "the terms of the averaged equations, without a table",
    .description = "Computes the columns of 'kerrnit coefficients' straight from a force.",
    .examples = "kerrnit-offline coefficients --force analytic --a 0.9 --p 7.1 --e 0.48",
    .groups = {{force_fields, offsetof(settings, force), NULL},
               {spin_fields, offsetof(settings, orbit.a), NULL},
               {orbit_fields, offsetof(settings, orbit), NULL},
               {phase_fields, offsetof(settings, q_r), NULL},
               {output_fields, offsetof(settings, output), NULL}},
    .settings_size = sizeof(settings),
    .run = run};
