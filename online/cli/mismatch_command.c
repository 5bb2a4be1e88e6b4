#include <math.h>
#include <string.h>

#include "common/cli/result.h"
#include "common/cli/shared_options.h"
#include "common/text/number.h"
#include "common/text/words.h"
#include "online/cli/commands.h"
#include "online/cli/time_column.h"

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

enum { T, FIRST, SECOND };
enum { KEY_MASS, KEY_T_UNIT };

static const wanted_column columns[] = {
    TIME_COLUMN,
    {.name = "h_plus", .kind = QUANTITY_STRAIN, ALIASES("h+", "hp", "h22_re")},
    {.name = "h_cross",
     .optional = true,
     .kind = QUANTITY_STRAIN,
     ALIASES("hx", "h\u00d7", "hc", "h_times", "h22_im")},
    {0}};

/* Leaves t in M or in seconds. What a file says of its unit wins over the options. */
static kerrnit_status find_time_unit(const settings *self, waveform_file *wave,
                                     kerrnit_error *error) {
    column_file *file = &wave->file;
    double mass = self->mass;
    const char *text = file->keys[KEY_MASS];
    if (*text && (number_parse(text, &mass, NULL) != KERRNIT_OK || mass <= 0))
        return bad_input(error, "its mass, '%s', is not a positive number of solar masses", text);
    if (fabs(mass / self->mass - 1) > 1e-9)
        return bad_input(error, "it was made with a mass of %g, but --mass is %g", mass,
                         self->mass);
    bool seconds = self->seconds;
    TRY(time_column_convert(file, file->keys[KEY_T_UNIT], &seconds, error));
    wave->time_unit = seconds ? 1 : mass * KERRNIT_SOLAR_MASS_SECONDS;
    return KERRNIT_OK;
}

static bool is_mode(const waveform_file *wave, int column) {
    const char *name = wave->file.header.columns[column].name;
    return name && strncmp(name, "h22", 3) == 0;
}

/* Without h_cross, a column of unknown name may be it. */
static kerrnit_status check_columns(const char *path, const waveform_file *wave,
                                    kerrnit_error *error) {
    if (is_mode(wave, FIRST) != is_mode(wave, SECOND))
        return bad_input(error, "a (2,2) mode needs both h22_re and h22_im");
    if (wave->file.values[SECOND])
        return KERRNIT_OK;
    const header_map *names = &wave->file.header;
    char lower[sizeof names->unknown_names + 1] = "\n", *end = lower + 1;
    for (const char *c = names->unknown_names; *c; c++)
        *end++ = lower_case(*c);
    if (strstr(lower, "\nh") || strstr(lower, "\nim") || strstr(lower, "cross") ||
        strstr(lower, "imag"))
        return bad_input(error,
                         "it has no column h_cross, but one with a name like it; rename that");
    const int length = (int)strcspn(names->unknown_names, "\n");
    if (names->unknown > 0)
        warn("%s has no column h_cross, so h_plus alone is compared; '%.*s' is not read", path,
             length, names->unknown_names);
    return KERRNIT_OK;
}

static kerrnit_status read_waveform(const settings *self, const char *path, waveform_file *wave,
                                    kerrnit_error *error) {
    static const table_request request = {columns, {"mass", "t_unit"}, .header_optional = true};
    TRY(column_file_read(path, &request, KERRNIT_SIGNAL_LIMIT, &wave->file, error));
    TRY_IN(check_columns(path, wave, error), error, "%s", path);
    TRY_IN(find_time_unit(self, wave, error), error, "%s", path);
    return KERRNIT_OK;
}

/* A file without a header may be of either kind. */
static kerrnit_status match_kinds(const settings *self, const waveform_file waves[2],
                                  kerrnit_error *error) {
    const bool mode = is_mode(&waves[1], FIRST);
    if (is_mode(&waves[0], FIRST) != mode && waves[!mode].file.header.columns[FIRST].name)
        return bad_input(
            error, "%s holds the (2,2) mode and %s a strain; make both with --mode22, or neither",
            self->paths[mode], self->paths[!mode]);
    if (!waves[0].file.values[SECOND] != !waves[1].file.values[SECOND])
        return bad_input(error, "%s has no column h_cross, and the other waveform has",
                         self->paths[waves[0].file.values[SECOND] != NULL]);
    return KERRNIT_OK;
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
        waves[1].file.values[T][i] *= ratio;
    return KERRNIT_OK;
}

static kerrnit_status compare(const settings *self, waveform_file waves[2], result *out,
                              kerrnit_error *error) {
    kerrnit_signal signals[2];
    for (int i = 0; i < 2; i++) {
        TRY(read_waveform(self, self->paths[i], &waves[i], error));
        const column_file *file = &waves[i].file;
        signals[i] = (kerrnit_signal){file->rows, file->values[T], file->values[FIRST],
                                      file->values[SECOND]};
    }
    TRY(match_kinds(self, waves, error));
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
    if (strcmp(self->paths[0], "-") == 0 && strcmp(self->paths[1], "-") == 0)
        return bad_input(error, "only one of the waveforms can come from standard input");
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
