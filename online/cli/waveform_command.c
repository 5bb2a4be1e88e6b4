#include <math.h>

#include "common/cli/shared_options.h"
#include "online/cli/commands.h"
#include "online/cli/plot.h"
#include "online/cli/run_options.h"

enum { BLOCK = 4096 };

typedef struct {
    run_options run;
    kerrnit_waveform_parameters view;
    time_value dt;
    double distance;
    bool polar_form, seconds;
    const char *output, *plot;
} settings;

typedef struct {
    const settings *settings;
    const run_setup *setup;
    kerrnit_inspiral *run;
    kerrnit_waveform *waveform;
    double dt, phase;
    result *out;
    plot *figure;
} writer;

/* The phase takes the branch nearest to the sample before. */
static void to_polar_form(writer *self, size_t count, double *re, double *im) {
    for (size_t i = 0; i < count; i++) {
        const double angle = atan2(im[i], re[i]);
        self->phase = angle + 2 * M_PI * rint((self->phase - angle) / (2 * M_PI));
        re[i] = hypot(re[i], im[i]);
        im[i] = self->phase;
    }
}

static void write_head(const writer *self) {
    const settings *given = self->settings;
    write_start_keys(self->out, self->setup, self->run);
    result_key(self->out, "amplitudes", "semi-relativistic quadrupole, approximate");
    result_key(self->out, "t_unit", given->seconds ? "s" : "M");
    result_key(self->out, "h_unit", isnan(given->distance) ? "mu/D" : "strain");
    if (!isnan(given->distance))
        result_key_number(self->out, "distance_Gpc", given->distance);
    if (!given->view.mode_22) {
        result_key_number(self->out, "theta", given->view.theta);
        result_key_number(self->out, "phi", given->view.phi);
        result_key_number(self->out, "psi", given->view.psi);
    }
    result_columns(self->out, given->polar_form     ? "t,amplitude,phase"
                              : given->view.mode_22 ? "t,h22_re,h22_im"
                                                    : "t,h_plus,h_cross");
    const char *time = given->seconds ? "t / s" : "t / M";
    const char *first = given->polar_form ? "amplitude" : given->view.mode_22 ? "Re h22" : "h_plus";
    const char *second = given->polar_form ? "phase" : given->view.mode_22 ? "Im h22" : "h_cross";
    const plot_panel panels[] = {{time, first, PLOT_WHOLE},
                                 {time, first, PLOT_START},
                                 {time, first, PLOT_END},
                                 {time, second, PLOT_END}};
    for (int i = 0; i < 4; i++)
        plot_add_panel(self->figure, panels[i]);
}

static kerrnit_status write_samples(writer *self, kerrnit_error *error) {
    write_head(self);
    double t[BLOCK], re[BLOCK], im[BLOCK];
    for (size_t count = BLOCK; count == BLOCK;) {
        TRY(kerrnit_waveform_read(self->waveform, BLOCK, t, re, im, &count, error));
        if (self->settings->polar_form)
            to_polar_form(self, count, re, im);
        for (size_t i = 0; self->settings->seconds && i < count; i++)
            t[i] *= self->setup->mass * KERRNIT_SOLAR_MASS_SECONDS;
        for (int panel = 0; panel < 4; panel++)
            plot_points(self->figure, panel, count, t, panel < 3 ? re : im);
        TRY(result_rows(self->out, count, (const double *[]){t, re, im}, error));
    }
    TRY(kerrnit_inspiral_finish(self->run, NULL, error));
    write_end_keys(self->out, self->run);
    for (size_t i = 0; kerrnit_waveform_warning(self->waveform, i); i++)
        warn("%s", kerrnit_waveform_warning(self->waveform, i));
    return KERRNIT_OK;
}

