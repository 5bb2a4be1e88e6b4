/* What a batch's columns mean. Some set a row's run. Others look as if they could, and are refused
   unless they repeat what the run uses anyway. The rest are the user's own. */
#ifndef KERRNIT_ONLINE_CLI_BATCH_COLUMNS_H
#define KERRNIT_ONLINE_CLI_BATCH_COLUMNS_H

#include "common/text/text_table.h"
#include "online/cli/run_options.h"

/* A name that is no option, but that a user may take for one. */
typedef struct {
    wanted_column column;
    const char *advice;   /* NULL if it is always harmless */
    bool zero_by_default; /* so that 0 repeats a run that leaves its angles alone */
} look_alike;

typedef struct {
    kerrnit_population_row run;
    double mass; /* NaN if not given */
} batch_row;

/* The columns that the output repeats if the input has them: a, chi2, mass, duration, e_final. */
enum { ECHO_LIMIT = 5 };

typedef struct {
    int count;
    const char *names[ECHO_LIMIT];
    size_t offsets[ECHO_LIMIT]; /* in a batch_row */
} echoed_columns;

typedef struct {
    batch_row preset; /* from the command line, but for its times */
    const run_setup *setup;
    run_options own; /* the options, with what the files and the defaults add to them */
    table_request request;
    int count;
    wanted_column wanted[WANTED_COLUMN_LIMIT];
    const field *options[WANTED_COLUMN_LIMIT];          /* for a column named like one */
    const look_alike *look_alikes[WANTED_COLUMN_LIMIT]; /* for the rest that rows cannot set */
} batch_columns;

/* The setup must outlive the columns, which must not move. */
void batch_columns_init(batch_columns *self, const run_options *options, const run_setup *setup);

/* Refuses a file whose rows would all lack a spin, or the mass that an option's time needs. */
kerrnit_status batch_columns_check_header(const batch_columns *self, const text_table *table,
                                          kerrnit_error *error);

/* An optional cell that is empty takes the command line's value. After a failure, `row` holds the
   cells that could be read, and NaN for the others. */
kerrnit_status batch_columns_read(const batch_columns *self, const text_table *table,
                                  batch_row *row, kerrnit_error *error);

/* Refuses a cell of the row just read that asks for what a row cannot set. */
kerrnit_status batch_columns_check(const batch_columns *self, const text_table *table,
                                   const batch_row *row, kerrnit_error *error);

/* Lists the columns of the current header that no row reads, or gives "". */
void batch_columns_unread(const batch_columns *self, const text_table *table, char *text,
                          size_t size);

echoed_columns batch_columns_echoed(const text_table *table);

#endif
