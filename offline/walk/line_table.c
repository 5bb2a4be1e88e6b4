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

/* From this dphi/dt at periapsis on, lines with k + m past j make the hole ring. Their horizon flux
   is then far from their peak in n, and does not fall with j. */
static const double ringing_rate = 0.12;

typedef struct {
    double kept, lost, size;
} batch_errors;

/* No line up to J_LIMIT reaches past twice that many times the frequency at periapsis. */
line_table *line_table_create(const walk_plan *plan) {
    const source_orbit *orbit = plan->orbit;
    const double speed =
        fmax(orbit->periapsis_rate.phi, orbit->omega_phi.hi[0]) / orbit->omega_r.hi[0];
    const int n_limit = (int)fmin(2 * J_LIMIT * (1 + speed * fmin(1, 4 * orbit->e)), N_LIMIT);
    line_table *self = calloc(1, sizeof *self + (2 * (size_t)n_limit + 1) * sizeof *self->storage);
    if (self) {
        self->plan = plan;
        self->n_limit = n_limit;
        self->rings = orbit->periapsis_rate.phi > ringing_rate;
    }
    return self;
}

void line_table_begin(line_table *table, mode_line line, bool skips_horizon) {
    table->sense = turns_of(table->plan->orbit, line) < 0 ? -1 : 1;
    line = (mode_line){line.j, table->sense * line.m, table->sense * line.k};
    table->follows =
        line.j == table->line.j + 1 && line.m == table->line.m && line.k == table->line.k;
    table->family += !table->follows;
    table->serial++;
    table->line = line;
    table->drift = 1;
    table->skips_horizon = skips_horizon;
    table->horizon_size = 0;
}

static mode_batch for_visitor(const line_table *self, mode_batch batch) {
    batch.line = (mode_line){batch.line.j, self->sense * batch.line.m, self->sense * batch.line.k};
    for (int lane = 0; lane < LANES; lane++)
        batch.n[lane] *= self->sense;
    return batch;
}

static bool visit(const line_table *self, const mode_batch *batch, batch_report *report) {
    const mode_batch given = for_visitor(self, *batch);
    return !team_is_halted(self->plan->members) &&
           self->plan->visitor.visit(self->plan->visitor.context, &given, report);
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
                entry->family == self->family && entry->serial < self->serial && side == 0;
            if (earlier)
                finest = fmin(finest, entry->epsilon * self->drift);
            else if (entry->serial == self->serial && lane > 0 && lane < LANES - 1)
                finest = fmin(finest, entry->epsilon);
        }
    return finest;
}

/* About the largest that the batch's modes can be: the size of those next to them in this line, or
   else of the same n in an earlier line of the family. */
static double expected_size(const line_table *self, const mode_batch *batch, int stride) {
    double beside = -1, earlier = -1;
    for (int lane = 0; lane < LANES; lane++)
        for (int side = -1; side <= 1; side++) {
            const line_entry *entry = entry_near(self, batch->n[lane] + side * stride);
            if (entry->serial == self->serial)
                beside = entry->size > beside ? entry->size : beside;
            else if (entry->family == self->family)
                earlier = entry->size > earlier ? entry->size : earlier;
        }
    /* The nearest may lie between two lobes. */
    beside =
        fmax(beside, line_table_size(self, batch->n[0] + 2 * stride) * (batch->n[1] < batch->n[0]));
    return beside > 0             ? beside
           : earlier > 0          ? earlier
           : self->guess.size > 0 ? self->guess.size
                                  : INFINITY;
}

/* A weak mode needs few digits, and costs less with fewer. Returns the precision that would have
   suited the batch, or 0 after a failure. */
static double visit_precisely(line_table *self, mode_batch *batch, int count, int stride,
                              batch_report *report) {
    const walk_plan *plan = self->plan;
    const double aim = plan->leeway * plan->allowance / stride,
                 recorded = recorded_epsilon(self, batch, stride);
    double wanted = caution * (recorded < INFINITY ? recorded : self->guess.epsilon);
    double size = count * expected_size(self, batch, stride);
    for (;;) {
        batch->accuracy =
            plan->modes_cancel ? 0 : fmin(accuracy_share * aim / size, loosest_accuracy);
        batch->epsilon = usable_epsilon(plan, wanted);
        if (!visit(self, batch, report))
            return 0;
        self->totals.modes += count;
        const batch_errors errors = {sum_of_first(report->rounding, count),
                                     sum_of_first(report->lost, count),
                                     sum_of_first(report->size, count)};
        const double error = errors.kept + lost_weight * errors.lost;
        const double inaccuracy = 2 * batch->accuracy * errors.size;
        const bool is_precise =
            error < 8 * plan->leeway * aim || batch->epsilon <= plan->finest_epsilon;
        if (is_precise && !(inaccuracy > 4 * aim)) {
            const double rounding = stride * (errors.kept / plan->leeway + inaccuracy);
            self->totals.rounding_squared += rounding * rounding;
            line_table_omit(self, stride * errors.lost / plan->leeway);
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
    if (middle->family == self->family)
        self->drift = suitable / middle->epsilon;
    self->guess.epsilon = suitable;
    self->horizon_size += stride * sum_of_first(report.horizon_size, count);
    for (int lane = 0; lane < count; lane++) {
        line_entry *entry = &self->storage[self->n_limit + batch->n[lane]];
        *entry = (line_entry){.size = report.size[lane],
                              .horizon_size = report.horizon_size[lane],
                              .epsilon = suitable,
                              .serial = self->serial,
                              .family = self->family};
        for (int i = 0; i < FLUXES; i++)
            entry->terms[i] = report.terms[i][lane];
    }
    const mode_visitor *visitor = &self->plan->visitor;
    const mode_batch given = for_visitor(self, *batch);
    if (visitor->keep)
        visitor->keep(visitor->context, &given, count);
}

int line_table_extrapolate(line_table *table, int last, int step, double ratio, double bend) {
    line_entry entry = *line_table_find(table, last);
    for (; step * entry.size > table->plan->allowance / 30 && last + step <= table->n_limit;
         ratio *= bend) {
        entry.size *= ratio;
        entry.horizon_size *= ratio;
        for (int i = 0; i < FLUXES; i++)
            entry.terms[i] *= ratio;
        last += step;
        table->storage[table->n_limit + last] = entry;
    }
    return last;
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
    const int least_n = !is_axial(table->line) ? -table->n_limit : table->plan->l_max ? 0 : 1;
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
    batch_report report;
    table->totals.modes += count;
    return visit(table, &batch, &report) ? sum_of_first(report.size, count) : NAN;
}
