/* The constants here were calibrated by test_the_error_estimate_of_inclined_orbits, in
   tests/validation/test_fluxes.py. */
#include "offline/walk/sheet.h"

#include <float.h>

/* About by this factor an equatorial line is weaker than that of the next m. */
static const double fall_per_turn = 0.04;

/* Two lines from the end, a line says this much of what lies beyond, where the last one is weak by
 * chance. */
static const double second_weight = 1.0 / 30;

static const line_summary unknown = {.size = INFINITY,
                                     .horizon_size = INFINITY,
                                     .probed = INFINITY,
                                     .low = N_LIMIT,
                                     .high = -N_LIMIT,
                                     .top = -N_LIMIT};

/* The mirror images of the lines below it are in the row of -m. */
static int least_k(const sheet *self) {
    return (self->m < 0) - self->m;
}

static const line_summary *find_line(const sheet *self, int k) {
    return k >= self->low && k <= self->high ? &self->lines[k + self->m] : NULL;
}

static double size_of(const sheet *self, int k) {
    return find_line(self, k) ? find_line(self, k)->size : 0;
}

/* The horizon's share falls far faster with j than the rest, once Wigner's d has stopped rising. */
static double horizon_after(const sheet *self, double before, double earlier) {
    const bool is_second = self->j == abs(self->m) + 1 && self->j > 2;
    return self->rise * (is_second ? 3 * before : fmax(before, earlier) / 3);
}

/* ---- One line ---- */

/* Between a sheet's n and those of a line that is walked as its mirror image. */
static line_summary mirrored(line_summary line, int sense) {
    if (sense > 0)
        return line;
    const int low = line.low;
    line.peak = -line.peak;
    line.low = -line.high;
    line.high = -low;
    line.top = unknown.top;
    return line;
}

/* What a line whose k is less by `by_k` foretells of the table's. */
static line_summary foretold(const line_table *table, const line_summary *other, int by_k) {
    if (!other)
        return unknown;
    const source_orbit *orbit = table->plan->orbit;
    const int by_n =
        (int)lround(stationary_n(orbit, (mode_line){.k = by_k}, orbit->periapsis_rate));
    line_summary line = *other;
    line.peak += by_n;
    line.low += by_n;
    line.high += by_n;
    line.top += by_n;
    return mirrored(line, table->sense);
}

/* For a line that has no like. `beside` is its neighbour in `direction`, if it has one. */
static line_summary first_guess(const line_table *table, const line_summary *beside,
                                int direction) {
    line_summary guess = unknown;
    if (beside) {
        const line_summary near = foretold(table, beside, direction);
        guess.peak = near.peak;
        guess.start = near.start;
        return guess;
    }
    const source_orbit *orbit = table->plan->orbit;
    const mode_line line = table->line;
    const double stationary = stationary_n(orbit, line, orbit->periapsis_rate);
    guess.high = (int)(stationary + fmax(0, line.j - turns_of(orbit, line)) * whirl_of(orbit));
    guess.peak = is_axial(line) ? guess.high / 2 : (int)stationary;
    guess.start.epsilon = fmin(1e-8, 0.03 * table->plan->allowance * pow(1.7, line.j - 2));
    return guess;
}

/* Walks the line k, which lies in `direction` from those that the sheet has. */
static void add_line(const sheet_walk *self, int k, int direction) {
    line_table *table = self->table;
    sheet *now = self->now;
    line_table_begin(table, (mode_line){now->j, now->m, k}, now->horizon_bound == 0);
    const int once = now->shift, twice = once + self->before->shift;
    const line_summary *like = find_line(self->before, k - once);
    const line_summary likes[2] = {
        like ? foretold(table, like, once)
             : first_guess(table, find_line(now, k - direction), direction),
        foretold(table, find_line(self->earlier, k - twice), twice)};
    /* Without a shift, a line at k + m = j has only a far weaker like, and the next k says more. */
    const line_summary *lower = now->shift ? NULL : find_line(self->before, k - 1);
    const double horizon = fmax(likes[0].horizon_size, lower ? lower->horizon_size : 0);
    line_table_weigh_horizon(table, horizon_after(now, horizon, likes[1].horizon_size));
    const walk_totals so_far = table->totals;
    const line_summary found = mirrored(walk_line(table, likes), table->sense);

    now->peak = direction == 0 || found.size > size_of(now, now->peak) ? k : now->peak;
    now->lines[k + now->m] = found;
    now->low = direction <= 0 ? k : now->low;
    now->high = direction >= 0 ? k : now->high;
    now->size += found.size;
    now->horizon_size += found.horizon_size;
    for (int end = direction > 0; end <= (direction >= 0); end++)
        for (int i = 0; i < FLUXES; i++)
            now->terms[end][i] = table->totals.sums[i] - so_far.sums[i];
}

/* ---- The range in k ---- */

/* A bound on the square of Wigner's d, for this k and those below. */
static double most_share(const source_orbit *orbit, int j, int k) {
    double share = 1;
    for (int order = 1; order <= -k; order++)
        share *= j * j * orbit->polar.z2_max.hi[0] / (order * order);
    return fmin(share, 1);
}

/* The horizon has a second peak at small k + m, behind a valley. Where the hole rings, that valley
   is deep, and the peak may grow with j. */
