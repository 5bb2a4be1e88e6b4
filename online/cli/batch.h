/* `inspiral --batch`: streams a table of starts into a table of ends. */
#ifndef KERRNIT_ONLINE_CLI_BATCH_H
#define KERRNIT_ONLINE_CLI_BATCH_H

#include "online/cli/run_options.h"

typedef struct {
    const char *path, *piece;
    int threads;
} batch_options;

/* Prints a message for each row that fails, and then returns the gravest of their statuses. */
kerrnit_status batch_run(const run_options *run, const run_setup *setup,
                         const batch_options *options, const char *output, kerrnit_error *error);

#endif
