#include "offline/redshift/l_sum.h"

#include "offline/redshift/projection.h"
#include "offline/selfforce/acceleration.h"

/* The first rule is the result. The others end at a lower l_max or l_both, and the error is at most
   `factor` times what that changes. The tail's error swings about 0 as l_max grows, so several are
   needed. tests/validation/test_redshift.py calibrates the factors. */
static const struct {
    double l_max_share;
    int l_both_less;
    double factor;
} variants[] = {{0, 0, 0}, {0.06, 0, 1.5}, {0.13, 0, 0.8}, {0.2, 0, 0.4}, {0, 1, 0.7}, {0, 2, 0.3}};
enum { VARIANTS = sizeof variants / sizeof *variants };

/* A row's l-modes, as plain doubles for a team. */
typedef struct {
    double of[L_LIMIT + 1][RANKINGS][2][2];
} row_modes;

typedef struct {
    projection_plan plan;
    void *projectors[2]; /* in double, and in double-double */
    mode_weights weights[VARIANTS];
    l_modes row;
    row_modes rows[L_LIMIT + 1];
} redshift_visitor;

static const projection_kernel *const kernels[] = {&projection_kernel_double,
                                                   &projection_kernel_extended};

static bool visit(void *context, const mode_batch *batch, batch_report *report) {
    const redshift_visitor *self = context;
    const bool extended = batch->epsilon < DOUBLE_EPSILON;
    return kernels[extended]->visit(self->projectors[extended], batch, report);
}

static void keep(void *context, const mode_batch *batch, int count) {
    redshift_visitor *self = context;
    const bool extended = batch->epsilon < DOUBLE_EPSILON;
    kernels[extended]->keep(self->projectors[extended], batch, count, &self->row);
}

static void end_row(void *context, int m) {
    redshift_visitor *self = context;
    for (int l = 0; l <= self->plan.l_max; l++)
        for (int ranking = BETTER; ranking < RANKINGS; ranking++)
            for (int parity = 0; parity < 2; parity++) {
                dd *sum = &self->row.of[l][ranking][parity];
                dd_total(sum);
                self->rows[m].of[l][ranking][parity][0] = sum->hi[0];
                self->rows[m].of[l][ranking][parity][1] = sum->lo[0];
                *sum = dd_of(0);
            }
}

static dd weight_of(const mode_weights *weights, int l, int ranking) {
    return dd_lane(ranking == BETTER ? weights->better : weights->worse, l);
}

/* `unit` is what a unit of the sum over the samples adds to U1, over the tolerance. */
static void find_weights(redshift_visitor *self, double tolerance, double unit) {
    const projection_plan *plan = &self->plan;
    for (int v = 0; v < VARIANTS; v++) {
        mode_sum_rule rule = mode_sum_rule_for_redshift(plan->l_max, plan->l_both, tolerance);
        rule.l_both -= rule.l_both < rule.l_max ? variants[v].l_both_less : 0;
        rule.l_max -= (int)ceil(variants[v].l_max_share * plan->l_max);
        mode_sum_weights(rule, &self->weights[v]);
        for (int l = 0; l <= plan->l_max; l++)
            for (int ranking = BETTER; ranking < RANKINGS; ranking++) {
                double *weight = &self->plan.weights[l][ranking];
                *weight =
                    fmax(*weight, 2 * unit * fabs(weight_of(&self->weights[v], l, ranking).hi[0]));
            }
    }
}

/* What h_uu's l-modes tend to: 4 K / (pi sqrt(eta + r^2)), with eta = L^2 + a^2 + 2 a^2 / r and the
   elliptic integral K of the parameter eta / (eta + r^2) (Heffernan, Ottewill and Wardell,
   arXiv:1211.6446). That is 2 over an arithmetic-geometric mean. */
static dd limit_of_modes(const source_orbit *orbit, dd r) {
    const dd a2 = dd_square(dd_of(orbit->a));
    const dd eta = dd_add(dd_square(orbit->L), dd_mul(a2, dd_shift(1, dd_div(dd_of(2), r))));
    dd high = dd_sqrt(dd_add(eta, dd_square(r))), low = r;
    for (int step = 0; step < 7; step++) {
        const dd mean = dd_scale(0.5, dd_add(high, low));
        low = dd_sqrt(dd_mul(high, low));
        high = mean;
    }
    return dd_div(dd_of(2), high);
}

/* Sums over the even and the odd samples, times r^2. */
typedef struct {
    dd limit[2], completion[2]; /* the second is the mean of the two sides */
} local_terms;

