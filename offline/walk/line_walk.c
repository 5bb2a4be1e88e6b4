/* The constants here were calibrated by the tests of the error estimate, in
   tests/validation/test_fluxes.py. */
#include "offline/walk/line_walk.h"

#include "offline/walk/strides.h"

enum { GROUP_LIMIT = 64 };

/* A line goes at least as far as the two before it were this many allowances. */
static const double guide_margin = 100;

/* A line is solved up to about where its terms are this many allowances, and extrapolated from
 * there. */
static const double top_margin = 10;

/* Terms this far below the allowance may rise and fall without mattering. */
static const double idle_margin = 1000;

/* Below its peak a spectrum has lobes, down to m times the angular velocity at apoapsis. Their
   envelope may fall as slowly as omega^j, which in a long whirl takes many lobes. This gives the
   range of n, from `end` downwards, that shows both a whole lobe and that fall. */
static double span_of_lobes(const line_table *table, int end) {
    const source_orbit *orbit = table->plan->orbit;
    const double to_static = end - static_n(orbit, table->line),
                 to_last_lobe = end - stationary_n(orbit, table->line, orbit->apoapsis_rate);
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
    /* A margin for lobes. Where those are narrow, few of an inclined orbit's many lines need it. */
    const double margin = table->rings || span > 8 ? 1 : 1 / table->plan->leeway;
    return fmin((direction < 0 ? margin : 0.3 * margin) * groups[0] +
                    (1 + margin) * geometric_tail(groups[1], groups[0]),
                idle_margin * (groups[0] + groups[1]));
}

static double size_on(const line_table *table, lattice known) {
    double sum = 0;
    for (int n = known.low; n <= known.high; n += known.stride)
        sum += line_table_size(table, n);
    return known.stride * sum;
}

static double negligible_peak(const walk_plan *plan) {
    return plan->allowance / 30 * plan->leeway * plan->leeway * plan->leeway;
}

/* Past the dip at omega = 0 lies a weaker peak, of waves that turn against the orbit. Its ratio to
   the main one falls as a line turns faster, most of all where j is near its turns. */
static bool may_have_negative_peak(const line_table *table, lattice known) {
    const double turns = turns_of(table->plan->orbit, table->line);
    const double ratio = fmax(1e-5, pow(10, -1.2 * turns * turns / table->line.j));
    return !is_axial(table->line) && size_on(table, known) * ratio > negligible_peak(table->plan);
}

/* Towards omega = 0 the waves to infinity fall as a high power of it, and a whole group of small
   ones need not be waited for. Where a negative peak may follow, the margins are wide enough for
   its near side, which the probes miss. */
static double tail_into_dip(const line_table *table, lattice known) {
    const double steps_left =
        (known.low - static_n(table->plan->orbit, table->line)) / known.stride;
    const line_entry *last = line_table_find(table, known.low),
                     *before = line_table_find(table, known.low + known.stride);
    if (steps_left <= 0 || steps_left >= 3 || !last || !before || table->plan->modes_cancel)
        return INFINITY;
    if (may_have_negative_peak(table, known))
        return known.stride * (idle_margin * last->size + 0.1 * before->size);
    const double next = fmax(steps_left - 1.0 / known.stride, 0), power = table->line.j + 1;
    return known.stride * (30 * last->size * pow(next / steps_left, power) +
                           3 * before->size * pow(next / (steps_left + 1), power) +
                           10 * (last->horizon_size + before->horizon_size));
}

/* Above its peak a spectrum at infinity is smooth, unless the hole rings. Where its last four terms
   show that, the rest is extrapolated. */
static bool extrapolate_top(line_table *table, lattice *known) {
    const walk_plan *plan = table->plan;
    const line_entry *top = line_table_find(table, known->high);
    if (!wants_only_sums(plan) || table->rings || !top || top->horizon_size > top->size / 2)
        return false;
    double sizes[4], ratios[3];
    for (int i = 0; i < 4; i++)
        sizes[i] = line_table_size(table, known->high - i * known->stride);
    for (int i = 0; i < 3; i++)
        ratios[i] = sizes[i] / sizes[i + 1];
    const double bend = fmin(ratios[0] / ratios[1], 1);
    if (!(ratios[0] > 0 && ratios[0] < 0.8 && bend > 0.7))
        return false;
    const double doubt = 0.03 + 2 * fabs(log(bend * ratios[2] / ratios[1]));
    const double error = known->stride * doubt * geometric_tail(sizes[1], sizes[0]) / plan->leeway;
    if (!(doubt < 0.5 && error < plan->allowance))
        return false;
    known->high = line_table_extrapolate(table, known->high, known->stride, ratios[0] * bend, bend);
    line_table_omit(table, error);
    return true;
}

