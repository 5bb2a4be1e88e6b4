#include <math.h>

#include "common/cli/shared_options.h"
#include "common/defaults.h"
#include "offline/driver/commands.h"
#include "offline/fluxes/fluxes.h"
#include "offline/selfforce/selfforce.h"

typedef struct {
    kerrnit_orbit orbit;
    self_force_request request;
    bool invariants;
    const char *output;
} settings;

static kerrnit_status write_force(result *out, const self_force *force, int samples,
                                  kerrnit_error *error) {
    result_columns(out, "q_r,a_t,a_r,a_phi,error");
    for (int j = 0; j < samples; j++) {
        double a[4];
        self_force_at(force, j, samples, a);
        TRY(result_row(out, (double[]){2 * M_PI * j / samples, a[0], a[1], a[2], force->error},
                       error));
    }
    return KERRNIT_OK;
}

static kerrnit_status compute(const void *given, team members, result *out, kerrnit_error *error) {
    const settings *self = given;
    self_force_request request = self->request;
    request.a = self->orbit.a;
    request.p = self->orbit.p;
    request.e = self->orbit.e;
    request.team = members;
    if (self->invariants)
        request.points = 0;
    self_force force;
    TRY(self_force_converge(&request, &force, error));
    flux_result flux = {0};
    if (self->invariants)
        TRY(flux_sum(&(flux_request){request.a, request.p, request.e,
                                     fmax(1e-11, 1e-3 * request.tolerance), .team = members},
                     &flux, error));
    if (!out)
        return KERRNIT_OK;
    result_key(out, "gauge", "outgoing radiation gauge, no-string, asymptotically flat time");
    result_key_number(out, "l_max", force.l_max);
    result_key(out, "precision", force.extended ? "double-double" : "double");
    result_key_number(out, "modes", (double)force.modes);
    if (!self->invariants)
        return write_force(out, &force, request.points, error);
    result_key_number(out, "error", force.error);
    result_columns(out, "U1,U1_error,Edot_local,Ldot_local,Edot_flux,Ldot_flux");
    return result_row(out,
                      (double[]){force.U1, force.U1_error, force.Edot, force.Ldot,
                                 flux.Edot_inf + flux.Edot_H, flux.Ldot_inf + flux.Ldot_H},
                      error);
}

static kerrnit_status run(const void *given, void *context, kerrnit_error *error) {
    return job_compute_result(context, ((const settings *)given)->output, compute, given, error);
}

static const field fields[] = {
    {"tolerance", FIELD(settings, request.tolerance),
     .preset = PRESET(DEFAULT_SELF_FORCE_TOLERANCE), .range = "[1e-12, 0.1]", .value_name = "TOL",
     .help = "the largest error of a component, relative to its largest size on the orbit"},
    {"invariants", FIELD(settings, invariants),
     .help = "give the redshift U1 and the balance of E and L instead"},
    {"l-max", FIELD(settings, request.l_max), .range = "[12, 71]", .value_name = "L",
     .help = "fix the last l, which the tolerance otherwise sets"},
    {"precision", FIELD(settings, request.precision),
     CHOICES("automatic", "double", "double-double"), .preset = "automatic", .value_name = "KIND",
     .help = "the arithmetic"},
    {0}};

const command selfforce_command = {
    .name = "selfforce",
    .summary = "the gravitational self-force on one orbit",
    .description =
        "Computes the first-order self-force on an equatorial orbit in the outgoing radiation "
        "gauge: covariant, per unit mass ratio, at q_r = 2 pi j / N. It is built for "
        "|a| <= 0.9 and e <= 0.5, and does its best up to 0.99 and 0.8.",
    .examples = "mpirun -np 2 kerrnit-offline selfforce --a 0.9 --p 7.1 --e 0.48 --tolerance 1e-6\n"
                "kerrnit-offline selfforce --a 0 --p 10 --e 0.3 --invariants",
    .groups = {{spin_fields, offsetof(settings, orbit.a), NULL},
               {orbit_fields, offsetof(settings, orbit), NULL},
               {sample_fields, offsetof(settings, request.points), NULL},
               {.fields = fields},
               {output_fields, offsetof(settings, output), NULL}},
    .settings_size = sizeof(settings),
    .run = run};
