/* The options that describe an inspiral, which `inspiral` and `waveform` share. */
#ifndef KERRNIT_ONLINE_CLI_RUN_OPTIONS_H
#define KERRNIT_ONLINE_CLI_RUN_OPTIONS_H

#include "online/cli/table_options.h"

typedef struct {
    kerrnit_inspiral_parameters parameters; /* those that options fill directly */
    table_options tables;
    const char *adiabatic_tables, *force, *breakdown, *flux_factor;
    const char *method, *part; /* parsed late, as their defaults depend on the others */
    double mass;
    time_value t_end, duration;
} run_options;

extern const field run_source_fields[], run_start_fields[], run_end_fields[];

/* clang-format off */
#define RUN_OPTION_GROUPS(offset)                                                                  \
    {table_fields, (offset) + offsetof(run_options, tables), "The equations"},                     \
    {run_source_fields, offset, NULL},                                                             \
    {run_start_fields, offset, "The start"},                                                       \
    {run_end_fields, offset, "The end"}
/* clang-format on */

/* The parameters, with the files that they name open. */
typedef struct {
    kerrnit_inspiral_parameters parameters;
    kerrnit_tables *tables, *adiabatic_tables;
    kerrnit_force *force;
    kerrnit_force_info source; /* that force, or the one that the tables hold */
    kerrnit_initial initial;   /* never the default */
    double mass;               /* NaN if not given */
} run_setup;

/* Close the setup after a failure too. It leaves out the times, which may need a row's mass. */
kerrnit_status run_setup_open(const run_options *options, run_setup *setup, kerrnit_error *error);
void run_setup_close(run_setup *setup);

/* Completes the setup for a single run of the command `name`. */
kerrnit_status run_setup_for_one(const run_options *options, const char *name, run_setup *setup,
                                 kerrnit_error *error);

/* Keeps a result and a plot, either of which may be NULL, off the files that no option names. */
kerrnit_status refuse_outputs_onto_sources(const char *output, const char *plot,
                                           const run_options *options, const run_setup *setup,
                                           kerrnit_error *error);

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
