#include "offline/teukolsky/line.h"

#include "offline/teukolsky/quadrature.h"
#include "offline/teukolsky/source.h"

struct line_point {
    cplx orbital_phase; /* exp(i m phi - i omega t) on the way out, times the point's weight */
    cplx radial_phase;  /* exp(i theta) */
};

HOT_KERNEL line_solver *line_solver_create(source_orbit *orbit, int samples, double leeway) {
    line_solver *self = lanes_calloc(sizeof *self);
    const size_t kept = (size_t)samples / 2 + 1;
    source_parts *sampled = lanes_calloc(SIDES * kept * sizeof *sampled);
    if (!self || !sampled) {
        free(self);
        free(sampled);
        return NULL;
    }
    self->orbit = orbit;
    self->samples = samples;
    self->leeway = leeway;
    self->sampled[INNER] = sampled;
    self->sampled[OUTER] = sampled + kept;
    radial_equation_init(&self->equation, orbit, 0);
    return self;
}

void line_solver_destroy(line_solver *solver) {
    if (!solver)
        return;
    free(solver->points);
    free(solver->sampled[INNER]);
    free(solver);
}

static bool reserve_points(line_solver *self, int count) {
    if (count <= self->capacity)
        return true;
    free(self->points);
    const size_t capacity = (size_t)count + (size_t)count / 2 + LANES;
    self->points = lanes_calloc(capacity * (sizeof *self->points + SIDES * sizeof(radial_value) +
                                            sizeof *self->x + sizeof *self->weights));
    self->capacity = self->points ? (int)capacity - LANES : 0;
    if (!self->points)
        return false;
    self->values[INNER] = (radial_value *)(self->points + capacity);
    self->values[OUTER] = self->values[INNER] + capacity;
    self->x = (real *)(self->values[OUTER] + capacity);
    self->weights = (double *)(self->x + capacity);
    return true;
}

/* The points of the source integral. */
typedef struct {
    const source_grid *grid;
    int count;
} path;

static path choose_path(line_solver *self, const mode_batch *batch) {
    const source_orbit *orbit = self->orbit;
    const int first = batch->n[0], last = batch->n[LANES - 1];
    const double zero = static_n(orbit, batch->m);
    const bool speeds_up = fabs(first - zero) < fabs(last - zero);
    const mode_band band = {batch->j, batch->m, speeds_up ? first : last, speeds_up ? last : first};
    /* A window's weights are only doubles. */
    const int unit = self->samples ? self->samples : orbit->e == 0 ? 2 : 4;
    const quadrature rule = self->samples || batch->epsilon < 1e-14
                                ? quadrature_of_orbit(orbit, band, batch->epsilon, unit)
                                : quadrature_with_window(orbit, band, batch->epsilon, unit);
    const source_grid *grid = source_orbit_partial_grid(self->orbit, rule.count, rule.points);
    if (!grid || !reserve_points(self, rule.points))
        return (path){0};
    return (path){grid, quadrature_weights(orbit, grid, band, &rule, self->weights)};
}

static cplx step_at(dd *const step[2], int block, double rise) {
    return (cplx){r_round(step[0][block]), r_scale(rise, r_round(step[1][block]))};
}

/* The phases of consecutive n, from those of the first. With the points in the lanes, one sine
   serves a whole block of them. */
static void climb_phases(line_solver *self, path along, const mode_batch *batch) {
    const source_grid *grid = along.grid;
    const lanes first_n = lanes_of(batch->n[0]);
    for (int block = 0; block * LANES < along.count; block++) {
        cplx orbital = c_mul_lanes(
            lanes_load(&self->weights[block * LANES]),
            c_circle(batch->m, grid->orbital_m[block], first_n, grid->orbital_n[block]));
        cplx radial = c_circle(batch->m, grid->radial_m[block], first_n, grid->radial_n[block]);
        for (int lane = 0; lane < LANES; lane++) {
            const double rise = lane > 0 ? batch->n[lane] - batch->n[lane - 1] : 0;
            if (rise != 0) {
                orbital = c_mul(orbital, step_at(grid->orbital_step, block, rise));
                radial = c_mul(radial, step_at(grid->radial_step, block, rise));
            }
            for (int point = 0; point < LANES; point++) {
                c_copy_lane(&self->points[block * LANES + point].orbital_phase, lane, &orbital,
                            point);
                c_copy_lane(&self->points[block * LANES + point].radial_phase, lane, &radial,
                            point);
            }
        }
    }
}

static void prepare_points(line_solver *self, path along, const mode_batch *batch, lanes n) {
    const int m = batch->m;
    bool consecutive = true;
    for (int lane = 1; lane < LANES; lane++)
        consecutive = consecutive && abs(batch->n[lane] - batch->n[lane - 1]) <= 1;
    const source_grid *grid = along.grid;
    for (int block = 0; block * LANES < along.count; block++)
        self->x[block] = r_round(grid->height[block]);
    if (consecutive) {
        climb_phases(self, along, batch);
        return;
    }
    for (unsigned i = 0; i < (unsigned)along.count; i++)
        self->points[i] = (struct line_point){
            c_mul_double(self->weights[i],
                         c_circle(m, dd_at(grid->orbital_m, i), n, dd_at(grid->orbital_n, i))),
            c_circle(m, dd_at(grid->radial_m, i), n, dd_at(grid->radial_n, i))};
}

