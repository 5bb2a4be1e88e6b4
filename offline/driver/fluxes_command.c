#include "common/cli/result.h"
#include "common/cli/shared_options.h"
#include "common/text/number.h"
#include "offline/driver/commands.h"
#include "offline/fluxes/fluxes.h"

typedef struct {
    kerrnit_orbit orbit;
    double tolerance;
    const char *mode, *output;
} settings;

static kerrnit_status compute(const settings *self, const job *ranks, flux_result *fluxes,
                              kerrnit_error *error) {
    const kerrnit_orbit orbit = self->orbit;
    if (!self->mode)
        return flux_sum(
            &(flux_request){orbit.a, orbit.p, orbit.e, self->tolerance, .team = job_team(ranks)},
            fluxes, error);
    int mode[3];
    if (integers_parse(self->mode, 3, mode, error) != KERRNIT_OK) {
        error_add_context(error, "--mode");
        return KERRNIT_BAD_INPUT;
    }
    TRY(flux_of_mode(orbit.a, orbit.p, orbit.e, mode[0], mode[1], mode[2], fluxes, error));
    if (ranks->rank == 0 && fluxes->error > self->tolerance)
        warn("this mode's source cancels to near rounding, so its relative error is %.1g; a flux "
             "that is lost in rounding is given as 0",
             fluxes->error);
    return KERRNIT_OK;
}

static kerrnit_status run(const void *given, void *context, kerrnit_error *error) {
    const settings *self = given;
    result *out;
    TRY(job_open_result(context, self->output, &out, error));
    flux_result f;
    kerrnit_status status = compute(self, context, &f, error);
    if (!out)
        return status;
    result_columns(out, "Edot_inf,Edot_H,Ldot_inf,Ldot_H,error,modes");
    if (status == KERRNIT_OK)
        status = result_row(
            out, (double[]){f.Edot_inf, f.Edot_H, f.Ldot_inf, f.Ldot_H, f.error, (double)f.modes},
            error);
    return result_close(out, status, error);
}

static const field fields[] = {{"tolerance", FIELD(settings, tolerance), .preset = "1e-9",
                                .range = "[1e-13, 0.1]", .value_name = "TOL",
                                .help = "the largest relative error of the four fluxes"},
                               {"mode", FIELD(settings, mode), .value_name = "L,M,N",
                                .help = "only this mode, without its mirror image"},
                               {0}};

const command fluxes_command = {
    .name = "fluxes",
    .summary = "an orbit's gravitational-wave fluxes",
    .description =
        "Sums Teukolsky modes for the fluxes of energy and angular momentum to infinity and "
        "into the horizon, per mass ratio squared and positive when carried away. It "
        "takes |a| <= 0.99 and e <= 0.8.",
    .examples = "mpirun -np 2 kerrnit-offline fluxes --a 0.9 --p 7.1 --e 0.48 --tolerance 1e-10\n"
                "kerrnit-offline fluxes --a 0.9 --p 3.375 --e 0.5 --mode 2,2,0",
    .groups = {{spin_fields, offsetof(settings, orbit.a), NULL},
               {orbit_fields, offsetof(settings, orbit), NULL},
               {.fields = fields},
               {output_fields, offsetof(settings, output), NULL}},
    .settings_size = sizeof(settings),
    .run = run};
