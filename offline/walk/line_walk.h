/* One line of the walk: its range in n. */
#ifndef KERRNIT_OFFLINE_WALK_LINE_WALK_H
#define KERRNIT_OFFLINE_WALK_LINE_WALK_H

#include "offline/walk/line_table.h"

/* What a line tells the next ones. */
typedef struct {
    double size, horizon_size;
    double probed;       /* its size at negative frequencies, if only probes went there */
    int peak, low, high; /* the range in n that was well above the allowance */
    int top;             /* the last n that had to be solved */
    line_guess start;    /* what would have suited its first batch */
} line_summary;

/* Walks the table's line, and adds it to the totals. `earlier` holds its like at the j before, and
   at the one before that. */
line_summary walk_line(line_table *table, const line_summary earlier[2]);

#endif
