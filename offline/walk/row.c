/* The constants here were calibrated by test_the_error_estimate_bounds_the_error, in
   tests/validation/test_fluxes.py. */
#include "offline/walk/row.h"

#include "common/voices/voices.h"
#include "offline/walk/strides.h"

enum { GROUP_LIMIT = 64 };

/* A line goes at least as far as the two before it were this many allowances. */
static const double guide_margin = 100;

/* Terms this far below the allowance may rise and fall without mattering. */
static const double idle_margin = 1000;

/* What a line tells the next ones. */
typedef struct {
    double size, horizon_size;
    double probed; /* its size at negative frequencies, if only probes went there */
    int peak, low, high;
} line_summary;

/* Below its peak a spectrum has lobes, down to m times the angular velocity at apoapsis. Their
   envelope may fall as slowly as omega^j, which in a long whirl takes many lobes. This gives the
   range of n, from `end` downwards, that shows both a whole lobe and that fall. */
static double span_of_lobes(const line_table *table, int end) {
    const source_orbit *orbit = table->plan->orbit;
    const double to_static = end - static_n(orbit, table->line),
                 to_last_lobe =
                     to_static - table->line.m * orbit->apoapsis_omega / orbit->omega_r.hi[0];
    return fmax(0.8 * cbrt(table->line.j) * whirl_of(orbit),
                fmin(to_static / table->line.j, to_last_lobe));
}

/* A tail is judged from two groups of terms, so that a dip cannot end it. */
static double tail_beyond(const line_table *table, lattice known, int direction) {
    const int end = direction > 0 ? known.high : known.low;
    const double span = direction > 0 ? whirl_of(table->plan->orbit) : span_of_lobes(table, end);
    const int least = direction < 0 && known.stride == 1 ? 3 : 2;
    const int group = (int)fmin(fmax(least, span / 2 / known.stride), GROUP_LIMIT);
    double groups[2] = {0};
    if (known.high - known.low < (2 * group - 1) * known.stride)
        return INFINITY;
    for (int i = 0; i < 2 * group; i++)
        groups[i / group] +=
            known.stride * line_table_size(table, end - direction * i * known.stride);
    return fmin((direction < 0 ? 1 : 0.3) * groups[0] + 2 * geometric_tail(groups[1], groups[0]),
                idle_margin * (groups[0] + groups[1]));
}

/* Towards omega = 0 the terms plunge, and a whole group of small ones need not be waited for. */
static double tail_into_dip(const line_table *table, lattice known) {
    const double steps_left =
        (known.low - static_n(table->plan->orbit, table->line)) / known.stride;
    const double last = line_table_size(table, known.low),
                 before = line_table_size(table, known.low + known.stride);
    if (steps_left <= 0 || steps_left >= 3 || known.high == known.low || table->plan->modes_cancel)
        return INFINITY;
    return known.stride * (idle_margin * last + 0.1 * before);
}

/* Goes on in one direction, at least to `least_end`, until what is left is within the allowance. */
static void extend(line_table *table, lattice *known, int direction, int least_end) {
    const int step = direction * known->stride;
    int *end = direction > 0 ? &known->high : &known->low;
    while (!table->totals.failures && (table->line.m > 0 || direction > 0 || *end > 0)) {
        const double tail = fmin(tail_beyond(table, *known, direction),
                                 direction < 0 ? tail_into_dip(table, *known) : INFINITY);
        if (direction * (*end + step - least_end) > 0 && tail < table->plan->allowance) {
            line_table_omit(table, tail);
            return;
        }
        const int count = line_table_batch_length(table, *end + step, step);
        line_table_solve(table, *end + step, step, count, known->stride);
        *end += count * step;
    }
}

/* Past the dip at omega = 0 lies a weaker peak, of waves that turn against the orbit. This gives
   its size if the lattice has not reached it, and the n at which it was looked for. */
static double probe_negative_frequencies(line_table *table, lattice known, int *where) {
    const source_orbit *orbit = table->plan->orbit;
    const double zero = static_n(orbit, table->line);
    const double width =
        fmax(1, orbit->periapsis_omega / orbit->omega_r.hi[0] *
                    (1 + (table->line.j - table->line.m) / 4.0) * fmin(1, 2 * orbit->e));
    static const double places[] = {0.6, 1.2, 2, 3.2};
    int n[LANES], count = 0;
    for (size_t i = 0; i < sizeof places / sizeof *places; i++) {
        const int here = (int)floor(zero - places[i] * width);
        /* Harmonics fall at least as fast as those of the motion. */
        const bool can_matter =
            (-here - table->line.j) * orbit->decay < 40 + table->line.j * orbit->log_z_ratio;
        if (here < known.low && here >= -N_LIMIT && can_matter &&
            (count == 0 || here < n[count - 1]))
            n[count++] = here;
    }
    *where = (int)floor(zero - places[1] * width);
    return count > 0 && known.low > *where ? 2 * width * line_table_probe(table, n, count) : 0;
}

/* The ratio of that peak to the main one falls with m, most of all where j is near m. */
static bool needs_probe(const line_table *table, double size, const line_summary *earlier) {
    const double ratio = fmax(1e-5, pow(10, -1.2 * table->line.m * table->line.m / table->line.j));
    const double negligible = table->plan->allowance / 30;
    return table->line.m > 0 && size * ratio > negligible &&
           !(earlier[0].probed < negligible / 10 && earlier[1].probed < negligible / 10);
}

