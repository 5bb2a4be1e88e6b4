#include "online/cli/amplitude_options.h"

#include <stdlib.h>
#include <string.h>

#include "common/text/words.h"

#define OPTION(member) FIELD(amplitude_options, member)

const field amplitude_fields[] = {
    {"amplitudes", OPTION(amplitudes), CHOICES("", "relativistic", "exact", "quadrupole"),
     .value_name = "KIND",
     .help = "Teukolsky amplitudes from a table, the same solved along the run, or the quadrupole "
             "formula; the default is the first"},
    {"amplitude-table", OPTION(table), .value_name = "FILE",
     .help = "relativistic amplitudes from this table, in place of the shipped one"},
    {"modes", OPTION(modes), .value_name = "L,M",
     .help = "keep only these harmonics, as in '2,2 2,-2'; L,-M counts apart from L,M. One under a "
             "thousandth of the whole wave needs exact amplitudes"},
    {"accuracy", OPTION(accuracy), CHOICES("default", "loose", "tight", "direct"),
     .value_name = "LEVEL",
     .help = "of the sum of Teukolsky amplitudes, over the waveform's rms: 1e-3 by default, 1e-2 "
             "if loose, and 1e-4 if tight; a direct sum is a hundred times slower"},
    {"threads", OPTION(threads), .preset = "1", .range = "[0, 1024]", .value_name = "N",
     .help = "for Teukolsky amplitudes; 0 uses every core, and any number gives the same bits"},
    {0}};

/* Steps over a whole number, which is far from overflowing. */
static bool take_index(const char **text, int *index) {
    char *end;
    const long value = strtol(*text, &end, 10);
    const bool found = end != *text && value > -100000 && value < 100000;
    *index = found ? (int)value : 0;
    *text = end;
    return found;
}

static kerrnit_status parse_modes(const char *text, kerrnit_mode *modes, size_t *count,
                                  kerrnit_error *error) {
    const char *rest = text;
    do {
        if (*count == MODE_LIMIT)
            return bad_input(error, "--modes names more than %d harmonics", MODE_LIMIT);
        kerrnit_mode *mode = &modes[(*count)++];
        if (!take_index(&rest, &mode->l) || *rest++ != ',' || !take_index(&rest, &mode->m) ||
            (*rest && !strchr(" ;", *rest)))
            return bad_input(error,
                             "--modes '%.40s' must be pairs L,M with spaces between them, such "
                             "as '2,2 2,-2'",
                             text);
        rest += strspn(rest, " ;");
    } while (*rest);
    return KERRNIT_OK;
}

kerrnit_status amplitude_setup_open(const amplitude_options *options, amplitude_setup *setup,
                                    kerrnit_waveform_parameters *view, kerrnit_error *error) {
    view->amplitudes = options->amplitudes;
    view->accuracy = options->accuracy;
    view->threads = options->threads;
    for (int i = 0; i < options->modes.count; i++)
        TRY(parse_modes(options->modes.items[i], setup->modes, &view->mode_count, error));
    view->modes = view->mode_count ? setup->modes : NULL;
    if (!options->table)
        return KERRNIT_OK;
    if (view->amplitudes != KERRNIT_AMPLITUDES_DEFAULT && view->amplitudes != KERRNIT_RELATIVISTIC)
        return bad_input(error, "--amplitude-table is for relativistic amplitudes, not %s",
                         kerrnit_amplitude_model_name(view->amplitudes));
    view->amplitudes = KERRNIT_RELATIVISTIC;
    TRY(kerrnit_amplitude_table_open(options->table, &setup->table, error));
    view->table = setup->table;
    return KERRNIT_OK;
}

void amplitude_setup_close(amplitude_setup *setup) {
    kerrnit_amplitude_table_close(setup->table);
}

void write_amplitude_keys(result *out, const amplitude_options *options,
                          const kerrnit_waveform_parameters *view) {
    if (view->amplitudes == KERRNIT_QUADRUPOLE) {
        result_key(out, "amplitudes", "semi-relativistic quadrupole, approximate");
    } else {
        result_key(out, "amplitudes", kerrnit_amplitude_model_name(view->amplitudes));
        result_key(out, "accuracy", kerrnit_accuracy_name(view->accuracy));
    }
    if (options->table)
        result_key(out, "amplitude_table", options->table);
    char modes[MODE_LIMIT * sizeof " 99999,-99999"] = "";
    for (size_t i = 0; i < view->mode_count; i++)
        append(modes, sizeof modes, "%s%d,%d", i ? " " : "", view->modes[i].l, view->modes[i].m);
    if (*modes)
        result_key(out, "modes", modes);
}
