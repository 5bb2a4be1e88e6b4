/* The modes of the line that is being walked. Each is solved once, to the digits that it needs. */
#ifndef KERRNIT_OFFLINE_WALK_LINE_TABLE_H
#define KERRNIT_OFFLINE_WALK_LINE_TABLE_H

#include "offline/walk/walk.h"

typedef struct {
    double terms[FLUXES], size;
    double epsilon; /* the precision that would have suited this n, in the latest line to take it */
    int serial, row; /* of that line and its row; the terms count only in that line */
} line_entry;

typedef struct {
    const walk_plan *plan;
    walk_totals totals; /* of the row */
    int serial, row;    /* count the lines and the rows, from 1 */
    mode_line line;
    bool skips_horizon;
    double horizon_size; /* of the modes solved so far, each times its stride */
    double epsilon;      /* for an n that no line of this row has taken */
    double drift;        /* this line's precisions over those that the entries hold */
    int n_limit;
    line_entry storage[]; /* from n = -n_limit */
} line_table;

/* NULL if memory runs out. Release it with free. */
line_table *line_table_create(const walk_plan *plan);

/* Solves n = first, first + step, ..., `count` in all, but for those that are known. Each stands
   for `stride` values of n. A failure is counted in the totals. */
void line_table_solve(line_table *table, int first, int step, int count, int stride);

/* How many of n = first, first + step, ... one batch can hold. It is LANES but near omega = 0. */
int line_table_batch_length(const line_table *table, int first, int step);

/* The summed size of a batch that is not kept, or NaN after a failure. */
double line_table_probe(line_table *table, const int *n, int count);

/* NULL for a mode that this line has not solved, and which counts as 0. */
static inline const line_entry *line_table_find(const line_table *table, int n) {
    if (abs(n) > table->n_limit)
        return NULL;
    const line_entry *entry = &table->storage[table->n_limit + n];
    return entry->serial == table->serial ? entry : NULL;
}

static inline double line_table_size(const line_table *table, int n) {
    const line_entry *entry = line_table_find(table, n);
    return entry ? entry->size : 0;
}

static inline void line_table_omit(line_table *table, double estimate) {
    table->totals.omitted += estimate;
    table->totals.omitted_squared += estimate * estimate;
}

#endif
