/* A user's program for release 0.1.0, which calls all of the header beside it. It takes
   formats/tables-1.h5, and prints lines of a name and a value. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "kerrnit.h"

#define SHOW(value) printf("%s:%s %.15g\n", __func__, #value, (double)(value))
#define SAY(text) printf("%s:%s %s\n", __func__, #text, text)

static kerrnit_error error;

static void check(kerrnit_status status) {
    if (status != KERRNIT_OK) {
        fprintf(stderr, "%s\n", error.message);
        exit(1);
    }
}

static void geodesics(void) {
    const kerrnit_orbit orbit = {0.9, 8, 0.3, 0.6};
    kerrnit_geodesic geodesic;
    kerrnit_geodesic_point point;
    double p_sep;
    check(kerrnit_geodesic_solve(orbit, &geodesic, &error));
    check(kerrnit_geodesic_sample(orbit, 1, &(double){1}, &(double){2}, &point, &error));
    check(kerrnit_separatrix(-0.5, 0.2, 1, &p_sep, NULL));
    SHOW(geodesic.E), SHOW(geodesic.Q), SHOW(geodesic.omega_phi), SHOW(p_sep);
    SHOW(point.r), SHOW(point.z), SHOW(point.delta_phi);
    const kerrnit_status inside = kerrnit_geodesic_solve((kerrnit_orbit){0, 5, 0, 1}, &geodesic, 0);
    SHOW(inside);
}

static int doubled(void *force, kerrnit_orbit orbit, size_t count, const double *q_r,
                   kerrnit_acceleration *a) {
    const kerrnit_status status = kerrnit_force_sample(force, orbit.p, orbit.e, count, q_r, a, 0);
    for (size_t i = 0; status == KERRNIT_OK && i < count; i++)
        a[i] = (kerrnit_acceleration){2 * a[i].a_t, 2 * a[i].a_r, 2 * a[i].a_phi};
    return (int)status;
}

static bool stop_at_once(void *context) {
    return context != NULL;
}

static void forces(void) {
    kerrnit_force *force, *own;
    kerrnit_coefficients terms;
    kerrnit_state last;
    kerrnit_inspiral_info info;
    check(kerrnit_force_open("gsf", 0.9, KERRNIT_FULL, &force, &error));
    const kerrnit_force_info about = kerrnit_force_describe(force);
    SAY(about.spec), SHOW(about.domain.e_max), SHOW(about.is_self_force);
    check(kerrnit_force_from_function(doubled, force, 0.9, KERRNIT_FULL, about.domain, &own, 0));
    check(kerrnit_force_coefficients(own, 8, 0.3, 1, &terms, &error));
    SHOW(terms.F1_p), SHOW(terms.s1_phi), SHOW(terms.dL_dt);

    kerrnit_inspiral_parameters run = kerrnit_inspiral_defaults();
    run.method = KERRNIT_OSCULATING, run.formulation = KERRNIT_NULL_TETRAD, run.force = force;
    run.p0 = 7, run.e0 = 0.3, run.qr0 = 1, run.mass_ratio = 1e-3, run.t_end = 2000;
    run.tolerance = 1e-12;
    check(kerrnit_inspiral_final(&run, &last, &info, &error));
    SHOW(last.p), SHOW(last.Phi_phi), SHOW(info.tolerance);
    SAY(kerrnit_method_name(info.method)), SAY(kerrnit_initial_name(info.initial));
    SAY(kerrnit_formulation_name(info.formulation)), SAY(kerrnit_stop_name(info.stop));
    run.mass_ratio = 1e-9, run.t_end = 1e7, run.should_stop = stop_at_once, run.context = &run;
    const kerrnit_status interrupted = kerrnit_inspiral_final(&run, &last, NULL, NULL);
    SHOW(interrupted);
    kerrnit_force_close(own);
    kerrnit_force_close(force);
}

static void look_ups(const kerrnit_tables *tables) {
    const kerrnit_tables_info about = kerrnit_tables_describe(tables);
    kerrnit_coefficients terms;
    double rho;
    check(kerrnit_tables_coefficients(tables, 21, 0.07, 1, &terms, &error));
    check(kerrnit_tables_periapsis(tables, 21, &rho, &error));
    SAY(about.force), SHOW(about.a), SHOW(about.n_e), SHOW(about.interpolation_error);
    SHOW(terms.upsilon_r), SHOW(terms.F2_e), SHOW(terms.Y_p), SHOW(terms.dL_dt), SHOW(rho);
}

static void inspirals(kerrnit_inspiral_parameters parameters) {
    kerrnit_inspiral *run;
    kerrnit_state states[3], last;
    kerrnit_point points[3];
    kerrnit_rates rates;
    size_t count;
    double span;
    check(kerrnit_inspiral_rates(&parameters, &rates, &error));
    SHOW(rates.dp_dt), SHOW(rates.omega_phi);
    parameters.keep_steps = true;
    check(kerrnit_inspiral_open(&parameters, &run, &error));
    check(kerrnit_inspiral_span(run, KERRNIT_MINO_TIME, &span, &error));
    check(kerrnit_inspiral_read(run, KERRNIT_TIME, 1e4, 3, states, points, &count, &error));
    SHOW(span), SHOW(count), SHOW(states[2].t), SHOW(states[2].Phi_r), SHOW(states[2].q_r);
    SHOW(points[2].r), SHOW(points[2].dphi_dt), SHOW(points[2].L);
    check(kerrnit_inspiral_finish(run, &last, &error));
    check(kerrnit_inspiral_evaluate(run, KERRNIT_TIME, 1, &(double){5}, states, 0, 0, &error));
    const kerrnit_inspiral_info info = kerrnit_inspiral_describe(run);
    const bool warned = kerrnit_inspiral_warning(run, 0) != NULL;
    SHOW(last.t), SHOW(last.Phi_phi), SHOW(states[0].Phi_phi), SHOW(info.omega_r0);
    SHOW(info.stop), SHOW(warned);
    kerrnit_inspiral_close(run);

    const kerrnit_batch_row rows[] = {{.p0 = 22, .e0 = 0.05, .mass_ratio = 1e-4, .t_end = 1e6},
                                      {.p0 = 2, .e0 = 0.05, .mass_ratio = 1e-4, .t_end = 1e6}};
    kerrnit_batch_result ends[2];
    kerrnit_error errors[2];
    check(kerrnit_inspiral_batch(&parameters, 2, rows, 2, ends, errors, &error));
    SHOW(ends[0].stop), SHOW(ends[0].last.Phi_r), SHOW(ends[1].status), SHOW(ends[1].stop);
}

static void waveforms(kerrnit_inspiral_parameters parameters) {
    enum { SAMPLES = 512 };
    static double t[SAMPLES], h_plus[2][SAMPLES], h_cross[2][SAMPLES];
    kerrnit_signal signals[2];
    for (int i = 0; i < 2; i++) {
        kerrnit_waveform_parameters view = kerrnit_waveform_defaults();
        view.theta = 1, view.psi = 0.2, view.scale = 1e22 * kerrnit_strain_scale(10, 1);
        parameters.p0 += 0.05 * i;
        kerrnit_inspiral *run;
        kerrnit_waveform *wave;
        size_t count;
        check(kerrnit_inspiral_open(&parameters, &run, &error));
        check(kerrnit_waveform_open(run, &view, 20, &wave, &error));
        check(kerrnit_waveform_read(wave, SAMPLES, t, h_plus[i], h_cross[i], &count, &error));
        signals[i] = (kerrnit_signal){count, t, h_plus[i], h_cross[i]};
        kerrnit_waveform_close(wave);
        kerrnit_inspiral_close(run);
    }
    kerrnit_mismatch_options options = kerrnit_mismatch_defaults();
    options.noise = KERRNIT_NOISE_LISA, options.time_unit = 1e6 * KERRNIT_SOLAR_MASS_SECONDS;
    kerrnit_mismatch_result found;
    check(kerrnit_mismatch(signals[0], signals[1], options, &found, &error));
    const double noise = kerrnit_noise_density(KERRNIT_NOISE_LISA_GALAXY, 1e-3);
    SHOW(h_plus[0][500]), SHOW(h_cross[1][500]), SHOW(noise);
    SHOW(found.mismatch), SHOW(found.mismatch_unshifted), SHOW(found.samples_b);
}

int main(int argc, char **argv) {
    kerrnit_tables *tables;
    check(kerrnit_tables_open(argc > 1 ? argv[1] : "", &tables, &error));
    kerrnit_inspiral_parameters parameters = kerrnit_inspiral_defaults();
    parameters.tables = tables, parameters.mass_ratio = 1e-3;
    parameters.p0 = 21, parameters.e0 = 0.07, parameters.phi0 = 2;
    geodesics();
    forces();
    look_ups(tables);
    inspirals(parameters);
    waveforms(parameters);
    kerrnit_tables_close(tables);
    return *kerrnit_version() == '\0';
}
