/* The commands that solve one orbit to a tolerance, on all ranks, and write one result. */
#include <stdlib.h>

#include "common/cli/result.h"
#include "common/cli/shared_options.h"
#include "common/text/number.h"
#include "offline/driver/commands.h"
#include "offline/fluxes/fluxes.h"
#include "offline/fluxes/resonance.h"
#include "offline/redshift/redshift.h"
#include "offline/selfforce/selfforce.h"
#include "offline/spin/shifts.h"
#include "offline/strain/strain.h"

typedef struct {
    solver_request request;
    const char *mode, *ratio, *output;
    bool has_x; /* whether it was given, which adds the columns of an inclined orbit */
    self_force_options force;
    bool invariants;
} settings;

/* Runs on every rank, and writes to `out` on the one that has it. */
typedef kerrnit_status command_work(const settings *self, result *out, kerrnit_error *error);

static kerrnit_status run(settings self, job *ranks, command_work *work, bool takes_x,
                          kerrnit_error *error) {
    result *out = NULL;
    TRY(job_agree(ranks, ranks->rank == 0 ? result_open(self.output, &out, error) : KERRNIT_OK,
                  error));
    self.has_x = takes_x && !isnan(self.request.orbit.x);
    self.request.orbit.x = self.has_x ? self.request.orbit.x : 1;
    self.request.team = job_team(ranks);
    const kerrnit_status status = work(&self, out, error);
    return out ? result_close(out, status, error) : status;
}

/* Defines NAME_command, which calls NAME_work. The other arguments give its options and help. */
#define ORBIT_COMMAND(NAME, takes_x, ...)                                                          \
    static kerrnit_status run_##NAME(const void *given, void *ranks, kerrnit_error *error) {       \
        return run(*(const settings *)given, ranks, NAME##_work, takes_x, error);                  \
    }                                                                                              \
    const command NAME##_command = {#NAME, __VA_ARGS__, .settings_size = sizeof(settings),         \
                                    .run = run_##NAME}

#define OPTIONS(...)                                                                               \
    .groups = {{spin_fields, offsetof(settings, request.orbit.a), NULL},                           \
               {orbit_fields, offsetof(settings, request.orbit), NULL},                            \
               __VA_ARGS__,                                                                        \
               {output_fields, offsetof(settings, output), NULL}}

#define TOLERANCE_FIELD(usual, least, meaning)                                                     \
    {                                                                                              \
        "tolerance", FIELD(settings, request.tolerance),                                           \
            .preset = PRESET(usual),                                                               \
            .range = "[" PRESET(least) ", " PRESET(LOOSEST_TOLERANCE) "]", .value_name = "TOL",    \
            .help = (meaning)                                                                      \
    }

static const field x_fields[] = {
    {"x", FIELD(settings, request.orbit.x), .range = "[-1, 1]", .value_name = "X",
     .help = "the cosine of the inclination, with the sign of L; without it, 1"},
    {0}};

/* L,M,K,N, or L,M,N for k = 0. */
static kerrnit_status parse_mode(const char *text, int *l, harmonic *index, kerrnit_error *error) {
    int numbers[4];
    if (integers_parse(text, 4, numbers, NULL) == KERRNIT_OK)
        *index = (harmonic){numbers[1], numbers[2], numbers[3]};
    else if (integers_parse(text, 3, numbers, NULL) == KERRNIT_OK)
        *index = (harmonic){numbers[1], 0, numbers[2]};
    else
        return bad_input(error, "--mode: '%.40s' is not the whole numbers L,M,K,N or L,M,N", text);
    *l = numbers[0];
    return KERRNIT_OK;
}

/* ---- fluxes ---- */

static kerrnit_status fluxes_work(const settings *self, result *out, kerrnit_error *error) {
    flux_result f;
    if (self->mode) {
        int l;
        harmonic index;
        TRY(parse_mode(self->mode, &l, &index, error));
        TRY(flux_of_mode(self->request.orbit, l, index, &f, error));
    } else {
        TRY(flux_sum(&self->request, (flux_options){0}, &f, error));
    }
    if (!out)
        return KERRNIT_OK;
    if (f.error > self->request.tolerance)
        warn("this mode's source cancels to near rounding, so its relative error is %.1g; a flux "
             "that is lost in rounding is given as 0",
             f.error);
    result_columns(out, "Edot_inf,Edot_H,Ldot_inf,Ldot_H,error,modes");
    if (self->has_x)
        result_columns(out, "Qdot_inf,Qdot_H");
    return result_row(out,
                      (double[]){f.Edot_inf, f.Edot_H, f.Ldot_inf, f.Ldot_H, f.error,
                                 (double)f.modes, f.Qdot_inf, f.Qdot_H},
                      error);
}

