/* The modes of the line that is being walked. Each is solved once, to the digits that it needs. */
#ifndef KERRNIT_OFFLINE_WALK_LINE_TABLE_H
#define KERRNIT_OFFLINE_WALK_LINE_TABLE_H

#include "offline/walk/walk.h"

enum { FLUX_SLOTS = 8 }; /* which fill whole vectors */
_Static_assert((int)FLUXES <= (int)FLUX_SLOTS, "each flux needs a slot");

typedef struct {
    double terms[FLUX_SLOTS], size, horizon_size;
    double epsilon; /* the precision that would have suited this n, in the latest line to take it */
    int serial, family; /* of that line; the terms count only in that line */
} line_entry;

/* For an n that no earlier line of the same m and k has taken. */
typedef struct {
    double epsilon, size; /* the size is one mode's */
} line_guess;

typedef struct {
    const walk_plan *plan;
    bool rings;         /* whether the orbit may make the hole ring */
    walk_totals totals; /* of the row */
    int serial, family; /* count the lines, and their runs with one m and k, from 1 */
    /* The line as it is walked, which turns forwards at periapsis. If `sense` is -1, that is the
       mirror image of what the visitor is given. */
    mode_line line;
    int sense;
    bool follows; /* whether it differs from the line before only by 1 in j */
    bool skips_horizon;
    double horizon_size; /* of the modes solved so far, each times its stride */
    line_guess guess;
    double drift; /* this line's precisions over those that the entries hold */
    int n_limit;
    line_entry storage[]; /* from n = -n_limit */
} line_table;

/* NULL if memory runs out. Release it with free. */
line_table *line_table_create(const walk_plan *plan);

void line_table_begin(line_table *table, mode_line line, bool skips_horizon);

/* Solves n = first, first + step, ..., `count` in all, but for those that are known. Each stands
   for `stride` values of n. A failure is counted in the totals. */
void line_table_solve(line_table *table, int first, int step, int count, int stride);

/* Fills in the modes past `last`, of which each is `ratio` times the one before, until they no
   longer matter. The ratio itself falls by `bend` each time. Returns the last n. */
int line_table_extrapolate(line_table *table, int last, int step, double ratio, double bend);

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

/* What follows in a series whose last two groups of terms summed to `before` and `last`. */
static inline double geometric_tail(double before, double last) {
    const double ratio = last / before;
    return last == 0 ? 0 : ratio < 0.995 ? last * ratio / (1 - ratio) : INFINITY;
}

/* Of lines that are not solved: the size that is added for them, and the error that is left. */
typedef struct {
    double added, error;
} tail_estimate;

/* The tail's terms are in the proportions of `terms`, whose size is `size`. */
static inline void line_table_add_tail(line_table *table, tail_estimate tail,
                                       const double terms[FLUXES], double size) {
    for (int i = 0; tail.added > 0 && i < FLUXES; i++)
        table->totals.sums[i] += tail.added * terms[i] / size;
    line_table_omit(table, tail.error);
}

/* Leaves out the rest of the line's horizon, if that is allowed of a share of at most `bound`. */
static inline void line_table_weigh_horizon(line_table *table, double bound) {
    if (table->plan->horizon != HORIZON_WHERE_IT_MATTERS ||
        (table->rings && !is_equatorial(table->plan->orbit)) || table->skips_horizon ||
        !(bound < table->plan->allowance))
        return;
    table->skips_horizon = true;
    table->horizon_size = bound;
    line_table_omit(table, bound);
}

#endif
