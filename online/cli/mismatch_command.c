#include <math.h>
#include <string.h>

#include "common/cli/result.h"
#include "common/cli/shared_options.h"
#include "common/io/column_file.h"
#include "common/text/number.h"
#include "common/text/words.h"
#include "online/cli/commands.h"

typedef struct {
    const char *paths[2], *output;
    kerrnit_mismatch_options options;
    double mass;
    bool seconds;
} settings;

typedef struct {
    column_file file;
    double time_unit; /* in seconds; NaN if t is in M of an unknown mass */
} waveform_file;

/* What a file says of its unit wins over the options. */
static kerrnit_status find_time_unit(const settings *self, const char *path, waveform_file *wave,
                                     kerrnit_error *error) {
    char text[64];
    double mass = self->mass;
    if (column_file_key(&wave->file, "mass", text, sizeof text) &&
        number_parse(text, &mass, error) != KERRNIT_OK) {
        error_add_context(error, "%s: mass", path);
        return KERRNIT_BAD_INPUT;
    }
    if (fabs(mass / self->mass - 1) > 1e-9)
        return bad_input(error, "--mass %g, but %s was made with a mass of %g", self->mass, path,
                         mass);
    const bool seconds = column_file_key(&wave->file, "t_unit", text, sizeof text)
                             ? same_name(text, "s")
                             : self->seconds;
    wave->time_unit = seconds ? 1 : mass * KERRNIT_SOLAR_MASS_SECONDS;
    return KERRNIT_OK;
}

static kerrnit_status read_waveform(const settings *self, const char *path, waveform_file *wave,
                                    kerrnit_error *error) {
    static const wanted_column strain[] = {{"t", false}, {"h_plus", false}, {"h_cross", true}, {0}};
    static const wanted_column mode[] = {{"t", false}, {"h22_re", false}, {"h22_im", false}, {0}};
    const kerrnit_status status =
        column_file_read(path, strain, KERRNIT_SIGNAL_LIMIT, &wave->file, error);
    if (status != KERRNIT_OK) {
        column_file_free(&wave->file);
        if (column_file_read(path, mode, KERRNIT_SIGNAL_LIMIT, &wave->file, NULL) != KERRNIT_OK)
            return status;
    }
    return find_time_unit(self, path, wave, error);
}

/* Puts both in one unit, and gives that in seconds if it is known. */
static kerrnit_status match_units(const settings *self, waveform_file waves[2], double *unit,
                                  kerrnit_error *error) {
    const double ratio = waves[1].time_unit / waves[0].time_unit;
    *unit = isnan(waves[0].time_unit) ? waves[1].time_unit : waves[0].time_unit;
    if (isnan(ratio) && *unit == 1)
        return bad_input(error, "one waveform's t is in seconds and the other's in M; give --mass");
    if (isnan(*unit) && self->options.noise != KERRNIT_NOISE_FLAT)
        return bad_input(error,
                         "LISA's noise needs physical times, and the files name no mass; give "
                         "--mass, or --seconds if t is in seconds");
    for (size_t i = 0; !isnan(ratio) && i < waves[1].file.rows; i++)
        waves[1].file.values[0][i] *= ratio;
    return KERRNIT_OK;
}

static kerrnit_status compare(const settings *self, waveform_file waves[2], result *out,
                              kerrnit_error *error) {
    kerrnit_signal signals[2];
    for (int i = 0; i < 2; i++) {
        TRY(read_waveform(self, self->paths[i], &waves[i], error));
        const column_file *file = &waves[i].file;
        signals[i] =
            (kerrnit_signal){file->rows, file->values[0], file->values[1], file->values[2]};
    }
    if (!signals[0].h_cross != !signals[1].h_cross)
        return bad_input(error, "%s has no column h_cross, and the other waveform has",
                         self->paths[signals[0].h_cross != NULL]);
    kerrnit_mismatch_options options = self->options;
    TRY(match_units(self, waves, &options.time_unit, error));
    kerrnit_mismatch_result found;
    TRY(kerrnit_mismatch(signals[0], signals[1], options, &found, error));
    result_key_number(out, "samples_a", (double)found.samples_a);
    result_key_number(out, "samples_b", (double)found.samples_b);
    result_columns(out, "mismatch,mismatch_unshifted");
    return result_row(out, (double[]){found.mismatch, found.mismatch_unshifted}, error);
}

static kerrnit_status run(const void *given, void *context, kerrnit_error *error) {
    (void)context;
    const settings *self = given;
    result *out;
    TRY(result_open(self->output, &out, error));
    waveform_file waves[2] = {0};
    const kerrnit_status status = compare(self, waves, out, error);
    column_file_free(&waves[0].file);
    column_file_free(&waves[1].file);
    return result_close(out, status, error);
}

static const field fields[] = {
    {"A", FIELD(settings, paths[0]), .required = true, .positional = true,
     .help = "a waveform, in CSV or HDF5"},
    {"B", FIELD(settings, paths[1]), .required = true, .positional = true,
     .help = "another, with the same sampling"},
    {"noise", FIELD(settings, options.noise), CHOICES("flat", "lisa", "lisa-galaxy"),
     .preset = "flat", .value_name = "NAME", .help = "the noise"},
    {"common-span", FIELD(settings, options.common_span),
     .help = "cut both to the times they share, in place of padding with zeros"},
    {"mass", FIELD(settings, mass), .range = "(0, inf)", .value_name = "M",
     .help = "the primary's, in solar masses, for files that name none"},
    {"seconds", FIELD(settings, seconds), .help = "t is in seconds, in files that name no unit"},
    {0}};

const command mismatch_command = {
    .name = "mismatch",
    .summary = "how much two waveforms differ",
    .description =
        "Gives 1 less the overlap of h_plus + i h_cross: the least over shifts in time and phase, "
        "and as the waveforms stand.",
    .examples = "kerrnit mismatch nit.h5 osculating.h5\nkerrnit mismatch a.csv b.csv --noise lisa "
                "--mass 1e6",
    .groups = {{.fields = fields}, {output_fields, offsetof(settings, output), NULL}},
    .settings_size = sizeof(settings),
    .run = run};
