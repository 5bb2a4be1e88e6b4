/* What a batch's columns mean. Some set a row's run. Others look as if they could, and are refused
   unless they repeat what the run uses anyway. The rest are the user's own. */
#ifndef KERRNIT_ONLINE_CLI_BATCH_COLUMNS_H
#define KERRNIT_ONLINE_CLI_BATCH_COLUMNS_H

#include "common/text/text_table.h"
#include "online/cli/run_options.h"

typedef struct {
    const run_setup *setup;
    run_options own; /* the options, with what the files and the defaults add to them */
    table_request request;
    int count;
    wanted_column wanted[WANTED_COLUMN_LIMIT];
    const field *options[WANTED_COLUMN_LIMIT]; /* for a column named like one */
    const char *advice[WANTED_COLUMN_LIMIT];   /* for one that no option has */
} batch_columns;

/* The setup must outlive the columns, which must not move. */
void batch_columns_init(batch_columns *self, const run_options *options, const run_setup *setup);

/* An optional cell that is empty takes the command line's value. After a failure, `row` holds the
   cells that could be read, and NaN for the others. */
kerrnit_status batch_columns_read(const batch_columns *self, const text_table *table,
                                  kerrnit_batch_row *row, kerrnit_error *error);

/* Refuses a cell of the current row that asks for what a row cannot set. */
kerrnit_status batch_columns_check(const batch_columns *self, const text_table *table,
                                   kerrnit_error *error);

#endif
