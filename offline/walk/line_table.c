#include "offline/walk/line_table.h"

static const double coarsest_epsilon = 1e-5;

/* The walk in from infinity starts where the slowest lane needs, in the steps of the fastest. */
static const double frequency_ratio_limit = 6;

/* A little more precision than the neighbours needed costs less than a second try. */
static const double caution = 0.4;

/* A batch's accuracy is this share of what its error may be, and never looser than the second. */
static const double accuracy_share = 0.2, loosest_accuracy = 1e-4;

/* Lost modes weigh more, since their errors are not independent. */
static const double lost_weight = 30;

typedef struct {
    double kept, lost, size;
} batch_errors;

/* No line up to J_LIMIT reaches past twice that many times the frequency at periapsis. */
line_table *line_table_create(const walk_plan *plan) {
    const source_orbit *orbit = plan->orbit;
    const double speed =
        fmax(orbit->periapsis_omega, orbit->omega_phi.hi[0]) / orbit->omega_r.hi[0];
    const int n_limit = (int)fmin(2 * J_LIMIT * (1 + speed * fmin(1, 4 * orbit->e)), N_LIMIT);
    line_table *self = calloc(1, sizeof *self + (2 * (size_t)n_limit + 1) * sizeof *self->storage);
    if (self) {
        self->plan = plan;
        self->n_limit = n_limit;
    }
    return self;
}

static double sum_of_first(lanes values, int count) {
    return lanes_sum(
        lanes_select((lane_mask)(lanes_counting_from(0) < count), values, lanes_of(0)));
}

/* By what factor a batch like this may be less precise. Lost errors grow as its square, and a batch
   that matters must stay clear of the noise in which it would be lost. */
static double slack_of(batch_errors errors, double aim) {
    const double slack = fmin(aim / errors.kept, sqrt(aim / (4 * lost_weight * errors.lost)));
    return lost_weight * errors.size > aim ? fmin(slack, 0.05 * errors.size / errors.kept) : slack;
}

/* Double-double costs so much more that double is tried where it nearly suffices. */
static double usable_epsilon(const walk_plan *plan, double wanted) {
    const double finest = wanted > DOUBLE_EPSILON / 4 ? DOUBLE_EPSILON : plan->finest_epsilon;
    return fmin(fmax(wanted, finest), coarsest_epsilon);
}

/* For guesses only: past the limit it is that of n = 0. */
static const line_entry *entry_near(const line_table *self, int n) {
    return &self->storage[self->n_limit + (abs(n) <= self->n_limit ? n : 0)];
}

/* The finest that an earlier line needed at the batch's n, or 0. */
static double recorded_epsilon(const line_table *self, const mode_batch *batch, int stride) {
    double finest = INFINITY;
    for (int lane = 0; lane < LANES; lane++)
        for (int side = -1; side <= 1; side++) {
            const line_entry *entry = entry_near(self, batch->n[lane] + side * stride);
            const bool earlier =
                entry->row == self->row && entry->serial < self->serial && side == 0;
            if (earlier)
                finest = fmin(finest, entry->epsilon * self->drift);
            else if (entry->serial == self->serial && lane > 0 && lane < LANES - 1)
                finest = fmin(finest, entry->epsilon);
        }
    return finest;
}

/* About the largest that the batch's modes can be: the size of those next to them in this line, or
   else of the same n in an earlier line of the row. */
static double expected_size(const line_table *self, const mode_batch *batch, int stride) {
    double beside = -1, earlier = -1;
    for (int lane = 0; lane < LANES; lane++)
        for (int side = -1; side <= 1; side++) {
            const line_entry *entry = entry_near(self, batch->n[lane] + side * stride);
            if (entry->serial == self->serial)
                beside = entry->size > beside ? entry->size : beside;
            else if (entry->row == self->row)
                earlier = entry->size > earlier ? entry->size : earlier;
        }
    return beside > 0 ? beside : earlier > 0 ? earlier : INFINITY;
}

/* A weak mode needs few digits, and costs less with fewer. Returns the precision that would have
   suited the batch, or 0 after a failure. */
