#include "offline/selfforce/fields.h"

#include "offline/teukolsky/modes.h"

/* A sum ends after this many negligible values of n in a row. */
enum { PATIENCE = 3, BATCH_LIMIT = J_LIMIT / LANES + 1 };

/* With V a field's mode times exp(i m phi - i omega t), these are summed over n: Re V, Im V,
   omega Im V, and Re DV. Each has a part that is even in q_r, and one that is odd. */
enum { RE, IM, OMEGA_IM, RE_D, MOMENTS };

/* One side of one point, for a block of l. */
typedef struct {
    radial_jet Q; /* the Hertz potential's spherical mode, at the current n */
    real sums[FIELDS][MOMENTS][2];
} cell;

typedef struct {
    field_request request;
    mode_solver *solver;
    const source_grid *grid; /* of the output points */
    int m, first_block;
    angular_triple triples[L_BLOCKS_LIMIT]; /* at c = 0, and 0 for an l that m does not have */
    cell *cells;
} summer;

static cell *cells_at(const summer *self, int side, int point) {
    return self->cells + ((size_t)side * (size_t)self->grid->half + (size_t)point) *
                             (size_t)l_blocks(&self->request);
}

static int last_l(const summer *self, int side, int point) {
    const bool better =
        side == better_side(self->request.orbit, dd_lane(self->grid->r, point).hi[0]);
    return better ? self->request.l_max : self->request.l_both;
}

/* The batch's coefficients b, with l in the lanes: transposed[lane of j][block of l]. */
typedef struct {
    real transposed[LANES][L_BLOCKS_LIMIT];
    lanes largest[L_BLOCKS_LIMIT]; /* for each j, over a block of l */
} coupling;

static void find_coupling(const summer *self, coupling *b) {
    const spheroidal_batch *harmonics = &self->solver->harmonics;
    const int first_l = self->solver->basis.first_l;
    memset(b, 0, sizeof *b);
    for (int l = first_l; l <= self->request.l_max && l - first_l < harmonics->size; l++) {
        const real *column = &harmonics->b[l - first_l];
        b->largest[l / LANES] = lanes_max(b->largest[l / LANES], lanes_abs(r_high(*column)));
        for (int lane = 0; lane < LANES; lane++)
            r_set_lane(b->transposed[lane], l, r_lane(column, lane));
    }
}

/* Q_k(l) is the sum over j of b C P_k. Returns about the largest term of each j. */
static lanes project_point(const summer *self, const coupling *b, const cplx *C, int first_j,
                           int side, int point) {
    radial_jet jet;
    mode_solver_jet(self->solver, side, point * (self->solver->grid->count / self->grid->count), C,
                    &jet);
    const double r = dd_lane(self->grid->r, point).hi[0];
    const lanes j_over_r = lanes_counting_from(first_j) / r;
    const lanes size =
        r * r * (c_size(jet.P[3]) + j_over_r * j_over_r * j_over_r * c_size(jet.P[0]));
    lanes largest = {0};
    for (int block = self->first_block; block * LANES <= last_l(self, side, point); block++) {
        const lanes term = size * b->largest[block];
        largest = lanes_max(largest, term);
        if (!lanes_any_above(term, lanes_of(self->request.negligible / 64)))
            continue;
        cplx *Q = cells_at(self, side, point)[block].Q.P;
        for (int k = 0; k < 4; k++) {
            cplx sum = Q[k];
            for (int lane = 0; lane < LANES; lane++)
                sum = c_gather_real(sum, b->transposed[lane][block], c_lane(&jet.P[k], lane));
            Q[k] = sum;
        }
    }
    return largest;
}

static lanes project_batch(const summer *self, int first_j, int n) {
    coupling b;
    find_coupling(self, &b);
    lanes largest = {0};
    for (int side = INNER; side < SIDES; side++) {
        /* Each mode stands for its mirror image (-m, -n) too. */
        const cplx C = c_mul_double(self->m == 0 && n == 0 ? 1 : 2, self->solver->C[side]);
        for (int point = 0; point < self->grid->half && lanes_any_above(c_size(C), lanes_of(0));
             point++)
            largest = lanes_max(largest, project_point(self, &b, &C, first_j, side, point));
    }
    return largest;
}

/* The operators that make the metric from a mode of the Hertz potential, times r^2, and their
   images under D = d/dr + i K / Delta. */
