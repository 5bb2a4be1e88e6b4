#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/cli/shared_options.h"
#include "online/cli/amplitude_options.h"
#include "online/cli/commands.h"
#include "online/cli/plot.h"
#include "online/cli/run_options.h"
#include "online/cli/time_column.h"

/* Samples read at once. Threads need many to share. */
enum { BLOCK = 1 << 14, THREADED_BLOCK = 1 << 19 };

typedef struct {
    run_options run;
    amplitude_options amplitudes;
    kerrnit_waveform_parameters view;
    time_value dt;
    double distance;
    bool polar_form, seconds;
    int voices;
    const char *times, *output, *plot;
} settings;

typedef struct {
    const settings *settings;
    run_setup setup;
    amplitude_setup amplitudes;
    kerrnit_waveform_parameters view;
    column_file times; /* no rows without --times */
    kerrnit_inspiral *run;
    kerrnit_waveform *waveform;
    voice_choice voices; /* none unless they are to be written or drawn */
    double dt, phase;
    double *columns[3]; /* t and two others, in one allocation */
    size_t capacity;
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
    write_start_keys(self->out, &self->setup, self->run);
    write_amplitude_keys(self->out, &given->amplitudes, &self->view);
    result_key(self->out, "t_unit", given->seconds ? "s" : "M");
    result_key(self->out, "h_unit", isnan(given->distance) ? "mu/D" : "strain");
    if (!isnan(given->distance))
        result_key_number(self->out, "distance_Gpc", given->distance);
    if (!given->view.mode_22) {
        result_key_number(self->out, "theta", given->view.theta);
        result_key_number(self->out, "phi", given->view.phi);
        result_key_number(self->out, "psi", given->view.psi);
    }
    result_columns(self->out, given->voices         ? VOICE_COLUMNS
                              : given->polar_form   ? "t,amplitude,phase"
                              : given->view.mode_22 ? "t,h22_re,h22_im"
                                                    : "t,h_plus,h_cross");
}

static void add_sample_panels(const writer *self) {
    const settings *given = self->settings;
    static const char *const labels[][2][2] = {
        {{"h+ [mu/D]", "h\u00d7 [mu/D]"}, {"strain h+", "strain h\u00d7"}},
        {{"Re h22 [mu/D]", "Im h22 [mu/D]"}, {"strain Re h22", "strain Im h22"}},
        {{"amplitude [mu/D]", "phase [rad]"}, {"strain amplitude", "phase [rad]"}}};
    const char *const *label =
        labels[given->polar_form ? 2 : given->view.mode_22][!isnan(given->distance)];
    const plot_panel panels[] = {{NULL, label[0], PLOT_WHOLE},
                                 {NULL, label[0], PLOT_START},
                                 {NULL, label[0], PLOT_END},
                                 {NULL, label[1], PLOT_END}};
    plot_set_panels(self->figure, panels);
}

static kerrnit_status write_block(writer *self, size_t count, kerrnit_error *error) {
    double *t = self->columns[0], *re = self->columns[1], *im = self->columns[2];
    if (self->settings->polar_form)
        to_polar_form(self, count, re, im);
    for (int panel = 0; panel < PLOT_PANELS; panel++)
        plot_points(self->figure, panel, count, t, panel < 3 ? re : im);
    for (size_t i = 0; self->settings->seconds && i < count; i++)
        t[i] *= self->voices.time_unit;
    return result_rows(self->out, count, (const double *[]){t, re, im}, error);
}

static kerrnit_status write_even_samples(writer *self, kerrnit_error *error) {
    write_head(self);
    for (size_t count = self->capacity; count == self->capacity;) {
        TRY(kerrnit_waveform_read(self->waveform, self->capacity, self->columns[0],
                                  self->columns[1], self->columns[2], &count, error));
        TRY(write_block(self, count, error));
    }
    return KERRNIT_OK;
}

/* All at once, so that a time past the run's end is refused before anything is written. */
static kerrnit_status write_given_samples(writer *self, kerrnit_error *error) {
    const size_t count = self->times.rows;
    memcpy(self->columns[0], self->times.values[0], count * sizeof(double));
    TRY(kerrnit_waveform_evaluate(self->waveform, count, self->columns[0], self->columns[1],
                                  self->columns[2], error));
    write_head(self);
    return write_block(self, count, error);
}

static kerrnit_status write_samples(writer *self, kerrnit_error *error) {
    self->capacity = self->times.rows          ? self->times.rows
                     : self->view.threads == 1 ? BLOCK
                                               : THREADED_BLOCK;
    double *memory = self->columns[0] = malloc(3 * self->capacity * sizeof *memory);
    if (!memory)
        return out_of_memory(error);
    self->columns[1] = memory + self->capacity;
    self->columns[2] = memory + 2 * self->capacity;
    add_sample_panels(self);
    return (self->times.rows ? write_given_samples : write_even_samples)(self, error);
}

