/* One row of the walk: each line's range in n, and the last j. */
#ifndef KERRNIT_OFFLINE_WALK_ROW_H
#define KERRNIT_OFFLINE_WALK_ROW_H

#include "offline/walk/line_table.h"

/* The result depends on nothing that the table did before. */
walk_totals walk_row(line_table *table, int m, bool first_line_only);

/* What follows in a series whose last two groups of terms summed to `before` and `last`. */
static inline double geometric_tail(double before, double last) {
    const double ratio = last / before;
    return last == 0 ? 0 : ratio < 0.995 ? last * ratio / (1 - ratio) : INFINITY;
}

#endif