static const field fluxes_fields[] = {TOLERANCE_FIELD(DEFAULT_FLUX_TOLERANCE, FLUX_MIN_TOLERANCE,
                                                      "the largest relative error of each flux"),
                                      {"mode", FIELD(settings, mode), .value_name = "L,M,[K,]N",
                                       .help = "only this mode, without its mirror image"},
                                      {0}};

ORBIT_COMMAND(
    fluxes, true, OPTIONS({.fields = x_fields}, {.fields = fluxes_fields}),
    .summary = "an orbit's gravitational-wave fluxes",
    .description =
        "Sums Teukolsky modes for the fluxes of energy and angular momentum to infinity and into "
        "the horizon, per mass ratio squared and positive when carried away. With --x it adds the "
        "losses of Carter's constant Q. It takes |a| <= 0.999 and e <= 0.96.",
    .examples = "mpirun -np 2 kerrnit-offline fluxes --a 0.9 --p 7.1 --e 0.48 --tolerance 1e-10\n"
                "kerrnit-offline fluxes --a 0.9 --p 6 --e 0.5 --x 0.5\n"
                "kerrnit-offline fluxes --a 0.9 --p 3.375 --e 0.5 --mode 2,2,0");

/* ---- amplitudes ---- */

static kerrnit_status write_amplitudes(result *out, bool has_k, const kerrnit_amplitude *list,
                                       size_t count, kerrnit_error *error) {
    if (!out)
        return KERRNIT_OK;
    result_columns(out, has_k ? "l,m,n,re,im,k" : "l,m,n,re,im");
    for (const kerrnit_amplitude *one = list; one < list + count; one++)
        TRY(result_row(out, (double[]){one->l, one->m, one->n, one->re, one->im, one->k}, error));
    return KERRNIT_OK;
}

static kerrnit_status amplitudes_work(const settings *self, result *out, kerrnit_error *error) {
    if (self->mode) {
        int l;
        harmonic index;
        TRY(parse_mode(self->mode, &l, &index, error));
        kerrnit_amplitude one = {.l = l, .m = index.m, .n = index.n, .k = index.k};
        TRY(strain_amplitude(&self->request, &one, error));
        return write_amplitudes(out, self->has_x || one.k != 0, &one, 1, error);
    }
    kerrnit_amplitude *list;
    size_t count;
    TRY(strain_amplitudes(&self->request, STRAIN_FINE, &list, &count, error));
    const kerrnit_status status = write_amplitudes(out, self->has_x, list, count, error);
    free(list);
    return status;
}

static const field amplitudes_fields[] = {
    TOLERANCE_FIELD(
        DEFAULT_AMPLITUDE_TOLERANCE, TIGHTEST_TOLERANCE,
        "the least amplitude to list, over the largest; with --mode, its relative error"),
    {"mode", FIELD(settings, mode), .value_name = "L,M,[K,]N",
     .help = "only this mode, of either sign of m"},
    {0}};

ORBIT_COMMAND(
    amplitudes, true, OPTIONS({.fields = x_fields}, {.fields = amplitudes_fields}),
    .summary = "an orbit's strain amplitudes",
    .description =
        "Gives the A_lmkn of h_plus - i h_cross = (mu/D) sum A_lmkn Y_lm exp(-i (m Phi_phi + k "
        "Phi_z + n Phi_r)), in spherical harmonics of spin weight -2. It lists those whose first "
        "index of m, k and n that is not 0 is positive; the rest are A_l,-m,-k,-n = (-1)^(l+k) "
        "conj(A_lmkn). Without --x, k is 0. It takes |a| <= 0.999 and e <= 0.96.",
    .examples = "kerrnit-offline amplitudes --a 0.9 --p 7.1 --e 0.48 --tolerance 1e-4\n"
                "kerrnit-offline amplitudes --a 0.9 --p 6 --e 0.5 --x 0.5 --mode 2,1,1,2");