static source_parts parts_at(const line_solver *self, const source_grid *grid, int side, unsigned i,
                             bool spins) {
    const radial_equation *equation = &self->equation;
    const source_point point = source_point_at(equation, grid, i, self->points[i].orbital_phase);
    const cplx wave = self->points[i].radial_phase, phase = side == INNER ? c_conj(wave) : wave;
    const radial_value value = self->values[side][i];
    const real x = r_round(self->orbit->J);
    cplx P[4];
    first_two(point.at, side, (radial_value){c_mul(phase, value.y), c_mul(phase, value.slope)}, P);
    P[2] = second_image(equation, point.at, point.inverse_Delta, P);
    source_parts parts = monopole_parts(&point, equation->a, x, P);
#if !EXTENDED
    if (spins) {
        P[3] = third_image(equation, point.at, point.inverse_Delta, P);
        const source_parts dipole = dipole_parts(&point, equation, x, P);
        const real rho = r_round(proper_factor(self->orbit, dd_at(grid->inverse_r, i)));
        for (int k = 0; k < 3; k++)
            parts.of[k] =
                c_mul_real(rho, c_gather_real(parts.of[k], r_of(self->orbit->sigma), dipole.of[k]));
    }
#else
    (void)spins;
#endif
    return parts;
}

/* `doubt` is its rounding error. */
static cplx source_integral(line_solver *self, path along, int side, int j, bool spins,
                            lanes *doubt) {
    const unsigned period = self->samples ? (unsigned)(along.grid->count / self->samples) : 0;
    source_parts sums = {0}, *sampled = self->sampled[side];
    lanes size = {0};
    for (unsigned i = 0, next_sample = 0; i < (unsigned)along.count; i++) {
        const source_parts parts = parts_at(self, along.grid, side, i, spins);
#pragma GCC unroll 3
        for (int k = 0; k < 3; k++)
            sums.of[k] = c_add(sums.of[k], parts.of[k]);
        size += c_size(parts.of[2]);
        if (i == next_sample) {
            *sampled++ = parts;
            next_sample += period;
        }
    }
    const angular_triple S = self->harmonics.triple;
    *doubt = self->equation.epsilon * size * angular_size(self->orbit, S, lanes_of(j));
    const cplx sum = c_gather_real(c_mul_real(S.S0, sums.of[0]), S.S1, sums.of[1]);
    return drop_noise(c_settle(c_gather_real(sum, S.S2, sums.of[2])), doubt);
}

/* The constants let the compiler make one loop for each side, with and without a spin. */
static void find_factor(line_solver *self, path along, int side, int j, cplx green) {
    lanes *doubt = &self->doubt[side];
    const cplx integral = self->orbit->sigma != 0
                              ? source_integral(self, along, 1 - side, j, true, doubt)
                              : source_integral(self, along, 1 - side, j, false, doubt);
    self->C[side] = c_mul(green, integral);
    *doubt = *doubt * c_size(green) + self->equation.step_epsilon / 5 * c_size(self->C[side]);
}

HOT_KERNEL bool line_solver_solve(line_solver *solver, const mode_batch *batch) {
    if (batch->j > J_LIMIT || abs(batch->n[0]) > N_LIMIT || abs(batch->n[LANES - 1]) > N_LIMIT)
        return false;
    lanes n;
    for (int lane = 0; lane < LANES; lane++)
        n[lane] = batch->n[lane];
    radial_equation *equation = &solver->equation;
    equation->epsilon = batch->epsilon;
    equation->skips_horizon = batch->skips_horizon;
    equation->step_epsilon =
        lanes_of(batch->epsilon > FINEST_EPSILON ? fmin(solver->leeway * batch->epsilon, 1e-4) : 0);
    radial_equation_tune(equation, solver->orbit, batch->m, n);
    const real c = r_mul(equation->a, equation->omega);
    const path along = choose_path(solver, batch);
    /* The weights of a sum over l magnify the far end of a harmonic's series. */
    const double angular_epsilon = solver->samples ? 1e-8 * batch->epsilon : batch->epsilon;
    if (!along.grid ||
        !spheroidal_solve(&solver->basis, batch->m, (spheroidal_indices){batch->j, 0}, &c,
                          angular_epsilon, &solver->harmonics))
        return false;
    equation->Lambda = solver->harmonics.Lambda;
    prepare_points(solver, along, batch, n);

    /* Without the horizon, the outer side is needed only for the Wronskian. */
    const int meeting = batch->skips_horizon ? along.count - 1 : along.count / 2;
    const real x = r_lane(solver->x, meeting);
    double growth = 0;
    for (int side = INNER; side < SIDES; side++) {
        const int first = side == OUTER && batch->skips_horizon ? meeting : 0;
        growth += radial_solve(equation, side, along.count - first, first ? &x : solver->x,
                               solver->values[side] + first, &solver->exponent[side]);
    }
    const cplx green = green_factor(
        solver->orbit, along.grid, equation, &solver->harmonics, x,
        (radial_value[]){solver->values[INNER][meeting], solver->values[OUTER][meeting]});
    find_factor(solver, along, OUTER, batch->j, green);
    solver->C[INNER] = c_zero();
    solver->doubt[INNER] = lanes_of(0);
    if (!batch->skips_horizon)
        find_factor(solver, along, INNER, batch->j, green);
    solver->doubt[INNER] += FINEST_EPSILON * growth * c_size(solver->C[INNER]);
    return isfinite(lanes_sum(c_size(solver->C[INNER]) + c_size(solver->C[OUTER])));
}