static line_summary summarise(const line_table *table, lattice known) {
    line_summary line = {.horizon_size = table->horizon_size, .peak = known.low};
    line.low = N_LIMIT;
    line.high = -N_LIMIT;
    for (int n = known.low; n <= known.high; n += known.stride) {
        const double size = line_table_size(table, n);
        line.size += known.stride * size;
        line.peak = size > line_table_size(table, line.peak) ? n : line.peak;
        if (known.stride * size > guide_margin * table->plan->allowance) {
            line.low = n < line.low ? n : line.low;
            line.high = n;
        }
    }
    return line;
}

/* The horizon's share falls far faster with j than the rest, and peaks near the same n. */
static void weigh_horizon(line_table *table, double bound) {
    if (table->plan->horizon != HORIZON_WHERE_IT_MATTERS || table->skips_horizon ||
        bound >= table->plan->allowance)
        return;
    table->skips_horizon = true;
    table->horizon_size = bound;
    line_table_omit(table, bound);
}

/* `earlier` holds the line before, and the one before that. */
static line_summary walk_line(line_table *table, const line_summary *earlier) {
    const bool circular = table->plan->orbit->e == 0;
    const int stride = strides_choose(table, fmin(earlier[0].size, earlier[1].size / 30));
    const int centre = (int)floor((double)earlier[0].peak / stride) * stride;
    lattice known = {circular ? 0 : centre - (LANES / 2 - 1) * stride, 0, stride};
    if (table->line.m == 0 && known.low < 0)
        known.low = 0;
    known.high = known.low + (circular ? 0 : (LANES - 1) * stride);
    line_table_solve(table, known.low, stride, circular ? 1 : LANES, stride);
    double probed = 0;
    if (!circular) {
        weigh_horizon(table, table->line.m > 0 ? 40 * table->horizon_size : INFINITY);
        extend(table, &known, 1,
               earlier[0].high > earlier[1].high ? earlier[0].high : earlier[1].high);
        extend(table, &known, -1,
               earlier[0].low < earlier[1].low ? earlier[0].low : earlier[1].low);
        int where = 0;
        if (needs_probe(table, summarise(table, known).size, earlier))
            probed = probe_negative_frequencies(table, known, &where);
        if (probed > table->plan->allowance)
            extend(table, &known, -1, where);
        else
            line_table_omit(table, probed);
        table->totals.failures += isnan(probed);
        /* A line that went there says nothing of the next one's probes. */
        probed = known.low < static_n(table->plan->orbit, table->line) ? INFINITY : probed;
    }
    line_summary line = summarise(table, known);
    line.probed = probed;
    strides_sum(table, known);
    return line;
}

/* Of the lines past the latest, which is first in `sizes`. Odd and even j + m differ greatly, so
   each has its own series. */
static double lines_left(const double sizes[4], int lines, int m) {
    if (lines < (m < 2 ? 3 : 2))
        return lines == 1 && m >= 2 ? 3 * sizes[0] : INFINITY;
    const double pair = sizes[0] + sizes[1];
    if (lines == 2)
        return pair;
    const double ratio = fmax(sizes[0] / sizes[2], lines > 3 ? sizes[1] / sizes[3] : 0);
    return fmin(2 * pair * geometric_tail(1, fmax(ratio, 0.03)), 300 * (pair + sizes[2]));
}

walk_totals walk_row(line_table *table, int m, bool first_line_only) {
    const walk_plan *plan = table->plan;
    /* Where lines so far past l_max still matter, they cancel more digits than there are. */
    const int last_j = plan->l_max ? 3 * plan->l_max + 16 : J_LIMIT;
    const int first_j = least_l(m), peak = (int)(first_j * whirl_of(plan->orbit));
    const line_summary guess = {INFINITY, INFINITY, INFINITY, m > 0 ? m * peak / first_j : peak / 2,
                                N_LIMIT,  peak};
    line_summary earlier[2] = {guess, guess};
    double sizes[4] = {0};
    table->totals = (walk_totals){.rows = 1};
    table->row++;
    table->epsilon = fmin(1e-8, 0.03 * plan->allowance * pow(1.7, first_j - 2));
    for (int j = first_j; j <= last_j && !table->totals.failures; j++) {
        table->serial++;
        table->line = (mode_line){j, m, 0};
        table->drift = 1;
        table->horizon_size = 0;
        table->skips_horizon = plan->horizon == HORIZON_NEVER;
        weigh_horizon(table, j == first_j + 1 && m >= 2
                                 ? 3 * earlier[0].horizon_size
                                 : fmax(earlier[0].horizon_size, earlier[1].horizon_size) / 3);
        const line_summary line = walk_line(table, earlier);
        earlier[1] = j == first_j
                         ? (line_summary){INFINITY, INFINITY, INFINITY, 0, N_LIMIT, -N_LIMIT}
                         : earlier[0];
        earlier[0] = line;
        memmove(sizes + 1, sizes, 3 * sizeof *sizes);
        table->totals.size += sizes[0] = line.size;

        /* Without spin, each j is its own l. */
        if (first_line_only || (j == plan->l_max && plan->orbit->a == 0))
            return table->totals;
        const double tail = lines_left(sizes, j - first_j + 1, m);
        if (j > plan->l_max && tail < 2 * plan->allowance) {
            line_table_omit(table, tail);
            return table->totals;
        }
    }
    table->totals.failures++;
    return table->totals;
}
