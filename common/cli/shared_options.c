#include "common/cli/shared_options.h"

#include "common/force/force.h"
#include "common/io/same_file.h"
#include "common/sources/shipped_data.h"

const char *const part_names[] = {"full", "dissipative", "conservative", NULL};

const field output_fields[] = {{"output", .type = FIELD_TEXT, .letter = 'o', .is_output = true,
                                .value_name = "FILE",
                                .help = "write a .csv or .h5 file in place of standard output"},
                               {0}};

const field spin_fields[] = {{"a", .type = FIELD_NUMBER, .required = true, .range = "(-1, 1)",
                              .value_name = "A", .help = "the spin; negative is retrograde"},
                             {0}};

const field orbit_fields[] = {{"p", FIELD(kerrnit_orbit, p), .required = true, .value_name = "P",
                               .help = "the semi-latus rectum, in units of M"},
                              {"e", FIELD(kerrnit_orbit, e), .required = true, .range = "[0, 1)",
                               .value_name = "E", .help = "the eccentricity"},
                              {0}};

const field force_fields[] = {{"force", FIELD(force_options, spec), .required = true,
                               .value_name = "SPEC", .help = FORCE_SPEC_HELP},
                              {"part", FIELD(force_options, part), .choices = part_names,
                               .preset = "full", .value_name = "PART",
                               .help = "the part of the force to keep"},
                              {0}};

kerrnit_status refuse_outputs_onto_force(const char *output, const char *plot,
                                         const kerrnit_force *force, kerrnit_error *error) {
    if (!force)
        return KERRNIT_OK;
    TRY(refuse_output_onto_force(output ? output : "-", force, error));
    return refuse_output_onto_force(plot, force, error);
}

kerrnit_status refuse_outputs_onto_data(const char *output, const char *plot, const char *path,
                                        const char *name, kerrnit_error *error) {
    char shipped[SHIPPED_PATH_SIZE];
    if (!path && shipped_data_find(name, shipped, NULL) == KERRNIT_OK)
        path = shipped;
    TRY(refuse_output_onto_input(output ? output : "-", path, error));
    return refuse_output_onto_input(plot, path, error);
}

const field sample_fields[] = {{"samples", .type = FIELD_INTEGER,
                                .preset = PRESET(DEFAULT_FORCE_SAMPLES), .range = "[1, 1000000]",
                                .value_name = "N", .help = "the number of points in q_r"},
                               {0}};

const field phase_fields[] = {{"qr", .type = FIELD_NUMBER, .preset = PRESET(DEFAULT_ANGLE),
                               .value_name = "Q", .help = "the radial phase at which Y is given"},
                              {0}};