static double visit_precisely(line_table *self, mode_batch *batch, int count, int stride,
                              batch_report *report) {
    const walk_plan *plan = self->plan;
    const double aim = plan->allowance / stride, recorded = recorded_epsilon(self, batch, stride);
    double wanted = caution * (recorded < INFINITY ? recorded : self->epsilon);
    double size = count * expected_size(self, batch, stride);
    for (;;) {
        batch->accuracy =
            plan->modes_cancel ? 0 : fmin(accuracy_share * aim / size, loosest_accuracy);
        batch->epsilon = usable_epsilon(plan, wanted);
        if (team_is_halted(plan->members) ||
            !plan->visitor.visit(plan->visitor.context, batch, report))
            return 0;
        self->totals.modes += count;
        const batch_errors errors = {sum_of_first(report->rounding, count),
                                     sum_of_first(report->lost, count),
                                     sum_of_first(report->size, count)};
        const double error = errors.kept + lost_weight * errors.lost;
        const double inaccuracy = 2 * batch->accuracy * errors.size;
        const bool is_precise = error < 8 * aim || batch->epsilon <= plan->finest_epsilon;
        if (is_precise && !(inaccuracy > 4 * aim)) {
            const double rounding = stride * (errors.kept + inaccuracy);
            self->totals.rounding_squared += rounding * rounding;
            line_table_omit(self, stride * errors.lost);
            return fmin(batch->epsilon * slack_of(errors, aim), 1e3 * coarsest_epsilon);
        }
        wanted = is_precise ? wanted : batch->epsilon * aim / error;
        size = errors.size > 0 ? errors.size : size;
    }
}

static void solve_batch(line_table *self, mode_batch *batch, int count, int stride) {
    for (int lane = count; lane < LANES; lane++)
        batch->n[lane] = batch->n[count - 1];
    batch_report report = {0};
    const double suitable = visit_precisely(self, batch, count, stride, &report);
    if (!(suitable > 0)) {
        self->totals.failures++;
        return;
    }
    const line_entry *middle = &self->storage[self->n_limit + batch->n[count / 2]];
    if (middle->row == self->row)
        self->drift = suitable / middle->epsilon;
    self->epsilon = suitable;
    self->horizon_size += stride * sum_of_first(report.horizon_size, count);
    for (int lane = 0; lane < count; lane++) {
        line_entry *entry = &self->storage[self->n_limit + batch->n[lane]];
        *entry = (line_entry){.size = report.size[lane],
                              .epsilon = suitable,
                              .serial = self->serial,
                              .row = self->row};
        for (int i = 0; i < FLUXES; i++)
            entry->terms[i] = report.terms[i][lane];
    }
    const mode_visitor *visitor = &self->plan->visitor;
    if (visitor->keep)
        visitor->keep(visitor->context, batch, count);
}

static bool can_share_batch(const line_table *self, int first_n, int n) {
    const double zero = static_n(self->plan->orbit, self->line),
                 ratio = (n - zero) / (first_n - zero);
    return ratio > 1 / frequency_ratio_limit && ratio < frequency_ratio_limit;
}

int line_table_batch_length(const line_table *table, int first, int step) {
    int count = 1;
    while (count < LANES && can_share_batch(table, first, first + count * step))
        count++;
    return count;
}

void line_table_solve(line_table *table, int first, int step, int count, int stride) {
    mode_batch batch = {table->line, .skips_horizon = table->skips_horizon};
    const int least_n = table->line.m > 0 ? -table->n_limit : table->plan->l_max ? 0 : 1;
    int filled = 0;
    for (int i = 0, n = first; i < count && !table->totals.failures; i++, n += step) {
        table->totals.failures += abs(n) > table->n_limit;
        if (n < least_n || n > table->n_limit || line_table_find(table, n))
            continue;
        if (filled == LANES || (filled > 0 && !can_share_batch(table, batch.n[0], n))) {
            solve_batch(table, &batch, filled, stride);
            filled = 0;
        }
        batch.n[filled++] = n;
    }
    if (filled > 0 && !table->totals.failures)
        solve_batch(table, &batch, filled, stride);
}

double line_table_probe(line_table *table, const int *n, int count) {
    mode_batch batch = {table->line, .epsilon = 1e-7, .skips_horizon = table->skips_horizon};
    for (int lane = 0; lane < LANES; lane++)
        batch.n[lane] = n[lane < count ? lane : count - 1];
    batch.accuracy = table->plan->modes_cancel ? 0 : loosest_accuracy;
    const mode_visitor *visitor = &table->plan->visitor;
    batch_report report;
    table->totals.modes += count;
    return visitor->visit(visitor->context, &batch, &report) ? sum_of_first(report.size, count)
                                                             : NAN;
}