static kerrnit_status open_waveform(writer *self, kerrnit_error *error) {
    const settings *given = self->settings;
    const double mass = self->setup->mass, eps = self->setup->parameters.mass_ratio;
    kerrnit_waveform_parameters view = given->view;
    if ((!isnan(given->distance) || given->seconds) && isnan(mass))
        return bad_input(error,
                         "--distance and --seconds need --mass, the primary's in solar masses");
    view.scale = isnan(given->distance) ? 1 : kerrnit_strain_scale(eps * mass, given->distance);
    TRY(time_in_M(given->dt, mass, &self->dt, error));
    TRY(kerrnit_inspiral_open(&self->setup->parameters, &self->run, error));
    TRY(check_row_count(self->run, KERRNIT_TIME, self->dt, error));
    return kerrnit_waveform_open(self->run, &view, self->dt, &self->waveform, error);
}

static kerrnit_status write_waveform(writer *self, kerrnit_error *error) {
    TRY(open_waveform(self, error));
    TRY(plot_open(self->settings->plot, &self->figure, error));
    kerrnit_status status = result_open(self->settings->output, &self->out, error);
    if (status == KERRNIT_OK)
        status = result_close(self->out, write_samples(self, error), error);
    char title[256];
    describe_run(self->setup, self->run, title, sizeof title);
    return plot_close(self->figure, title, status, error);
}

static kerrnit_status run(const void *given, void *context, kerrnit_error *error) {
    (void)context;
    run_setup setup;
    writer self = {.settings = given, .setup = &setup};
    kerrnit_status status = run_setup_open(&self.settings->run, &setup, error);
    if (status == KERRNIT_OK)
        status = run_setup_for_one(&self.settings->run, "waveform", &setup, error);
    if (status == KERRNIT_OK)
        status = refuse_outputs_onto_sources(self.settings->output, self.settings->plot,
                                             &self.settings->run, &setup, error);
    if (status == KERRNIT_OK)
        status = write_waveform(&self, error);
    kerrnit_waveform_close(self.waveform);
    kerrnit_inspiral_close(self.run);
    run_setup_close(&setup);
    return status;
}

static const field fields[] = {
    {"dt", FIELD(settings, dt), .preset = PRESET(DEFAULT_DT), .range = "(0, inf)",
     .value_name = "D", .help = "the time between samples"},
    {"theta", FIELD(settings, view.theta), .preset = PRESET(DEFAULT_ANGLE), .range = "[0, 3.1416]",
     .value_name = "RAD", .help = "the observer's angle from the z axis"},
    {"phi", FIELD(settings, view.phi), .preset = PRESET(DEFAULT_ANGLE), .value_name = "RAD",
     .help = "the observer's azimuth"},
    {"psi", FIELD(settings, view.psi), .preset = PRESET(DEFAULT_ANGLE), .value_name = "RAD",
     .help = "the polarisation angle"},
    {"distance", FIELD(settings, distance), .range = "(0, inf)", .value_name = "GPC",
     .help = "the luminosity distance; without it, h is in units of mu/D"},
    {"mode22", FIELD(settings, view.mode_22), .help = "give the (2,2) mode, as h22_re and h22_im"},
    {"amplitude-phase", FIELD(settings, polar_form),
     .help = "give the modulus and continuous argument of h_plus + i h_cross, or of the mode"},
    {"seconds", FIELD(settings, seconds), .help = "give t in seconds, and not in M"},
    {0}};

const command waveform_command = {
    .name = "waveform",
    .summary = "an inspiral's gravitational waves",
    .description =
        "Gives the semi-relativistic quadrupole waveform of an inspiral, at even times up to its "
        "end. Its phases are those of the inspiral, and its amplitudes are approximate.",
    .examples = "kerrnit waveform --a 0.7 --p0 8 --e0 0.6 --mass-ratio 1e-5 --mass 1e6 --dt 5s "
                "--theta 1 --phi 0 --distance 1 -o wave.h5\n"
                "kerrnit waveform --force analytic --a 0 --p0 10 --e0 0 --mass-ratio 0 --t-end 400",
    .groups = {RUN_OPTION_GROUPS(offsetof(settings, run)),
               {fields, 0, "The waveform"},
               {output_fields, offsetof(settings, output), NULL},
               {plot_fields, offsetof(settings, plot), NULL}},
    .settings_size = sizeof(settings),
    .run = run};
