#include "offline/teukolsky/modes.h"

/* An integral below this many roundings of its integrand is taken as 0. That ends the sums over n,
   and keeps the noise of high j out of low l. */
static const double noise_margin = 8;

HOT_KERNEL mode_solver *mode_solver_create(source_orbit *orbit, double epsilon) {
    mode_solver *self = lanes_calloc(sizeof *self);
    if (!self)
        return NULL;
    self->orbit = orbit;
    self->grid_unit = 2;
    radial_equation *equation = &self->equation;
    equation->r_plus = r_round(orbit->r_plus);
    equation->gap = r_round(orbit->horizon_gap);
    equation->a = r_of(orbit->a);
    equation->epsilon = epsilon;
    for (int k = 1; k < TAYLOR_LIMIT + 2; k++)
        equation->reciprocals[k] = r_inverse(r_of(k));
    return self;
}

static void free_points(mode_solver *self) {
    free(self->values[INNER]);
    free(self->x);
    free(self->points);
}

void mode_solver_destroy(mode_solver *solver) {
    if (solver)
        free_points(solver);
    free(solver);
}

static bool reserve_points(mode_solver *self, int count) {
    if (count <= self->capacity)
        return true;
    free_points(self);
    const size_t capacity = (size_t)count + (size_t)count / 2, blocks = capacity / LANES + 1;
    self->values[INNER] = lanes_calloc(SIDES * capacity * sizeof(radial_value));
    self->x = lanes_calloc(blocks * sizeof *self->x);
    self->points = lanes_calloc(blocks * sizeof *self->points);
    self->capacity = self->values[INNER] && self->x && self->points ? (int)capacity : 0;
    if (self->capacity)
        self->values[OUTER] = self->values[INNER] + capacity;
    return self->capacity > 0;
}

typedef struct {
    real r, Delta, Delta_slope, K;
} radial_point;

static radial_point radial_point_at(const radial_equation *equation, real x) {
    const real r = r_add(x, equation->r_plus), far = r_add(x, equation->gap);
    return (radial_point){
        r, r_mul(x, far), r_add(x, far),
        r_fma(equation->omega, r_mul(x, r_add(r, equation->r_plus)), equation->K_horizon)};
}

/* The integrand is r^2 (k_u^2 A - 2 x k_u B + x^2 C) exp(i m phi - i omega t), with A, B and C the
   operators of offline/selfforce/fields.c and k_u = (E r^2 - a x + dr/dlambda) / Delta. This gives
   its factors of P0 and P1, in the order of the weights, summed over a point and its mirror image.
 */
static void source_factors(const mode_solver *self, radial_point at, real r_rate, cplx phase,
                           cplx *w) {
    const real a = self->equation.a, x = r_round(self->orbit->x),
               inverse_Delta = r_inverse(at.Delta);
    const real two_over_r = r_div(r_of(2), at.r);
    const real even =
        r_mul(r_sub(r_mul(r_round(self->orbit->E), r_square(at.r)), r_mul(a, x)), inverse_Delta);
    const real odd = r_mul(r_rate, inverse_Delta);
    const cplx k_u = {r_mul(even, phase.re), r_mul(odd, phase.im)};
    const cplx k_u2 = {r_mul(r_fma(even, even, r_square(odd)), phase.re),
                       r_mul(r_scale(2, even), k_u.im)};
    const real x2 = r_mul(r_square(x), phase.re), x2_over_Delta = r_mul(x2, inverse_Delta);
    const cplx from_B = c_times_i(c_by(r_scale(-2, x), k_u));
    w[0] = c_scale(-1, k_u2);
    w[1] = c_by(two_over_r, c_sub(c_times_i(c_by(a, k_u2)), from_B));
    w[2] = from_B;
    w[3] = (cplx){r_of(0), r_mul(r_scale(-6, x2_over_Delta), r_mul(self->equation.omega, at.r))};
    w[4] = c_plus(c_by(x2_over_Delta, (cplx){at.Delta_slope, r_scale(2, at.K)}),
                  r_neg(r_mul(x2, two_over_r)));
    w[5] = c_real(x2_over_Delta);
}

static void prepare_phases(mode_solver *self, int block) {
    const orbit_grid *grid = self->grid;
    source_points *points = &self->points[block];
    points->orbital_phase =
        c_circle(self->m, grid->orbital_m[block], self->n, grid->orbital_n[block]);
    points->radial_phase = c_circle(self->m, grid->radial_m[block], self->n, grid->radial_n[block]);
}

