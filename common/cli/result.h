/* Writes a command's result: CSV on standard output, or a .csv or .h5 file that appears only once
   it is whole. Open it before the work, so that an unwritable output is found at once.

       TRY(result_open(settings->output, &out, error));
       return result_close(out, compute_and_write(out, error), error); */
#ifndef KERRNIT_COMMON_CLI_RESULT_H
#define KERRNIT_COMMON_CLI_RESULT_H

#include "common/error.h"

/* More rows than this are refused. A ten-year waveform at 1 s has 3.2e8. */
#define RESULT_ROW_LIMIT 1e9

typedef struct result result;

/* A NULL path is standard output. */
kerrnit_status result_open(const char *path, result **out, kerrnit_error *error);

/* "# key=value" lines, or attributes of the root. They come before the first row or after the
   last. */
void result_key(result *out, const char *key, const char *value);
void result_key_number(result *out, const char *key, double value);

/* The keys that say which force made a result. The description says if it is not the self-force. */
void result_force_keys(result *out, const char *spec, const char *description, kerrnit_part part);

/* Adds columns, as in "t,p,e", before the first row. */
void result_columns(result *out, const char *names);

/* Adds a column of words. Its values are indices into `labels`, which ends with NULL. */
void result_label_column(result *out, const char *name, const char *const *labels);

/* Appends one row, or `count` rows given as one array for each column. */
kerrnit_status result_row(result *out, const double *values, kerrnit_error *error);
kerrnit_status result_rows(result *out, size_t count, const double *const *columns,
                           kerrnit_error *error);

/* Completes the result if `status` is KERRNIT_OK, and otherwise discards it. Frees `out`, and
   returns the first failure. */
kerrnit_status result_close(result *out, kerrnit_status status, kerrnit_error *error);

/* The columns and the row of a `coefficients` command. */
kerrnit_status result_coefficients(result *out, const kerrnit_coefficients *coefficients,
                                   kerrnit_error *error);

#endif