static void apply_operators(radial_jet Q, angular_triple Z, real a, real inverse_r, cplx *X,
                            cplx *DX) {
    cplx once[2], twice[2];
    images_over_r2(Q.P, inverse_r, once, twice);
    const real spin_term = r_mul(r_mul(r_scale(-2, inverse_r), a), Z.S1);
    const cplx angular = {r_neg(Z.S2), r_neg(spin_term)};
    X[FIELD_A] = c_mul(angular, Q.P[0]);
    DX[FIELD_A] = c_settle(
        c_gather_real(c_mul(angular, once[0]), r_mul(spin_term, inverse_r), c_times_i(Q.P[0])));
    X[FIELD_B] = c_mul_real(Z.S1, c_times_i(once[0]));
    DX[FIELD_B] = c_mul_real(Z.S1, c_times_i(twice[0]));
    X[FIELD_C] = c_mul_real(Z.S0, once[1]);
    DX[FIELD_C] = c_mul_real(Z.S0, twice[1]);
}

static void gather_parts(real parts[2], cplx value, cplx phase) {
    parts[0] = r_gather(parts[0], value.re, phase.re);
    parts[1] = r_gather(parts[1], r_neg(value.im), phase.im);
}

/* Adds the current n to the sums, and clears Q. */
static void add_harmonic(const summer *self) {
    const mode_solver *solver = self->solver;
    const real a = solver->equation.a, omega = solver->equation.omega;
    angular_triple Z[L_BLOCKS_LIMIT];
    for (int block = self->first_block; block < l_blocks(&self->request); block++)
        Z[block] = triple_at(self->triples[block], r_mul(a, omega));
    for (int point = 0; point < self->grid->half; point++) {
        const int index = point * (solver->grid->count / self->grid->count);
        const cplx phase = c_lane(&solver->points[index / LANES].orbital_phase, index % LANES);
        const cplx fast = c_mul_real(omega, phase);
        const real inverse_r = r_inverse(r_round(dd_lane(self->grid->r, point)));
        for (int side = INNER; side < SIDES; side++)
            for (int block = self->first_block; block * LANES <= last_l(self, side, point);
                 block++) {
                cell *here = &cells_at(self, side, point)[block];
                if (!lanes_any_above(c_size(here->Q.P[0]), lanes_of(0)))
                    continue;
                cplx X[FIELDS], DX[FIELDS];
                for (int k = 0; k < 4; k++)
                    here->Q.P[k] = c_settle(here->Q.P[k]);
                apply_operators(here->Q, Z[block], a, inverse_r, X, DX);
                memset(&here->Q, 0, sizeof here->Q);
                for (int field = 0; field < FIELDS; field++) {
                    const cplx turned = {X[field].im,
                                         r_neg(X[field].re)}; /* its real part is Im X */
                    gather_parts(here->sums[field][RE], X[field], phase);
                    gather_parts(here->sums[field][IM], turned, phase);
                    gather_parts(here->sums[field][OMEGA_IM], turned, fast);
                    gather_parts(here->sums[field][RE_D], DX[field], phase);
                }
            }
    }
}

/* d/dt = -i omega, d/dphi = i m, and d/dr = D - i K / Delta. */
static void write_point(const summer *self, int side, int point, field_modes *modes) {
    const int half_index = point < self->grid->half ? point : self->grid->count - point;
    const dd r = dd_lane(self->grid->r, half_index), Delta = delta_at(self->request.orbit->a, r);
    const dd inverse_r2 = dd_inverse(dd_square(r));
    for (int block = self->first_block; block < l_blocks(&self->request); block++)
        for (int field = 0; field < FIELDS; field++) {
            const cell *here = &cells_at(self, side, half_index)[block];
            dd sums[MOMENTS],
                *out = modes[field_index(&self->request, side, point, block)].of[field];
            for (int moment = 0; moment < MOMENTS; moment++) {
                const real *parts = here->sums[field][moment];
                const real sum = r_add(r_settle(parts[0]),
                                       r_scale(point == half_index ? 1 : -1, r_settle(parts[1])));
                sums[moment] = dd_mul(inverse_r2, r_widen(sum));
            }
            out[VALUE] = sums[RE];
            out[BY_T] = sums[OMEGA_IM];
            out[BY_PHI] = dd_scale(-self->m, sums[IM]);
            const dd from_K = dd_add(dd_mul(dd_add(Delta, dd_scale(2, r)), out[BY_T]),
                                     dd_scale(self->request.orbit->a, out[BY_PHI]));
            out[BY_R] = dd_add(sums[RE_D], dd_div(from_K, Delta));
        }
}