static void prepare_weights(mode_solver *self, int block) {
    const orbit_grid *grid = self->grid;
    source_points *points = &self->points[block];
    self->x[block] = r_round(dd_sub(grid->r[block], self->orbit->r_plus));
    const radial_point at = radial_point_at(&self->equation, self->x[block]);
    cplx w[SOURCE_WEIGHTS];
    source_factors(self, at, r_round(grid->r_rate[block]), points->orbital_phase, w);

    /* The turning points are their own mirror images. */
    const lanes index = lanes_counting_from(block * LANES);
    const lanes share = lanes_select((lane_mask)(index == 0) | (lane_mask)(index == grid->half - 1),
                                     lanes_of(1), lanes_of(2));
    const cplx phase = c_times(share, points->radial_phase),
               outer = c_by(r_square(at.Delta), phase);
    for (int i = 0; i < SOURCE_WEIGHTS; i++)
        points->weights[INNER][i] = c_mul(c_conj(phase), w[i]);

    /* Outside, P1 holds y as well as y'. */
    const cplx from_y = c_by(r_div(r_of(2), at.Delta), (cplx){at.Delta_slope, at.K});
    w[1] = c_add(w[1], c_mul(from_y, w[2]));
    w[3] = c_add(w[3], c_mul(from_y, w[4]));
    for (int i = 0; i < SOURCE_WEIGHTS; i++)
        points->weights[OUTER][i] = c_mul(outer, w[i]);
}

static bool prepare_frequency(mode_solver *self, int first_j, int m, int n) {
    const int j = first_j + LANES - 1 > self->expected_j ? first_j + LANES - 1 : self->expected_j;
    const int count =
        source_orbit_points_needed(self->orbit, j, m, n, self->equation.epsilon, self->grid_unit);
    if (self->grid && self->m == m && self->n == n && self->grid->count == count)
        return true;
    self->grid = source_orbit_grid(self->orbit, count);
    if (!self->grid || !reserve_points(self, self->grid->half)) {
        self->grid = NULL;
        return false;
    }
    const source_orbit *orbit = self->orbit;
    const dd omega = dd_add(dd_scale(m, orbit->omega_phi), dd_scale(n, orbit->omega_r));
    self->m = self->equation.m = m;
    self->n = n;
    self->equation.omega = r_round(omega);
    self->equation.K_horizon =
        r_round(dd_sub(dd_scale(2, dd_mul(orbit->r_plus, omega)), dd_scale(m, dd_of(orbit->a))));
    for (int block = 0; block * LANES < self->grid->half; block++)
        prepare_phases(self, block);
    for (int block = 0; block * LANES < self->grid->half; block++)
        prepare_weights(self, block);
    return true;
}

/* The sum over the grid. `doubt` is its rounding error. */
static cplx source_integral(const mode_solver *self, int side, int first_j, lanes *doubt) {
    cplx sums[SOURCE_WEIGHTS] = {0};
    lanes size = {0};
    for (unsigned i = 0; i < (unsigned)self->grid->half; i++) {
        const cplx *w = self->points[i / LANES].weights[side];
        const int lane = (int)(i % LANES);
        const radial_value value = self->values[side][i];
#pragma GCC unroll 6
        for (int k = 0; k < SOURCE_WEIGHTS; k++)
            sums[k] =
                c_gather(sums[k], c_lane(w + k, lane), k == 2 || k == 4 ? value.slope : value.y);
        size += c_size(c_lane(w, lane)) * c_size(value.y);
    }
    for (int k = 0; k < SOURCE_WEIGHTS; k++)
        sums[k] = c_settle(sums[k]);
    const angular_triple S = self->harmonics.triple;
    const cplx by_S0 =
        c_settle(c_gather_by(c_add(sums[3], sums[4]), self->harmonics.Lambda, sums[5]));
    const cplx sum = c_settle(
        c_gather_by(c_gather_by(c_by(S.S0, by_S0), S.S1, c_add(sums[1], sums[2])), S.S2, sums[0]));
    const lanes j_v = lanes_counting_from(first_j) * sqrt((1 + self->orbit->e) / self->orbit->p);
    size *=
        lanes_abs(r_high(S.S2)) + j_v * (lanes_abs(r_high(S.S1)) + j_v * lanes_abs(r_high(S.S0)));
    *doubt = self->equation.epsilon * size;
    const lane_mask lost = (lane_mask)(*doubt * noise_margin > c_size(sum));
    *doubt = lanes_select(lost, *doubt + c_size(sum), *doubt);
    return c_times(lanes_select(lost, lanes_of(0), lanes_of(1)), sum);
}

