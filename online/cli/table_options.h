/* The options that choose tables, and the terms to take from them. */
#ifndef KERRNIT_ONLINE_CLI_TABLE_OPTIONS_H
#define KERRNIT_ONLINE_CLI_TABLE_OPTIONS_H

#include "common/cli/result.h"
#include "common/text/field.h"

typedef struct {
    const char *path; /* NULL for the shipped tables */
    double a, chi2, pn_order;
} table_options;

extern const field table_fields[];

/* Prints the tables' warnings. Close *tables after a failure too. */
kerrnit_status table_options_open(const table_options *options, kerrnit_tables **tables,
                                  kerrnit_error *error);

/* NaN if the tables need one and the options have none. */
double table_options_spin(const table_options *options, const kerrnit_tables *tables);
kerrnit_term_choice table_options_choice(const table_options *options);

/* Refuses a choice without a spin. */
kerrnit_status require_spin(const kerrnit_tables *tables, double a, kerrnit_error *error);

/* The keys that say what the tables hold, and which of the invariant terms were taken. A NaN chi2
   is left out. */
void write_table_keys(result *out, const kerrnit_tables *tables);
void write_choice_keys(result *out, const kerrnit_tables *tables, double chi2, double pn_order);

#endif