static kerrnit_status write_voices(writer *self, kerrnit_error *error) {
    const kerrnit_waveform_info info = kerrnit_waveform_describe(self->waveform);
    double spread[VOICE_TIMES];
    voice_times(self->waveform, spread);
    const bool even = !isnan(self->settings->dt.value);
    const size_t count = even ? info.samples : self->times.rows ? self->times.rows : VOICE_TIMES;
    const double *times = self->times.rows ? self->times.values[0] : spread;
    if ((double)count * (double)self->voices.count > RESULT_ROW_LIMIT)
        return bad_input(error, "%zu voices at %zu times are past the limit of %g rows",
                         self->voices.count, count, RESULT_ROW_LIMIT);
    if (!even) /* this refuses a time outside the run, before anything is written */
        TRY(kerrnit_waveform_follow(self->waveform, 0, NULL, count, times, NULL, error));
    write_head(self);
    for (size_t j = 0; j < count; j++) {
        const double t =
            even ? copysign(fmin((double)j * self->dt, fabs(info.t_last)), info.t_last) : times[j];
        TRY(write_voice_rows(self->out, &self->voices, t, error));
    }
    return KERRNIT_OK;
}

static kerrnit_status write_result(writer *self, kerrnit_error *error) {
    TRY(plot_add_voices(self->figure, &self->voices, error));
    TRY((self->settings->voices ? write_voices : write_samples)(self, error));
    TRY(kerrnit_inspiral_finish(self->run, NULL, error));
    write_end_keys(self->out, self->run);
    for (size_t i = 0; kerrnit_waveform_warning(self->waveform, i); i++)
        warn("%s", kerrnit_waveform_warning(self->waveform, i));
    return KERRNIT_OK;
}

static kerrnit_status check_options(const settings *given, kerrnit_error *error) {
    if ((!isnan(given->distance) || given->seconds) && isnan(given->run.mass))
        return bad_input(error,
                         "--distance and --seconds need --mass, the primary's in solar masses");
    const char *too_far = kerrnit_source_warning(&(kerrnit_source){.dist = given->distance}, 0);
    if (too_far)
        warn("%s", too_far);
    if (given->seconds) {
        TRY_IN(time_require_unit(given->dt, error), error, "--dt");
        TRY_IN(time_require_unit(given->run.t_end, error), error, "--t-end");
        TRY_IN(time_require_unit(given->run.duration, error), error, "--duration");
    }
    if (given->times && !isnan(given->dt.value))
        return bad_input(error, "give --dt or --times, not both");
    if (given->voices && given->polar_form)
        return bad_input(error, "--voices gives each one's amplitude and phase, and takes no "
                                "--amplitude-phase");
    return KERRNIT_OK;
}

/* Without --t-end, the run goes as far as the times do, and in their direction. */
static kerrnit_status read_times(writer *self, kerrnit_error *error) {
    const settings *given = self->settings;
    TRY(time_column_read(given->times, given->seconds, self->setup.mass, &self->times, error));
    const double *t = self->times.values[0];
    double farthest = 0;
    for (size_t i = 0; i < self->times.rows; i++)
        farthest = fabs(t[i]) > fabs(farthest) ? t[i] : farthest;
    if (isnan(given->run.t_end.value))
        self->setup.parameters.t_end = farthest;
    return KERRNIT_OK;
}

static kerrnit_status choose_voices(writer *self, kerrnit_error *error) {
    const settings *given = self->settings;
    voice_choice *choice = &self->voices;
    *choice = (voice_choice){.waveform = self->waveform,
                             .is_strain = !isnan(given->distance),
                             .time_unit = given->seconds ? self->view.time_unit : 1};
    if (given->voices || (given->plot && kerrnit_waveform_describe(self->waveform).nodes > 0))
        TRY(kerrnit_waveform_voices(self->waveform, &choice->voices, &choice->count, error));
    if (given->voices && choice->count > (size_t)given->voices)
        choice->count = (size_t)given->voices;
    return KERRNIT_OK;
}

static kerrnit_status open_waveform(writer *self, kerrnit_error *error) {
    const settings *given = self->settings;
    const double mass = self->setup.mass, eps = self->setup.parameters.mass_ratio;
    self->view = given->view;
    self->view.scale =
        isnan(given->distance) ? 1 : kerrnit_strain_scale(eps * mass, given->distance);
    self->view.time_unit = isnan(mass) ? 0 : mass * KERRNIT_SOLAR_MASS_SECONDS;
    self->view.seconds = !isnan(mass) && (given->seconds || given->dt.in_seconds);
    TRY(amplitude_setup_open(&given->amplitudes, &self->amplitudes, &self->view, error));
    TRY(time_in_M(given->dt, mass, &self->dt, error));
    const bool even = !isnan(self->dt) || !(given->times || given->voices);
    self->dt = isnan(self->dt) ? DEFAULT_DT : self->dt;
    if (given->times)
        TRY(read_times(self, error));
    TRY(kerrnit_inspiral_open(&self->setup.parameters, &self->run, error));
    if (even)
        TRY(check_row_count(self->run, KERRNIT_TIME, self->dt, error));
    TRY(kerrnit_waveform_open(self->run, &self->view, self->dt, &self->waveform, error));
    self->view.amplitudes = kerrnit_waveform_describe(self->waveform).amplitudes;
    return choose_voices(self, error);
}