/* P0 and P1, without the radial phase. */
static void first_two(radial_point at, int side, radial_value value, cplx *P) {
    P[0] = value.y;
    P[1] = value.slope;
    if (side == INNER)
        return;
    const cplx from_y = c_scale(2, c_mul((cplx){at.Delta_slope, at.K}, value.y));
    P[0] = c_by(r_square(at.Delta), value.y);
    P[1] = c_by(at.Delta, c_add(c_by(at.Delta, value.slope), from_y));
}

/* C = -8 pi I / (W (D - 12 i omega)), with the source integral I of the other side. */
static void find_amplitudes(mode_solver *self, int first_j) {
    const int point = self->equation.skips_horizon ? self->grid->half - 1 : self->grid->half / 2;
    const radial_point at = radial_point_at(&self->equation, r_lane(self->x, point));
    cplx in[2], up[2];
    first_two(at, INNER, self->values[INNER][point], in);
    first_two(at, OUTER, self->values[OUTER][point], up);
    const cplx Delta_W = c_sub(c_mul(in[0], up[1]), c_mul(up[0], in[1]));
    const cplx starobinsky = {self->harmonics.starobinsky, r_scale(-12, self->equation.omega)};
    const real mean = r_round(
        dd_div(dd_scale(-4, dd_two_pi()), dd_scale(self->grid->count, self->orbit->upsilon_t)));
    const cplx factor = c_by(r_mul(mean, at.Delta), c_inverse(c_mul(Delta_W, starobinsky)));
    self->C[INNER] = c_zero();
    self->doubt[INNER] = lanes_of(0);
    for (int side = self->equation.skips_horizon ? OUTER : INNER; side < SIDES; side++) {
        self->C[side] = c_mul(factor, source_integral(self, 1 - side, first_j, &self->doubt[side]));
        self->doubt[side] *= c_size(factor);
    }
}

HOT_KERNEL bool mode_solver_solve(mode_solver *solver, int first_j, int m, int n) {
    if (first_j > J_LIMIT || abs(n) > N_LIMIT || !prepare_frequency(solver, first_j, m, n))
        return false;
    const real c = r_mul(solver->equation.a, solver->equation.omega);
    if (!spheroidal_solve(&solver->basis, m, first_j, &c, solver->equation.epsilon,
                          &solver->harmonics))
        return false;
    solver->equation.Lambda = solver->harmonics.Lambda;
    const int count = solver->grid->half;
    const real apoapsis = r_lane(solver->x, count - 1);
    for (int side = INNER; side < SIDES; side++) {
        const int first = side == OUTER && solver->equation.skips_horizon ? count - 1 : 0;
        radial_solve(&solver->equation, side, count - first, first ? &apoapsis : solver->x,
                     solver->values[side] + first, &solver->exponent[side]);
    }
    find_amplitudes(solver, first_j);
    return isfinite(lanes_sum(c_size(solver->C[INNER]) + c_size(solver->C[OUTER])));
}

/* The radial equation, and its image under D, give P2 and P3. */
HOT_KERNEL void mode_solver_jet(const mode_solver *solver, int side, int point, const cplx *factor,
                                radial_jet *jet) {
    const radial_equation *equation = &solver->equation;
    const radial_point at = radial_point_at(equation, r_lane(solver->x, point));
    const cplx phase = c_lane(&solver->points[point / LANES].radial_phase, point % LANES);
    const cplx scale = c_mul(*factor, side == INNER ? c_conj(phase) : phase);
    const radial_value value = solver->values[side][point];
    cplx *P = jet->P;
    first_two(at, side, (radial_value){c_mul(scale, value.y), c_mul(scale, value.slope)}, P);
    const real inverse_Delta = r_inverse(at.Delta), two_K = r_scale(2, at.K),
               omega_r = r_mul(equation->omega, at.r);
    P[2] = c_by(inverse_Delta, c_add(c_mul((cplx){at.Delta_slope, two_K}, P[1]),
                                     c_mul((cplx){equation->Lambda, r_scale(-6, omega_r)}, P[0])));
    const cplx imaginary =
        c_times_i(c_sub(c_by(two_K, P[2]), c_by(r_scale(6, equation->omega), P[0])));
    P[3] = c_by(
        inverse_Delta,
        c_add(imaginary, c_mul((cplx){r_shift(2, equation->Lambda), r_scale(-2, omega_r)}, P[1])));
}