static local_terms sum_local_terms(const source_orbit *orbit, const source_grid *grid,
                                   const completion *gauge) {
    local_terms sums = {0};
    for (int point = 0; point < grid->half; point++) {
        particle at;
        particle_at(orbit, grid, point, &at);
        const dd weight = dd_mul(grid_weight(grid, point), dd_square(at.r));
        sums.limit[point % 2] =
            dd_add(sums.limit[point % 2], dd_mul(weight, limit_of_modes(orbit, at.r)));
        for (int side = INNER; side < SIDES; side++) {
            perturbation_effect effect;
            effect_of_completion(orbit, gauge, side, &at, &effect);
            sums.completion[point % 2] =
                dd_add(sums.completion[point % 2], dd_mul(dd_scale(0.5, weight), effect.of[H_UU]));
        }
    }
    return sums;
}

/* Of r^2 times the regularised h_uu, over the samples of one parity. */
static double regularised_sum(const redshift_visitor *self, const local_terms *local, int variant,
                              int parity) {
    dd sum = local->completion[parity];
    for (int l = 0; l <= self->plan.l_max; l++)
        for (int ranking = BETTER; ranking < RANKINGS; ranking++) {
            dd mode = dd_neg(local->limit[parity]);
            for (int m = 0; m <= l; m++) {
                const double *part = self->rows[m].of[l][ranking][parity];
                mode = dd_add(mode, (dd){lanes_of(part[0]), lanes_of(part[1])});
            }
            sum = dd_add(sum, dd_mul(weight_of(&self->weights[variant], l, ranking), mode));
        }
    return sum.hi[0];
}

static void analyse(const redshift_visitor *self, const local_terms *local, double to_U1,
                    l_sum *sum) {
    const double even = to_U1 * regularised_sum(self, local, 0, 0),
                 odd = to_U1 * regularised_sum(self, local, 0, 1);
    const source_orbit *orbit = self->plan.orbit;
    sum->U1 = even + odd;
    /* The difference is a harmonic at half of the first one that the mean cannot tell from 0. Where
       the hole rings, they fall only about tenfold between the two. */
    sum->sampling_error = fabs(even - odd) * (orbit->e > 0) / 8;
    sum->tail_error = 1e-14 * fabs(sum->U1);
    for (int v = 1; v < VARIANTS; v++) {
        const double other =
            to_U1 * (regularised_sum(self, local, v, 0) + regularised_sum(self, local, v, 1));
        sum->tail_error = fmax(sum->tail_error, variants[v].factor * fabs(other - sum->U1));
    }
}

static void walk_and_sum(redshift_visitor *self, const l_sum_request *request,
                         const completion *gauge, l_sum *sum) {
    source_orbit *orbit = request->orbit;
    const double mean_u_t = gauge->mean_u_t.hi[0];
    const double to_U1 = mean_u_t * mean_u_t / (2 * orbit->upsilon_t.hi[0] * request->samples);
    const double allowed = request->tolerance * request->scale;
    find_weights(self, request->tolerance, to_U1 / allowed);
    /* The lines' errors have either sign, and there are about l_max^2 of them. */
    const walk_plan plan = {.orbit = orbit,
                            .members = request->members,
                            .visitor = {self, visit, keep, end_row},
                            .allowance = 0.35 / request->l_max,
                            .leeway = 1,
                            .finest_epsilon = EXTENDED_EPSILON,
                            .horizon = HORIZON_ALWAYS,
                            .modes_cancel = true,
                            .l_max = request->l_max};
    const walk_totals totals = walk_modes(&plan);
    if (totals.failures) {
        *sum = (l_sum){.walk_error = INFINITY, .modes = lround(totals.modes)};
        return;
    }
    team_sum(request->members, (double *)self->rows,
             (size_t)(request->l_max + 1) * sizeof *self->rows / sizeof(double));
    const local_terms local =
        sum_local_terms(orbit, source_orbit_grid(orbit, request->samples), gauge);
    analyse(self, &local, to_U1, sum);
    sum->walk_error = allowed * sqrt(totals.omitted_squared + totals.rounding_squared) / 6;
    sum->modes = lround(totals.modes);
}

kerrnit_status l_sum_compute(const l_sum_request *request, l_sum *sum, kerrnit_error *error) {
    redshift_visitor *self = lanes_calloc(sizeof *self);
    completion gauge;
    if (self) {
        self->plan = (projection_plan){.orbit = request->orbit,
                                       .l_max = request->l_max,
                                       .l_both = request->l_both,
                                       .samples = request->samples};
        for (int i = 0; i < 2; i++)
            self->projectors[i] = kernels[i]->create(&self->plan);
    }
    const bool ready =
        self && self->projectors[0] && self->projectors[1] && completion_of(request->orbit, &gauge);
    const bool all_ready = team_agrees(request->members, ready);
    if (all_ready)
        walk_and_sum(self, request, &gauge, sum);
    for (int i = 0; self && i < 2; i++)
        kernels[i]->destroy(self->projectors[i]);
    free(self);
    return all_ready ? KERRNIT_OK : out_of_memory(error);
}
