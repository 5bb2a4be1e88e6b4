#include "common/cli/shared_options.h"
#include "common/defaults.h"
#include "offline/driver/commands.h"
#include "offline/redshift/redshift.h"

typedef struct {
    kerrnit_orbit orbit;
    double tolerance;
    const char *output;
} settings;

static kerrnit_status compute(const void *given, team members, result *out, kerrnit_error *error) {
    const settings *self = given;
    redshift_result found;
    TRY(redshift_converge(&(redshift_request){self->orbit.a, self->orbit.p, self->orbit.e,
                                              self->tolerance, .team = members},
                          &found, error));
    if (!out)
        return KERRNIT_OK;
    result_key_number(out, "l_max", found.l_max);
    result_key_number(out, "modes", (double)found.modes);
    result_columns(out, "U1,error");
    return result_row(out, (double[]){found.U1, found.error}, error);
}

static kerrnit_status run(const void *given, void *context, kerrnit_error *error) {
    return job_compute_result(context, ((const settings *)given)->output, compute, given, error);
}

static const field fields[] = {
    {"tolerance", FIELD(settings, tolerance), .preset = PRESET(DEFAULT_REDSHIFT_TOLERANCE),
     .range = "[1e-12, 0.1]", .value_name = "TOL", .help = "the largest relative error of U1"},
    {0}};

const command redshift_command = {.name = "redshift",
                                  .summary = "the self-force correction to an orbit's redshift",
                                  .description =
                                      "Gives U1, the correction per unit mass ratio to the mean "
                                      "dt/dtau at fixed frequencies, and an estimate of "
                                      "its absolute error. It needs only the metric on the orbit, "
                                      "so it is far quicker than selfforce --invariants.",
                                  .examples = "kerrnit-offline redshift --a 0.9 --p 7.7 --e 0.7",
                                  .groups = {{spin_fields, offsetof(settings, orbit.a), NULL},
                                             {orbit_fields, offsetof(settings, orbit), NULL},
                                             {.fields = fields},
                                             {output_fields, offsetof(settings, output), NULL}},
                                  .settings_size = sizeof(settings),
                                  .run = run};