static void start_row(summer *self, int m) {
    spherical_basis *basis = &self->solver->basis;
    const int l_max = self->request.l_max;
    spherical_basis_prepare(basis, m, l_max + 1 - (m > 2 ? m : 2));
    self->m = m;
    self->first_block = basis->first_l / LANES;
    memset(self->cells, 0, (size_t)(cells_at(self, SIDES, 0) - self->cells) * sizeof(cell));
    memset(self->triples, 0, sizeof self->triples);
    for (int l = basis->first_l; l <= l_max; l++) {
        angular_triple *block = &self->triples[l / LANES];
        const angular_triple *one = &basis->triples[l - basis->first_l];
        r_set_lane(&block->S0, l % LANES, one->S0);
        r_set_lane(&block->S1, l % LANES, one->S1);
        r_set_lane(&block->S2, l % LANES, one->S2);
    }
}

/* Low j end at smaller n, so batches retire from below. `quiet` counts each one's negligible n. */
static long project_harmonic(const summer *self, int n, int first_batch, int *quiet,
                             bool *matters) {
    const lanes negligible = lanes_of(self->request.negligible);
    const bool coupled = self->request.orbit->a != 0;
    for (int batch = first_batch; batch < BATCH_LIMIT; batch++) {
        const int first_j = self->solver->basis.first_l + batch * LANES;
        if (team_is_halted(self->request.members) ||
            !mode_solver_solve(self->solver, first_j, self->m, n))
            return -1;
        const lanes size = project_batch(self, first_j, n);
        const bool batch_matters = lanes_any_above(size, negligible);
        quiet[batch] = batch_matters ? 0 : quiet[batch] + 1;
        *matters = *matters || batch_matters;
        const int beyond = first_j + LANES - 1 - self->request.l_max;
        if (coupled ? beyond >= 2 && fmax(size[LANES - 2], size[LANES - 1]) < negligible[0]
                    : beyond >= 0)
            return (long)(batch + 1 - first_batch) * LANES;
    }
    return -1;
}

HOT_KERNEL static long sum(void *context, int m, int direction, field_modes *modes) {
    summer *self = context;
    start_row(self, m);
    const bool circular = self->request.orbit->e == 0;
    int quiet[BATCH_LIMIT] = {0}, first_batch = 0, n = direction > 0 ? 0 : -1;
    long solved = 0;
    for (int silence = 0; silence < PATIENCE && (n >= 0 || m > 0) && (n == 0 || !circular);
         n += direction) {
        bool matters = false;
        const long count = project_harmonic(self, n, first_batch, quiet, &matters);
        if (count < 0)
            return -1;
        solved += count;
        add_harmonic(self);
        silence = matters ? 0 : silence + 1;
        if (quiet[first_batch] >= PATIENCE &&
            self->solver->basis.first_l + (first_batch + 1) * LANES <= self->request.l_max)
            first_batch++;
    }
    memset(modes, 0, field_index(&self->request, SIDES, 0, 0) * sizeof *modes);
    for (int side = INNER; side < SIDES; side++)
        for (int point = 0; point < self->request.points; point++)
            write_point(self, side, point, modes);
    return solved;
}

static void destroy(void *context) {
    summer *self = context;
    if (!self)
        return;
    mode_solver_destroy(self->solver);
    free(self->cells);
    free(self);
}

static void *create(const field_request *request) {
    summer *self = lanes_calloc(sizeof *self);
    if (!self)
        return NULL;
    self->request = *request;
    self->solver = mode_solver_create(request->orbit, request->epsilon);
    self->grid = source_orbit_grid(request->orbit, request->points);
    self->cells = lanes_calloc(field_index(request, 1, 2, 0) * sizeof(cell));
    if (!self->solver || !self->grid || !self->cells) {
        destroy(self);
        return NULL;
    }
    self->solver->grid_unit = request->points;
    self->solver->expected_j = request->l_max;
    return self;
}

const field_kernel PRECISE(field_kernel) = {create, sum, destroy};
