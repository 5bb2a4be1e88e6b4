/* One sheet of the walk, which is all lines of one j and m: its range in k.

   Without spin, the line (j, m, k) is the equatorial (j, k + m), times an element of Wigner's d. So
   most of the power has k + m near j, unless the orbit is so nearly equatorial that k = 0 prevails.
   A line's *like* at the j before has the same j - k - m in the first case, and the same k in the
   second. */
#ifndef KERRNIT_OFFLINE_WALK_SHEET_H
#define KERRNIT_OFFLINE_WALK_SHEET_H

#include "offline/walk/line_walk.h"

/* Of k + m. A fast spin gives power to lines past j. */
enum { TURNS_LIMIT = J_LIMIT + 64 };

typedef struct {
    int j, m;
    int low, high, peak; /* in k */
    int shift;           /* a line's k, less that of its like */
    double rise;         /* about the square of d at k + m = j, over its like's; at least 1 */
    double size, horizon_size;
    double horizon_bound; /* on that, beforehand; 0 if the horizon is left out */
    /* At the lowest and the highest k: the size of the lines beyond, and the last one's terms. */
    double tails[2], terms[2][FLUXES];
    line_summary lines[TURNS_LIMIT + 1]; /* by k + m */
} sheet;

/* A row's latest sheets. */
typedef struct {
    line_table *table;
    sheet *now, *before, *earlier;
    sheet storage[3];
} sheet_walk;

void sheet_walk_start(sheet_walk *self, line_table *table, int m);

/* Walks the row's next j, adds it to the table's totals, and returns its size. */
double walk_sheet(sheet_walk *self, int j);

#endif
