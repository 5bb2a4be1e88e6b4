/* One row of the walk: its range in j. */
#ifndef KERRNIT_OFFLINE_WALK_ROW_H
#define KERRNIT_OFFLINE_WALK_ROW_H

#include "offline/walk/line_table.h"

/* The result depends on nothing that the table did before. */
walk_totals walk_row(line_table *table, int m, bool first_j_only);

#endif
