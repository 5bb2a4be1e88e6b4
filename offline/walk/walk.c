#include "offline/walk/walk.h"

#include "offline/walk/row.h"

enum { ROW_VALUES = sizeof(walk_totals) / sizeof(double) };

static void add_row(walk_totals *total, const walk_totals *row) {
    for (int i = 0; i < ROW_VALUES; i++)
        ((double *)total)[i] += ((const double *)row)[i];
}

/* Each member takes its share of `count` rows, and then all learn the totals of all. */
static void share_rows(const walk_plan *plan, line_table *table, int first_m, int count,
                       walk_totals *rows) {
    for (int i = 0; i < count; i++) {
        if (!team_owns(plan->members, i))
            continue;
        rows[i] = table ? walk_row(table, first_m + i, false) : (walk_totals){.failures = 1};
        if (rows[i].failures)
            break;
        if (plan->visitor.end_row)
            plan->visitor.end_row(plan->visitor.context, first_m + i);
    }
    team_sum(plan->members, (double *)rows, (size_t)count * ROW_VALUES);
}

/* Members take two rows each round, or all at once if their number is known. Rows past the one that
   ends the sum are dropped, so the result does not depend on the size of the team. */
static walk_totals sum_rows(const walk_plan *plan, line_table *table) {
    walk_totals rows[J_LIMIT + 1] = {0}, total = {0};
    const int count = plan->l_max ? plan->l_max + 1 : J_LIMIT + 1, others = plan->members.others;
    const int round = others == 0 ? 1 : plan->l_max ? count : 2 * (others + 1);
    for (int m = 0; m < count && !total.failures; m++) {
        if (m % round == 0)
            share_rows(plan, table, m, m + round <= count ? round : count - m, &rows[m]);
        add_row(&total, &rows[m]);
        const double tail =
            m < 5 || plan->l_max
                ? INFINITY
                : 1.5 * geometric_tail(rows[m - 1].size, rows[m].size) + 0.1 * rows[m].size;
        if (tail < plan->rows_allowance) {
            total.omitted += tail;
            return total;
        }
    }
    total.failures += !plan->l_max;
    return total;
}

walk_totals walk_modes(const walk_plan *plan) {
    line_table *table = line_table_create(plan);
    const walk_totals total = sum_rows(plan, table);
    free(table);
    return total;
}

kerrnit_status walk_failure(const char *subject, double tolerance, kerrnit_error *error) {
    return failure(
        error, "%s have not converged to %g within the limits of the modes, l <= %d and |n| <= %d",
        subject, tolerance, J_LIMIT, N_LIMIT);
}

walk_totals walk_first_line(const walk_plan *plan, int m) {
    line_table *table = line_table_create(plan);
    const walk_totals total = table ? walk_row(table, m, true) : (walk_totals){.failures = 1};
    free(table);
    return total;
}

/* The rows fall tenfold in fewer steps the slower periapsis is, and each has about a quarter as
   many lines as there are rows after it. */
double walk_expected_lines(const source_orbit *orbit, double share) {
    const double rows = 3 - log10(share) * (0.5 + 4 * log(orbit->periapsis_u_t));
    return 10 + rows * rows / 5;
}
