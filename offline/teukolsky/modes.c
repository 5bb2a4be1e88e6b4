#include "offline/teukolsky/modes.h"

#include "offline/teukolsky/quadrature.h"

HOT_KERNEL mode_solver *mode_solver_create(source_orbit *orbit, double epsilon) {
    mode_solver *self = lanes_calloc(sizeof *self);
    if (!self)
        return NULL;
    self->orbit = orbit;
    self->grid_unit = 2;
    radial_equation_init(&self->equation, orbit, epsilon);
    return self;
}

void mode_solver_destroy(mode_solver *solver) {
    if (solver)
        free(solver->points);
    free(solver);
}

static bool reserve_points(mode_solver *self, int count) {
    if (count <= self->capacity)
        return true;
    free(self->points);
    const size_t capacity = (size_t)count + (size_t)count / 2, blocks = capacity / LANES + 1;
    self->points = lanes_calloc(blocks * (sizeof *self->points + sizeof *self->height) +
                                SIDES * capacity * sizeof(radial_value));
    self->capacity = self->points ? (int)capacity : 0;
    if (!self->points)
        return false;
    self->height = (real *)(self->points + blocks);
    self->values[INNER] = (radial_value *)(self->height + blocks);
    self->values[OUTER] = self->values[INNER] + capacity;
    return true;
}

static void prepare_phases(mode_solver *self, int block) {
    const source_grid *grid = self->grid;
    source_points *points = &self->points[block];
    points->orbital_phase = c_circle(dd_scale(self->m, grid->orbital_m[block]), lanes_of(self->n),
                                     grid->orbital_n[block]);
    points->radial_phase = c_circle(dd_scale(self->m, grid->radial_m[block]), lanes_of(self->n),
                                    grid->radial_n[block]);
}

static void prepare_weights(mode_solver *self, int block) {
    const source_grid *grid = self->grid;
    source_points *points = &self->points[block];
    self->height[block] = r_round(grid->height[block]);
    const radial_point at = radial_point_at(&self->equation, self->height[block]);
    cplx w[SOURCE_WEIGHTS];
    const source_point point = source_point_of(
        at, r_round(grid->inverse_r[block]), r_round(grid->inverse_Delta[block]),
        r_round(grid->k_even[block]), r_round(grid->k_odd[block]), points->orbital_phase);
    source_weights(&point, &self->equation, r_round(self->orbit->L_less_aE), w);

    /* The turning points are their own mirror images. */
    const lanes index = lanes_counting_from(block * LANES);
    const lanes share = lanes_select((lane_mask)(index == 0) | (lane_mask)(index == grid->half - 1),
                                     lanes_of(1), lanes_of(2));
    const cplx phase = c_mul_lanes(share, points->radial_phase),
               outer = c_mul_real(r_square(at.Delta), phase);
    for (int i = 0; i < SOURCE_WEIGHTS; i++)
        points->weights[INNER][i] = c_mul(c_conj(phase), w[i]);

    /* Outside, P1 holds y as well as y'. */
    const cplx from_y = c_mul_real(r_div(r_of(2), at.Delta), (cplx){at.Delta_slope, at.K});
    w[1] = c_add(w[1], c_mul(from_y, w[2]));
    w[3] = c_add(w[3], c_mul(from_y, w[4]));
    for (int i = 0; i < SOURCE_WEIGHTS; i++)
        points->weights[OUTER][i] = c_mul(outer, w[i]);
}

static bool prepare_frequency(mode_solver *self, int first_j, int m, int n) {
    const int j = first_j + LANES - 1 > self->expected_j ? first_j + LANES - 1 : self->expected_j;
    const int count = quadrature_of_orbit(self->orbit, (mode_band){{j, m, 0}, n, n},
                                          self->equation.epsilon, self->grid_unit)
                          .count;
    if (self->grid && self->m == m && self->n == n && self->grid->count == count)
        return true;
    self->grid = source_orbit_grid(self->orbit, count);
    if (!self->grid || !reserve_points(self, self->grid->half)) {
        self->grid = NULL;
        return false;
    }
    self->m = m;
    self->n = n;
    radial_equation_tune(&self->equation, self->orbit, (mode_line){j, m, 0}, lanes_of(n));
    for (int block = 0; block * LANES < self->grid->half; block++)
        prepare_phases(self, block);
    for (int block = 0; block * LANES < self->grid->half; block++)
        prepare_weights(self, block);
    return true;
}

static cplx source_integral(const mode_solver *self, int side, int first_j) {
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
        c_settle(c_gather_real(c_add(sums[3], sums[4]), self->harmonics.Lambda, sums[5]));
    const cplx sum = c_settle(c_gather_real(
        c_gather_real(c_mul_real(S.S0, by_S0), S.S1, c_add(sums[1], sums[2])), S.S2, sums[0]));
    lanes doubt =
        self->equation.epsilon * size * angular_size(self->orbit, S, lanes_counting_from(first_j));
    return drop_noise(sum, &doubt);
}

static void find_factors(mode_solver *self, int first_j) {
    const int point = self->grid->half / 2;
    const cplx factor = green_factor(
        self->orbit, self->grid, &self->equation, &self->harmonics, r_lane(self->height, point),
        (radial_value[]){self->values[INNER][point], self->values[OUTER][point]});
    for (int side = INNER; side < SIDES; side++)
        self->C[side] = c_mul(factor, source_integral(self, 1 - side, first_j));
}

HOT_KERNEL bool mode_solver_solve(mode_solver *solver, int first_j, int m, int n) {
    if (first_j > J_LIMIT || abs(n) > N_LIMIT || !prepare_frequency(solver, first_j, m, n))
        return false;
    const real c = r_mul(solver->equation.a, solver->equation.omega);
    if (!spheroidal_solve(&solver->basis, m, (spheroidal_indices){first_j, 1}, &c,
                          solver->equation.epsilon, &solver->harmonics))
        return false;
    solver->equation.Lambda = solver->harmonics.Lambda;
    for (int side = INNER; side < SIDES; side++)
        radial_solve(&solver->equation, side, solver->grid->half, solver->height,
                     solver->values[side], &solver->exponent[side]);
    find_factors(solver, first_j);
    return isfinite(lanes_sum(c_size(solver->C[INNER]) + c_size(solver->C[OUTER])));
}

HOT_KERNEL void mode_solver_jet(const mode_solver *solver, int side, int point, const cplx *factor,
                                radial_jet *jet) {
    const radial_equation *equation = &solver->equation;
    const radial_point at = radial_point_at(equation, r_lane(solver->height, point));
    const cplx phase = c_lane(&solver->points[point / LANES].radial_phase, point % LANES);
    const cplx scale = c_mul(*factor, side == INNER ? c_conj(phase) : phase);
    const radial_value value = solver->values[side][point];
    cplx *P = jet->P;
    first_two(at, side, (radial_value){c_mul(scale, value.y), c_mul(scale, value.slope)}, P);
    const real inverse_Delta = r_inverse(at.Delta);
    P[2] = second_image(equation, at, inverse_Delta, P);
    P[3] = third_image(equation, at, inverse_Delta, P);
}
