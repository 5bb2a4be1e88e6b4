#include "offline/walk/strides.h"

#include "offline/teukolsky/quadrature.h"

/* The alternating part is a difference of order 2 REACH, over 4^REACH. */
enum { REACH = 16, STRIDE_LIMIT = 256 };

/* Between two terms this far below the allowance, none is looked for. Calibrated as in line_walk.c.
 */
static const double idle_gap_margin = 100;

/* A line's power falls about as r^-(j + 3) on the way out. The stride must resolve the core of the
   burst, and may be twice what the rest of it will need, since the first refinement halves it. */
int strides_choose(const line_table *table, double expected_size) {
    const source_orbit *orbit = table->plan->orbit;
    if (!wants_only_sums(table->plan) || orbit->e == 0)
        return 1;
    const double edge =
        isinf(expected_size)
            ? 1
            : pow(fmax(expected_size / (table->plan->leeway * table->plan->allowance), 1),
                  1.0 / (table->line.j + 3));
    const double share = fmax(2 * share_near_periapsis(orbit, 1 + 1.2 / table->line.j),
                              share_near_periapsis(orbit, edge));
    int stride = 1;
    while (2 * stride * share < 1 && stride < STRIDE_LIMIT)
        stride *= 2;
    return stride;
}

/* What the terms around n gain, per unit n, when the points of its own parity replace the others.
 */
static void alternating_part(const line_table *table, const double *filter, lattice line, int n,
                             double part[FLUXES]) {
    double sums[FLUX_SLOTS] = {0};
    const int below = (line.low - n) / line.stride, above = (line.high - n) / line.stride;
    for (int lag = below > -REACH ? below : -REACH; lag <= REACH && lag <= above; lag++) {
        const line_entry *entry = line_table_find(table, n + lag * line.stride);
        if (!entry)
            continue;
#pragma omp simd
        for (int i = 0; i < FLUX_SLOTS; i++)
            sums[i] += filter[abs(lag)] * entry->terms[i];
    }
    memcpy(part, sums, FLUXES * sizeof *sums);
}

/* The error lies at twice the lag of the alternating part, and the validation finds it under a
   tenth of that. Lobes come from two points of the orbit that are a lag apart, and so fall faster
   still, as those move out. */
static const double error_share = 0.25;

static double error_share_of_lobes(const line_table *table, int stride) {
    const source_orbit *orbit = table->plan->orbit;
    const double ratio =
        factor_near_periapsis(orbit, 0.5 / stride) / factor_near_periapsis(orbit, 1.0 / stride);
    return fmin(error_share, 0.5 * pow(ratio, table->line.j));
}

/* Goes through `box`, and returns the part of it whose alternating part matters, or an empty one.
   If `corrects`, the odd points of the line are new, and the totals gain what they change. */
static lattice examine(line_table *table, const double *filter, lattice line, lattice box,
                       bool corrects) {
    lattice unresolved = {box.high + 1, box.low - 1, box.stride};
    const double zero = static_n(table->plan->orbit, table->line);
    const double top_of_lobes =
        stationary_n(table->plan->orbit, table->line, table->plan->orbit->periapsis_rate) +
        2 * box.stride;
    const double of_lobes = error_share_of_lobes(table, box.stride);
    /* Lobes that fall slowly with the lag may exceed that estimate, and get no leeway. */
    const double leeway = of_lobes < 0.07 ? table->plan->leeway : 1,
                 allowed = 0.5 * leeway * leeway * table->plan->allowance;
    double ignored = 0;
    for (int n = box.high; n >= box.low; n -= box.stride) {
        double part[FLUXES], size = 0;
        alternating_part(table, filter, line, n, part);
        const int sign = (n - line.low) / box.stride % 2 ? 1 : -1;
        for (int i = 0; i < FLUXES; i++) {
            table->totals.sums[i] += corrects ? sign * box.stride * part[i] : 0;
            size = box.stride * fabs(part[i]) > size ? box.stride * fabs(part[i]) : size;
        }
        size *= n > zero && n < top_of_lobes ? of_lobes : error_share;
        /* Towards omega = 0 the spectrum's lobes narrow, and may be too narrow to show. So all is
           unresolved from the first sign of them down to there. */
        const bool below_lobes = unresolved.high >= n && n > zero;
        if (!below_lobes && ignored + size < allowed) {
            ignored += size;
            continue;
        }
        unresolved.high = unresolved.high > n ? unresolved.high : n;
        unresolved.low = n;
    }
    if (box.stride > 1)
        line_table_omit(table, ignored / (leeway * leeway));
    return unresolved;
}

/* Goes inwards from one end of a line, past the gaps whose sides are too small to hide a term that
   matters. Their midpoints are left out. */
static int past_idle_gaps(line_table *table, int end, int other_end, int step) {
    double idle = 0;
    for (; end != other_end; end += step) {
        const double sides =
            abs(step) * (line_table_size(table, end) + line_table_size(table, end + step));
        if (idle_gap_margin * sides > table->plan->allowance)
            break;
        idle += sides / 2;
    }
    line_table_omit(table, idle);
    return end;
}

static void solve_midpoints(line_table *table, lattice line, lattice box) {
    const int half = line.stride / 2, margin = REACH * half;
    const int first = past_idle_gaps(table, line.low, line.high, line.stride),
              last = past_idle_gaps(table, line.high, first, -line.stride);
    const int low = box.low - margin > first ? box.low - margin : first;
    const int high = box.high + margin < last ? box.high + margin : last;
    /* From the top, so that the batch that is not full has the cheapest modes. */
    line_table_solve(table, high - half, -line.stride, (high - low) / line.stride, half);
}

HOT_KERNEL void strides_sum(line_table *table, lattice known) {
    for (int n = known.low; n <= known.high; n += known.stride) {
        const line_entry *entry = line_table_find(table, n);
        for (int i = 0; entry && i < FLUXES; i++) {
            table->totals.sums[i] += known.stride * entry->terms[i];
            table->totals.moduli[i] += known.stride * fabs(entry->terms[i]);
        }
    }
    if (known.stride == 1)
        return;
    double filter[REACH + 1] = {[REACH] = ldexp(REACH % 2 ? -1 : 1, -2 * REACH)};
    for (int lag = REACH; lag > 0; lag--)
        filter[lag - 1] = -filter[lag] * (REACH + lag) / (REACH - lag + 1);
    const int margin = REACH / 2 * known.stride;
    lattice box = examine(table, filter, known,
                          (lattice){known.low - margin, known.high + margin, known.stride}, false);
    while (box.low <= box.high && known.stride > 1 && !table->totals.failures) {
        /* Past the line's ends all terms count as 0, so the filter's tails end there. */
        const int low = known.low - REACH / 2 * known.stride,
                  high = known.high + REACH / 2 * known.stride;
        box.low = box.low <= known.low ? low : box.low;
        box.high = box.high >= known.high ? high : box.high;
        if (box.low > box.high)
            break;
        solve_midpoints(table, known, box);
        box.stride = known.stride /= 2;
        box = examine(table, filter, known, box, true);
    }
}