/* Goes on in one direction, at least to `least_end`, until what is left is within the allowance. */
static void extend(line_table *table, lattice *known, int direction, int least_end) {
    const int step = direction * known->stride;
    int *end = direction > 0 ? &known->high : &known->low;
    while (!table->totals.failures && (!is_axial(table->line) || direction > 0 || *end > 0)) {
        const double tail = fmin(tail_beyond(table, *known, direction),
                                 direction < 0 ? tail_into_dip(table, *known) : INFINITY);
        const bool may_end = direction * (*end + step - least_end) > 0;
        if (may_end && direction > 0 && extrapolate_top(table, known))
            return;
        if (may_end && tail < table->plan->allowance) {
            line_table_omit(table, tail);
            return;
        }
        const int count = line_table_batch_length(table, *end + step, step);
        line_table_solve(table, *end + step, step, count, known->stride);
        *end += count * step;
    }
}

/* Gives the size of the negative peak if the lattice has not reached it, and the n at which it was
 * looked for. */
static double probe_negative_frequencies(line_table *table, lattice known, int *where) {
    const source_orbit *orbit = table->plan->orbit;
    const double zero = static_n(orbit, table->line);
    const double width =
        fmax(1, orbit->periapsis_rate.phi / orbit->omega_r.hi[0] *
                    (1 + fmax(0, table->line.j - turns_of(orbit, table->line)) / 4) *
                    fmin(1, 2 * orbit->e));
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

/* The likes of a line may have shown that it has no such peak. */
static bool needs_probe(const line_table *table, lattice known, const line_summary *earlier) {
    const double unseen = negligible_peak(table->plan) / 10;
    return may_have_negative_peak(table, known) &&
           !(earlier[0].probed < unseen && earlier[1].probed < unseen);
}

static line_summary summarise(const line_table *table, lattice known) {
    line_summary line = {.horizon_size = table->horizon_size, .peak = known.low};
    line.low = N_LIMIT;
    line.high = line.top = -N_LIMIT;
    double largest = 0;
    for (int n = known.low; n <= known.high; n += known.stride) {
        const double size = line_table_size(table, n);
        line.size += known.stride * size;
        line.peak = size > largest ? n : line.peak;
        largest = size > largest ? size : largest;
        if (known.stride * size > guide_margin * table->plan->allowance) {
            line.low = n < line.low ? n : line.low;
            line.high = n;
        }
        line.top = known.stride * size > top_margin * table->plan->allowance ? n : line.top;
    }
    return line;
}

/* The first batch holds the expected peak, and lies so that a later one ends where the line is
 * expected to. */
static int first_low(const line_summary *like, int stride) {
    const int centre = (int)floor((double)like->peak / stride),
              top = (int)ceil((double)like->top / stride);
    const int above = top > centre + LANES / 2 ? (top - centre - 1) % LANES + 1 : LANES / 2;
    return stride * (centre + (above < LANES - 1 ? above : LANES - 1) - (LANES - 1));
}

line_summary walk_line(line_table *table, const line_summary earlier[2]) {
    if (!table->follows)
        table->guess = earlier[0].start;
    const bool circular = table->plan->orbit->e == 0;
    const int stride = strides_choose(table, fmin(earlier[0].size, earlier[1].size / 30));
    lattice known = {circular ? 0 : first_low(&earlier[0], stride), 0, stride};
    if (is_axial(table->line) && known.low < 0)
        known.low = 0;
    known.high = known.low + (circular ? 0 : (LANES - 1) * stride);
    line_table_solve(table, known.low, stride, circular ? 1 : LANES, stride);
    const line_guess start = {table->guess.epsilon,
                              size_on(table, known) / stride / (circular ? 1 : LANES)};
    double probed = 0;
    if (!circular) {
        /* The horizon's share peaks near the same n as the rest. */
        line_table_weigh_horizon(table, is_axial(table->line)
                                            ? INFINITY
                                            : 40 / table->plan->leeway * table->horizon_size);
        extend(table, &known, 1,
               earlier[0].high > earlier[1].high ? earlier[0].high : earlier[1].high);
        table->guess.epsilon = table->follows ? table->guess.epsilon : start.epsilon;
        extend(table, &known, -1,
               earlier[0].low < earlier[1].low ? earlier[0].low : earlier[1].low);
        int where = 0;
        if (needs_probe(table, known, earlier))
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
    line.start = start;
    strides_sum(table, known);
    return line;
}