/* ---- resonance ---- */

static kerrnit_status resonance_work(const settings *self, result *out, kerrnit_error *error) {
    kerrnit_resonance r;
    TRY(resonance_sum(&self->request, self->ratio, &r, error));
    if (!out)
        return KERRNIT_OK;
    result_columns(out, "p,Edot,Ldot,Qdot,Edot_cos1,Ldot_cos1,Qdot_cos1,error");
    return result_row(
        out,
        (double[]){r.p, r.Edot, r.Ldot, r.Qdot, r.Edot_cos1, r.Ldot_cos1, r.Qdot_cos1, r.error},
        error);
}

static const field resonance_fields[] = {
    {"e", FIELD(settings, request.orbit.e), .required = true, .range = "[0, 1)", .value_name = "E",
     .help = "the eccentricity"},
    {"x", FIELD(settings, request.orbit.x), .required = true, .range = "[-1, 1]", .value_name = "X",
     .help = "the cosine of the inclination, with the sign of L"},
    {"ratio", FIELD(settings, ratio), .required = true, .value_name = "N:K",
     .help = "Omega_z : Omega_r, such as 3:2"},
    TOLERANCE_FIELD(DEFAULT_FLUX_TOLERANCE, TIGHTEST_TOLERANCE,
                    "the largest error of a term, over the mean loss of its kind"),
    {0}};

ORBIT_COMMAND(
    resonance, true,
    .groups = {{spin_fields, offsetof(settings, request.orbit.a), NULL},
               {.fields = resonance_fields},
               {output_fields, offsetof(settings, output), NULL}},
    .summary = "the losses on a resonance of the polar and radial motions",
    .description =
        "Finds the p at which Omega_z : Omega_r is the ratio, and the losses of E, L and Q there. "
        "Each is its mean plus its cos1 term times cos(k Phi_z - n Phi_r), where n : k is the "
        "ratio with the least even k. It takes |a| <= 0.999 and e <= 0.96.",
    .examples = "kerrnit-offline resonance --a 0.9 --e 0.5 --x 0.5 --ratio 3:2");

/* ---- redshift ---- */

static kerrnit_status redshift_work(const settings *self, result *out, kerrnit_error *error) {
    redshift_result found;
    TRY(redshift_converge(&self->request, &found, error));
    if (!out)
        return KERRNIT_OK;
    result_key_number(out, "l_max", found.l_max);
    result_key_number(out, "modes", (double)found.modes);
    result_columns(out, "U1,error");
    return result_row(out, (double[]){found.U1, found.error}, error);
}

static const field redshift_fields[] = {TOLERANCE_FIELD(DEFAULT_REDSHIFT_TOLERANCE,
                                                        TIGHTEST_TOLERANCE,
                                                        "the largest relative error of U1"),
                                        {0}};

ORBIT_COMMAND(redshift, false, OPTIONS({.fields = redshift_fields}),
              .summary = "the self-force correction to an orbit's redshift",
              .description =
                  "Gives U1, the correction per unit mass ratio to the mean dt/dtau at fixed "
                  "frequencies, and an estimate of its absolute error. It needs only the metric "
                  "on the orbit, so it is far quicker than selfforce --invariants.",
              .examples = "kerrnit-offline redshift --a 0.9 --p 7.7 --e 0.7");

/* ---- spin ---- */

static kerrnit_status spin_work(const settings *self, result *out, kerrnit_error *error) {
    flux_result f;
    TRY(spin_flux_sum(&self->request, (flux_options){0}, &f, error));
    if (!out)
        return KERRNIT_OK;
    equatorial_orbit orbit;
    equatorial_orbit_of(self->request.orbit, &orbit);
    const spin_shifts s = spin_shifts_of(&orbit);
    const spin_frequencies w = spin_frequencies_of(&orbit, &s);
    result_columns(
        out,
        "beta,zeta,d_E,d_J,d_J_r,H_s,d_upsilon_r,d_upsilon_t,d_upsilon_phi,d_omega_r,d_omega_phi");
    result_columns(out, "d_Edot_inf,d_Edot_H,d_Ldot_inf,d_Ldot_H,d_Edot_radial,error");
    return result_row(out,
                      (double[]){s.beta.v, s.zeta.v, s.d_E.v, s.d_L_total.v, w.d_J_r, w.H_s,
                                 w.d_upsilon_r, w.d_upsilon_t, w.d_upsilon_phi, w.d_omega_r,
                                 w.d_omega_phi, f.Edot_inf, f.Edot_H, f.Ldot_inf, f.Ldot_H,
                                 f.Edot_radial, f.error},
                      error);
}

