/* The constants here were calibrated by the tests of the error estimate, in
   tests/validation/test_fluxes.py. */
#include "offline/walk/row.h"

#include "common/voices/voices.h"
#include "offline/walk/sheet.h"

/* Of the j past the latest, which is first in `sizes`. Odd and even j + m may differ greatly, so
   each has its own series. On the equator they fall from the first j on, and ever faster. An
   inclined orbit's may rise at first, but then fall so steadily that most of the tail can be added.
 */
static tail_estimate sheets_left(const walk_plan *plan, const double sizes[4], int count, int m) {
    const bool falls = is_equatorial(plan->orbit) && m >= 2;
    const double pair = sizes[0] + sizes[1];
    if (count < 3)
        return (tail_estimate){0, !falls ? INFINITY : count == 1 ? 3 * pair : pair};
    const double ratio = fmax(sizes[0] / sizes[2], count > 3 ? sizes[1] / sizes[3] : 0),
                 idle = 300 * (pair + sizes[2]);
    if (is_equatorial(plan->orbit))
        return (tail_estimate){0, fmin(2 * pair * geometric_tail(1, fmax(ratio, 0.03)), idle)};
    const double tail = fmin(1.5 * geometric_tail(pair / ratio, pair), idle);
    const double added = wants_only_sums(plan) ? 0.6 * fmin(tail, 3 * pair) : 0;
    return (tail_estimate){added, tail - added};
}

walk_totals walk_row(line_table *table, int m, bool first_j_only) {
    const walk_plan *plan = table->plan;
    /* Where lines so far past l_max still matter, they cancel more digits than there are. */
    const int first_j = least_l(m), last_j = plan->l_max ? 3 * plan->l_max + 16 : J_LIMIT;
    sheet_walk sheets;
    sheet_walk_start(&sheets, table, m);
    double sizes[4] = {0};
    walk_totals so_far[2] = {0}; /* before the latest j, and before the one before */
    table->totals = (walk_totals){0};
    table->line.j = 0;
    for (int j = first_j; j <= last_j && !table->totals.failures; j++) {
        so_far[1] = so_far[0];
        so_far[0] = table->totals;
        memmove(sizes + 1, sizes, 3 * sizeof *sizes);
        sizes[0] = walk_sheet(&sheets, j);
        table->totals.size += sizes[0];

        /* Without spin, each j is its own l. */
        if (first_j_only || (j == plan->l_max && plan->orbit->a == 0))
            return table->totals;
        const tail_estimate tail = sheets_left(plan, sizes, j - first_j + 1, m);
        if (j > plan->l_max && tail.error < (1 + plan->leeway) * plan->allowance) {
            double terms[FLUXES];
            for (int i = 0; i < FLUXES; i++)
                terms[i] = table->totals.sums[i] - so_far[1].sums[i];
            line_table_add_tail(table, tail, terms, sizes[0] + sizes[1]);
            return table->totals;
        }
    }
    table->totals.failures++;
    return table->totals;
}