/* The outputs are opened first, since exact amplitudes take seconds. */
static kerrnit_status write_waveform(writer *self, kerrnit_error *error) {
    TRY(plot_open(self->settings->plot, self->setup.mass, &self->figure, error));
    kerrnit_status status = result_open(self->settings->output, &self->out, error);
    if (status == KERRNIT_OK) {
        status = open_waveform(self, error);
        status = result_close(self->out, status == KERRNIT_OK ? write_result(self, error) : status,
                              error);
    }
    char title[256] = "";
    if (status == KERRNIT_OK)
        describe_run(&self->setup, self->run, title, sizeof title);
    return plot_close(self->figure, title, status, error);
}

static kerrnit_status check_and_write(writer *self, kerrnit_error *error) {
    const settings *given = self->settings;
    TRY(run_setup_open(&given->run, &self->setup, error));
    TRY(run_setup_for_one(&given->run, "waveform", &self->setup, error));
    TRY(refuse_outputs_onto_sources(given->output, given->plot, &given->run, &self->setup, error));
    TRY(refuse_outputs_onto_data(given->output, given->plot, given->amplitudes.table, "amplitudes",
                                 error));
    TRY(check_options(given, error));
    return write_waveform(self, error);
}

static kerrnit_status run(const void *given, void *context, kerrnit_error *error) {
    (void)context;
    writer self = {.settings = given};
    const kerrnit_status status = check_and_write(&self, error);
    free(self.columns[0]);
    kerrnit_waveform_close(self.waveform);
    kerrnit_inspiral_close(self.run);
    column_file_free(&self.times);
    amplitude_setup_close(&self.amplitudes);
    run_setup_close(&self.setup);
    return status;
}

static const field fields[] = {
    {"dt", FIELD(settings, dt), .range = "(0, inf)", .value_name = "D",
     .help = "the time between samples, in M or with a unit, as in 5s; the default is " PRESET(
         DEFAULT_DT) " M"},
    {"times", FIELD(settings, times), .value_name = "FILE",
     .help = "in place of --dt: any times within the run, one a line, or the column t of a table. "
             "Unless its header names a unit, they are in M, or in seconds with --seconds"},
    {"theta", FIELD(settings, view.theta), .preset = PRESET(DEFAULT_ANGLE), .range = "[0, 3.1416]",
     .value_name = "RAD", .help = "the observer's angle from the z axis"},
    {"phi", FIELD(settings, view.phi), .preset = PRESET(DEFAULT_ANGLE), .value_name = "RAD",
     .help = "the observer's azimuth"},
    {"psi", FIELD(settings, view.psi), .preset = PRESET(DEFAULT_ANGLE), .value_name = "RAD",
     .help = "the polarisation angle"},
    {"distance", FIELD(settings, distance), .range = "(0, inf)", .value_name = "GPC",
     .help = "the luminosity distance; without it, h is in units of mu/D"},
    {"mode22", FIELD(settings, view.mode_22),
     .help = "give the (2,2) mode, as h22_re and h22_im; the three angles do not affect it"},
    {"amplitude-phase", FIELD(settings, polar_form),
     .help = "give the modulus and continuous argument of h_plus + i h_cross, or of the mode"},
    {"seconds", FIELD(settings, seconds),
     .help = "give t in seconds, and not in M; the options' times then need their units"},
    {"voices", FIELD(settings, voices), .range = "[1, 1000000]", .value_name = "N",
     .help = "in place of the samples, give the amplitude, frequency and phase of the N strongest "
             "voices (m, n), by default at 256 even times"},
    {0}};

const command waveform_command = {
    .name = "waveform",
    .summary = "an inspiral's gravitational waves",
    .description =
        "Gives the gravitational waves of an inspiral, at even times up to its end. The phases are "
        "the inspiral's own. The amplitudes come from the Teukolsky equation, unless --amplitudes "
        "asks for the quadrupole formula, which is approximate. The line '# amplitudes=' says "
        "which.",
    .examples = "kerrnit waveform --a 0.7 --p0 8 --e0 0.6 --mass-ratio 1e-5 --mass 1e6 --dt 5s "
                "--theta 1 --phi 0 --distance 1 -o wave.h5\n"
                "kerrnit waveform --a 0.7 --p0 8 --e0 0.6 --mass-ratio 1e-5 --theta 1 --voices 5\n"
                "kerrnit waveform --force analytic --a 0 --p0 10 --e0 0 --mass-ratio 0 --t-end 400",
    .groups = {RUN_OPTION_GROUPS(offsetof(settings, run)),
               {amplitude_fields, offsetof(settings, amplitudes), "The amplitudes"},
               {fields, 0, "The waveform"},
               {output_fields, offsetof(settings, output), NULL},
               {plot_fields, offsetof(settings, plot), NULL}},
    .settings_size = sizeof(settings),
    .run = run};
