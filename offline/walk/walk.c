#include "offline/walk/walk.h"

#include "offline/walk/row.h"

enum { ROW_VALUES = sizeof(walk_totals) / sizeof(double) };

static void add_row(walk_totals *total, const walk_totals *row) {
    for (int i = 0; i < ROW_VALUES; i++)
        ((double *)total)[i] += ((const double *)row)[i];
}

/* Each member takes its share of `count` rows, and then all learn the totals of all. */
static void share_rows(const walk_plan *plan, line_table *table, int first_m, int direction,
                       int count, walk_totals *rows) {
    for (int i = 0; i < count; i++) {
        if (!team_owns(plan->members, i))
            continue;
        rows[i] =
            table ? walk_row(table, first_m + direction * i, false) : (walk_totals){.failures = 1};
        if (rows[i].failures)
            break;
        if (plan->visitor.end_row)
            plan->visitor.end_row(plan->visitor.context, first_m + direction * i);
    }
    team_sum(plan->members, (double *)rows, (size_t)count * ROW_VALUES);
}

/* Members take two rows each round, or all at once if their number is known. Rows past the one that
   ends the sum are dropped, so the result does not depend on the size of the team. Returns the last
   m. */
static int sum_rows(const walk_plan *plan, line_table *table, int first_m, int direction,
                    walk_totals *total) {
    walk_totals rows[J_LIMIT + 1] = {0};
    const int count = plan->l_max ? plan->l_max + 1 : J_LIMIT, others = plan->members.others;
    const int round = others == 0 ? 1 : plan->l_max ? count : 2 * (others + 1);
    for (int i = 0; i < count && !total->failures; i++) {
        const int m = first_m + direction * i;
        if (i % round == 0)
            share_rows(plan, table, m, direction, i + round <= count ? round : count - i, &rows[i]);
        add_row(total, &rows[i]);
        const double tail =
            abs(m) < 5 || plan->l_max
                ? INFINITY
                : 1.5 * geometric_tail(rows[i - 1].size, rows[i].size) + 0.1 * rows[i].size;
        if (tail < plan->rows_allowance) {
            total->omitted += tail;
            return m;
        }
    }
    total->failures += !plan->l_max;
    return plan->l_max;
}

walk_totals walk_modes(const walk_plan *plan) {
    line_table *table = line_table_create(plan);
    walk_totals total = {0};
    total.largest_m = sum_rows(plan, table, 0, 1, &total);
    if (!is_equatorial(plan->orbit))
        total.least_m = sum_rows(plan, table, -1, -1, &total);
    free(table);
    return total;
}

kerrnit_status walk_failure(const char *subject, double tolerance, kerrnit_error *error) {
    return failure(
        error, "%s have not converged to %g within the limits of the modes, l <= %d and |n| <= %d",
        subject, tolerance, J_LIMIT, N_LIMIT);
}

walk_totals walk_quadrupole(const walk_plan *plan) {
    line_table *table = line_table_create(plan);
    walk_totals total = {.failures = !table};
    for (int m = is_equatorial(plan->orbit) ? 2 : -2; m <= 2 && !total.failures; m++) {
        const walk_totals row = walk_row(table, m, true);
        add_row(&total, &row);
    }
    free(table);
    return total;
}

/* The rows fall tenfold in fewer steps the slower periapsis is, and each has about a quarter as
   many lines as there are rows after it. An inclination adds lines in k, and negative m. */
double walk_expected_lines(const source_orbit *orbit, double share) {
    const double rows = 3 - log10(share) * (0.5 + 4 * log(orbit->periapsis_u_t));
    const double tilt = sqrt(orbit->polar.z2_max.hi[0]);
    return (10 + rows * rows / 5) * (is_equatorial(orbit) ? 1 : 3 * (1 + 2 * tilt));
}
