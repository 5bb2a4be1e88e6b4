/* Progress on standard error: a bar on a terminal, and ever sparser lines in a log or through a
   launcher's pipe. A job of under a second or two shows nothing. */
#ifndef KERRNIT_DRIVER_PROGRESS_H
#define KERRNIT_DRIVER_PROGRESS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *name; /* NULL shows nothing */
    size_t count, finished, computed;
    double cost, finished_cost, computed_cost;
    double started, next_report;
    bool on_terminal, shown;
} progress;

progress progress_start(const char *name, size_t count, double cost);

/* An item that came from the checkpoint is not `computed`, and does not enter the rate. */
void progress_add(progress *self, double cost, bool computed);

/* Reports, if a report is due. */
void progress_update(progress *self);

void progress_end(progress *self);

#endif