static const field secondary_spin_fields[] = {
    TOLERANCE_FIELD(DEFAULT_SPIN_FLUX_TOLERANCE, SPIN_FLUX_MIN_TOLERANCE,
                    "the largest error of a flux's shift, over p^(-3/2) times the total flux"),
    {0}};

ORBIT_COMMAND(spin, false, OPTIONS({.fields = secondary_spin_fields}),
              .summary = "how the secondary's spin shifts an orbit and its fluxes",
              .description = "Gives the factors of sigma = (mass ratio) chi2 in the constants, "
                             "frequencies and fluxes of the orbit (p, e), for a secondary whose "
                             "spin chi2 is along the orbit's angular momentum.",
              .examples = "kerrnit-offline spin --a 0.9 --p 7.1 --e 0.48");

/* ---- selfforce ---- */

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

static kerrnit_status selfforce_work(const settings *self, result *out, kerrnit_error *error) {
    self_force_options options = self->force;
    if (self->invariants && options.points != DEFAULT_FORCE_SAMPLES)
        return bad_input(error, "--samples does not apply to --invariants, which are means");
    options.points = self->invariants ? 0 : options.points;
    self_force force;
    TRY(self_force_converge(&self->request, options, &force, error));
    solver_request finer = self->request;
    finer.tolerance = fmax(1e-11, 1e-3 * finer.tolerance);
    flux_result flux = {0};
    if (self->invariants)
        TRY(flux_sum(&finer, (flux_options){0}, &flux, error));
    if (!out)
        return KERRNIT_OK;
    result_key(out, "gauge", "outgoing radiation gauge, no-string, asymptotically flat time");
    result_key_number(out, "l_max", force.l_max);
    result_key(out, "precision", force.extended ? "double-double" : "double");
    result_key_number(out, "modes", (double)force.modes);
    if (!self->invariants)
        return write_force(out, &force, options.points, error);
    result_key_number(out, "error", force.error);
    result_columns(out, "U1,U1_error,Edot_local,Ldot_local,Edot_flux,Ldot_flux");
    return result_row(out,
                      (double[]){force.U1, force.U1_error, force.Edot, force.Ldot,
                                 flux.Edot_inf + flux.Edot_H, flux.Ldot_inf + flux.Ldot_H},
                      error);
}

static const field selfforce_fields[] = {
    TOLERANCE_FIELD(DEFAULT_SELF_FORCE_TOLERANCE, TIGHTEST_TOLERANCE,
                    "the largest error of a component, relative to its largest size on the orbit"),
    {"invariants", FIELD(settings, invariants),
     .help = "give the redshift U1 and the balance of E and L instead"},
    {"l-max", FIELD(settings, force.l_max), .range = "[12, 71]", .value_name = "L",
     .help = "fix the last l, which the tolerance otherwise sets"},
    {"precision", FIELD(settings, force.precision), CHOICES("automatic", "double", "double-double"),
     .preset = "automatic", .value_name = "KIND", .help = "the arithmetic"},
    {0}};

ORBIT_COMMAND(
    selfforce, false,
    OPTIONS({sample_fields, offsetof(settings, force.points), NULL}, {.fields = selfforce_fields}),
    .summary = "the gravitational self-force on one orbit",
    .description =
        "Computes the first-order self-force on an equatorial orbit in the outgoing radiation "
        "gauge: covariant, per unit mass ratio, at q_r = 2 pi j / N. It is built for "
        "|a| <= 0.9 and e <= 0.5, and does its best up to 0.99 and 0.8.",
    .examples = "mpirun -np 2 kerrnit-offline selfforce --a 0.9 --p 7.1 --e 0.48 --tolerance 1e-6\n"
                "kerrnit-offline selfforce --a 0 --p 10 --e 0.3 --invariants");