static double horizon_below(const sheet_walk *self, int end) {
    const sheet *now = self->now, *before = self->before;
    if (self->table->rings || now->horizon_bound == 0)
        return now->horizon_bound * most_share(self->table->plan->orbit, now->j, end - 1);
    double foreseen = 0;
    for (int k = before->low; k < end && k <= before->high; k++)
        foreseen += find_line(before, k)->horizon_size;
    return find_line(now, end)->horizon_size + find_line(now, end + 1)->horizon_size / 3 +
           horizon_after(now, foreseen, 0);
}

/* Odd and even j + k + m differ greatly, so this judges from two lines, and from their likes if it
 * can. */
static tail_estimate lines_beyond(const sheet_walk *self, int end, int direction) {
    const sheet *now = self->now, *before = self->before;
    if (!find_line(now, end - direction) || (direction > 0 ? end + now->m < now->j : now->j <= 3))
        return (tail_estimate){0, INFINITY};
    const double last = size_of(now, end), second = second_weight * size_of(now, end - direction);
    const double of_horizon = direction < 0 ? horizon_below(self, end) : 0;
    const int like = end - now->shift;
    if (!find_line(before, like - direction) || !find_line(before, like) ||
        (direction < 0 && before->low == least_k(now))) {
        const bool rises = last > size_of(now, end - direction);
        return (tail_estimate){0, (rises ? 30 : 0.5) * last + second + of_horizon};
    }
    double foreseen = before->tails[direction > 0];
    for (int k = like + direction; find_line(before, k); k += direction)
        foreseen += size_of(before, k);
    foreseen *= (last + second) / (size_of(before, like) +
                                   second_weight * size_of(before, like - direction) + DBL_MIN);
    const double added = wants_only_sums(self->table->plan) && last > 0 ? 0.75 * foreseen : 0;
    /* The like of the next line may be small by chance, so lines that hardly fall go on. */
    const double least = (direction < 0 && second_weight * last > 0.3 * second ? 0.2 : 0.02) * last;
    return (tail_estimate){added, fmax(1.2 * foreseen - added, least) + of_horizon};
}

static void extend(const sheet_walk *self, int direction) {
    line_table *table = self->table;
    sheet *now = self->now;
    while (!table->totals.failures) {
        const int end = direction > 0 ? now->high : now->low, next = end + direction;
        if (next < least_k(now) || (table->plan->orbit->a == 0 && next + now->m > now->j))
            return;
        const tail_estimate tail = lines_beyond(self, end, direction);
        if (tail.error < 1.5 * table->plan->allowance) {
            now->tails[direction > 0] = tail.added + tail.error;
            line_table_add_tail(table, tail, now->terms[direction > 0], size_of(now, end));
            return;
        }
        if (next + now->m > TURNS_LIMIT)
            table->totals.failures++;
        else
            add_line(self, next, direction);
    }
}

/* At j = |m|, the square of Wigner's d is a binomial distribution in k. */
static int expected_peak(const sheet_walk *self) {
    const sheet *now = self->now, *before = self->before;
    const double x = (now->m < 0 ? -1 : 1) * self->table->plan->orbit->polar.x;
    const double share = fall_per_turn * (1 - x) / (1 + x + fall_per_turn * (1 - x));
    const int k =
        before->j ? before->peak + now->shift : now->j - now->m - (int)(2 * now->j * share);
    return k > least_k(now) ? k : least_k(now);
}

/* ---- The sheets ---- */

/* Its lines are left as they are, since there are many. */
static void empty_sheet(sheet *self, int j, int m, double horizon_size) {
    memset(self, 0, offsetof(sheet, lines));
    self->j = j;
    self->m = m;
    self->high = -1;
    self->horizon_size = horizon_size;
}

void sheet_walk_start(sheet_walk *self, line_table *table, int m) {
    self->table = table;
    self->now = &self->storage[0];
    self->before = &self->storage[1];
    self->earlier = &self->storage[2];
    for (int i = 0; i < 3; i++)
        empty_sheet(&self->storage[i], 0, m, INFINITY);
}

static void begin_sheet(sheet_walk *self, int j) {
    const walk_plan *plan = self->table->plan;
    sheet *now = self->earlier;
    self->earlier = self->before;
    self->before = self->now;
    self->now = now;
    const int m = now->m;
    empty_sheet(now, j, m, 0);
    const double rise = j > abs(m) ? plan->orbit->polar.z2_max.hi[0] * j * j / (j * j - m * m) : 0;
    now->shift = rise > fall_per_turn;
    now->rise = fmax(1, rise);

    const double bound =
        horizon_after(now, self->before->horizon_size, self->earlier->horizon_size);
    if (plan->horizon == HORIZON_WHERE_IT_MATTERS && bound < plan->allowance)
        line_table_omit(self->table, now->horizon_size = bound);
    else if (plan->horizon != HORIZON_NEVER)
        now->horizon_bound = fmin(fmax(bound, DBL_MIN), 1);
}

double walk_sheet(sheet_walk *self, int j) {
    begin_sheet(self, j);
    if (is_equatorial(self->table->plan->orbit)) {
        add_line(self, 0, 0);
    } else {
        add_line(self, expected_peak(self), 0);
        extend(self, -1);
        extend(self, 1);
    }
    return self->now->size;
}
