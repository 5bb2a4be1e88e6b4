/* The options that describe an inspiral, which `inspiral` and `waveform` share. */
#ifndef KERRNIT_ONLINE_CLI_RUN_OPTIONS_H
#define KERRNIT_ONLINE_CLI_RUN_OPTIONS_H

#include "common/cli/result.h"
#include "common/text/field.h"

typedef struct {
    kerrnit_inspiral_parameters parameters; /* those that options fill directly */
    const char *tables, *adiabatic_tables, *force, *method, *part, *breakdown;
    double a, mass;
    time_value t_end, duration;
} run_options;

extern const field run_source_fields[], run_start_fields[], run_end_fields[];

/* clang-format off */
#define RUN_OPTION_GROUPS(offset)                                                                  \
    {run_source_fields, offset, "The equations"},                                                  \
    {run_start_fields, offset, "The start"},                                                       \
    {run_end_fields, offset, "The end"}
/* clang-format on */

/* The parameters, with the files that they name open. */
typedef struct {
    kerrnit_inspiral_parameters parameters;
    kerrnit_tables *tables, *adiabatic_tables;
    kerrnit_force *force;
    double mass; /* NaN if not given */
} run_setup;

/* Close the setup after a failure too. */
kerrnit_status run_setup_open(const run_options *options, run_setup *setup, kerrnit_error *error);
void run_setup_close(run_setup *setup);

/* The keys that say which equations are solved, and then where a run starts. */
void write_setup_keys(result *out, const run_setup *setup);
void write_start_keys(result *out, const run_setup *setup, const kerrnit_inspiral *run);

/* Writes `stop`, and prints the run's warnings. */
void write_end_keys(result *out, const kerrnit_inspiral *run);

/* Refuses a spacing that would pass the limit on rows. */
kerrnit_status check_row_count(const kerrnit_inspiral *run, kerrnit_clock clock, double spacing,
                               kerrnit_error *error);

/* One line, for a plot. */
void describe_run(const run_setup *setup, const kerrnit_inspiral *run, char *text, size_t size);

#endif
