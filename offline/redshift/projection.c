#include "offline/redshift/projection.h"

#include "offline/teukolsky/line.h"

/* Each mode's own error matters here, since the modes cancel. */
static const double leeway = 10;

typedef struct {
    const projection_plan *plan;
    line_solver *solver;
    int first_outer; /* the first point whose better side is the outer one */
    /* The latest batch's part of an l-mode is b times the sum of S_k of[k], with the spherical
       triple at c = 0. */
    real of[RANKINGS][2][3];
} projector;

typedef struct {
    lanes size[3], rounding[3], lost[3];
} magnitudes;

/* One side, on the points from `first` to before `end`. */
static void add_points(projector *self, int side, int first, int end, real sums[2][3],
                       magnitudes *sizes) {
    const line_solver *solver = self->solver;
    const cplx C = solver->C[side];
    const lane_mask is_lost = (lane_mask)(c_size(C) == 0);
    for (int k = 0; k < 3; k++) {
        cplx parts[2] = {c_zero(), c_zero()};
        lanes moduli = {0};
        for (int point = first; point < end; point++) {
            const cplx part = solver->sampled[side][point].of[k];
            parts[point % 2] = c_add(parts[point % 2], part);
            moduli += c_size(part);
        }
        for (int parity = 0; parity < 2; parity++)
            sums[parity][k] = r_add(sums[parity][k], c_mul(C, parts[parity]).re);
        /* The difference of the two estimates the error of the mean. */
        const lanes size =
            c_size(c_add(parts[0], parts[1])) + c_size(c_sub(parts[0], parts[1])) / 16;
        const lanes doubt = solver->doubt[side] * size;
        sizes->size[k] += c_size(C) * size;
        sizes->rounding[k] += lanes_select(is_lost, lanes_of(0), doubt) +
                              solver->equation.epsilon * c_size(C) * moduli;
        sizes->lost[k] += lanes_select(is_lost, doubt, lanes_of(0));
    }
}

/* Moves c = a omega out of the triple, as the transpose of triple_at. */
static void absorb_frequency(real c, real of[3]) {
    const real once = r_sub(of[1], r_mul(c, of[2]));
    of[0] = r_sub(of[0], r_mul(c, once));
    of[1] = r_sub(once, r_mul(c, of[2]));
}

static int last_l(const projector *self, int ranking) {
    const int last = self->solver->basis.first_l + self->solver->harmonics.size - 1;
    const int limit = ranking == BETTER ? self->plan->l_max : self->plan->l_both;
    return last < limit ? last : limit;
}

/* How much of each of the three parts reaches the result. */
static void find_reach(const projector *self, int ranking, real c, lanes reach[3]) {
    const line_solver *solver = self->solver;
    memset(reach, 0, 3 * sizeof *reach);
    for (int i = 0, l = solver->basis.first_l; l <= last_l(self, ranking); i++, l++) {
        const lanes weight =
            self->plan->weights[l][ranking] * lanes_abs(r_high(solver->harmonics.b[i]));
        const angular_triple *plain = &solver->basis.triples[i];
        const lanes S0 = r_high(plain->S0), S1 = r_high(plain->S1) - r_high(c) * S0;
        reach[0] += weight * lanes_abs(S0);
        reach[1] += weight * lanes_abs(S1);
        reach[2] += weight * lanes_abs(r_high(plain->S2) - r_high(c) * (r_high(plain->S1) + S1));
    }
}

HOT_KERNEL static bool visit(void *context, const mode_batch *batch, batch_report *report) {
    projector *self = context;
    if (!line_solver_solve(self->solver, batch))
        return false;
    const real c = r_mul(self->solver->equation.a, self->solver->equation.omega);
    const int middle = self->first_outer, end = self->plan->samples / 2 + 1;
    *report = (batch_report){0};
    memset(self->of, 0, sizeof self->of);
    for (int ranking = BETTER; ranking < RANKINGS; ranking++) {
        magnitudes sizes = {0};
        lanes reach[3];
        add_points(self, ranking == BETTER ? INNER : OUTER, 0, middle, self->of[ranking], &sizes);
        add_points(self, ranking == BETTER ? OUTER : INNER, middle, end, self->of[ranking], &sizes);
        absorb_frequency(c, self->of[ranking][0]);
        absorb_frequency(c, self->of[ranking][1]);
        find_reach(self, ranking, c, reach);
        for (int k = 0; k < 3; k++) {
            report->size += reach[k] * sizes.size[k];
            report->rounding += reach[k] * sizes.rounding[k];
            report->lost += reach[k] * sizes.lost[k];
        }
    }
    return true;
}

HOT_KERNEL static void keep(void *context, const mode_batch *batch, int count, l_modes *sums) {
    const projector *self = context;
    const line_solver *solver = self->solver;
    const double images = batch->line.m == 0 && batch->n[0] == 0 ? 1 : 2;
    const lanes share =
        lanes_select((lane_mask)(lanes_counting_from(0) < count), lanes_of(images), lanes_of(0));
    for (int ranking = BETTER; ranking < RANKINGS; ranking++)
        for (int i = 0, l = solver->basis.first_l; l <= last_l(self, ranking); i++, l++) {
            const angular_triple *S = &solver->basis.triples[i];
            const real b = r_times(share, solver->harmonics.b[i]);
            for (int parity = 0; parity < 2; parity++) {
                const real *of = self->of[ranking][parity];
                const real term =
                    r_settle(r_gather(r_gather(r_mul(S->S0, of[0]), S->S1, of[1]), S->S2, of[2]));
                dd *sum = &sums->of[l][ranking][parity];
                *sum = dd_add(*sum, r_widen(r_mul(b, term)));
            }
        }
}

static void destroy(void *context) {
    projector *self = context;
    if (self)
        line_solver_destroy(self->solver);
    free(self);
}

static void *create(const projection_plan *plan) {
    projector *self = lanes_calloc(sizeof *self);
    const source_grid *grid = source_orbit_grid(plan->orbit, plan->samples);
    if (self)
        self->solver = line_solver_create(plan->orbit, plan->samples, leeway);
    if (!self || !self->solver || !grid) {
        destroy(self);
        return NULL;
    }
    self->plan = plan;
    while (self->first_outer < grid->half &&
           better_side(plan->orbit, dd_lane(grid->r, self->first_outer).hi[0]) == INNER)
        self->first_outer++;
    return self;
}

const projection_kernel PRECISE(projection_kernel) = {create, visit, keep, destroy};
