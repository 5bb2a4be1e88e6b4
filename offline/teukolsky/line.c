#include "offline/teukolsky/line.h"

#include "offline/teukolsky/quadrature.h"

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
    polar_workspace_release(&solver->polar);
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
                                            sizeof *self->height + sizeof *self->weights));
    self->capacity = self->points ? (int)capacity - LANES : 0;
    if (!self->points)
        return false;
    self->values[INNER] = (radial_value *)(self->points + capacity);
    self->values[OUTER] = self->values[INNER] + capacity;
    self->height = (real *)(self->values[OUTER] + capacity);
    self->weights = (double *)(self->height + capacity);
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
    const double zero = static_n(orbit, batch->line);
    const bool speeds_up = fabs(first - zero) < fabs(last - zero);
    const mode_band band = {batch->line, speeds_up ? first : last, speeds_up ? last : first};
    /* A window's weights are only doubles. */
    const int unit = self->samples ? self->samples : orbit->e == 0 ? 2 : 4;
    const quadrature rule = self->samples || batch->epsilon < 1e-14
                                ? quadrature_of_orbit(orbit, band, batch->epsilon, unit)
                                : quadrature_with_window(orbit, band, batch->epsilon, unit);
    const source_grid *grid = source_orbit_partial_grid(self->orbit, rule.count, rule.points);
    if (!grid || !reserve_points(self, rule.points))
        return (path){0};
    const int count = quadrature_weights(orbit, grid, band, &rule, self->weights);
    for (int i = 0; orbit->sigma != 0 && i < count; i++)
        self->weights[i] *= proper_factor(orbit, dd_at(grid->inverse_r, (unsigned)i)).hi[0];
    return (path){grid, count};
}

/* The phase factor of a rise in n, which is a power of two or its negative. */
static cplx step_at(dd *const unit_step[2], int block, int rise) {
    cplx step = {r_round(unit_step[0][block]),
                 r_scale(rise < 0 ? -1 : 1, r_round(unit_step[1][block]))};
    for (int reached = 1; reached < abs(rise); reached *= 2)
        step = c_mul(step, step);
    return step;
}

/* The phases of evenly spaced n, from those of the first. With the points in the lanes, one sine
   serves a whole block of them. */
static void climb_phases(line_solver *self, path along, const mode_batch *batch, int rise) {
    enum { PARTS = sizeof(struct line_point) / sizeof(lanes) };
    const source_grid *grid = along.grid;
    const lanes first_n = lanes_of(batch->n[0]);
    for (int block = 0; block * LANES < along.count; block++) {
        struct line_point *points = &self->points[block * LANES];
        const real weight =
            r_times(lanes_load(&self->weights[block * LANES]), r_round(grid->q_rate[block]));
        points[0].orbital_phase = c_mul_real(
            weight,
            c_circle(phase_of_line(batch->line, grid->orbital_m[block], grid->orbital_k[block]),
                     first_n, grid->orbital_n[block]));
        points[0].radial_phase =
            c_circle(phase_of_line(batch->line, grid->radial_m[block], grid->radial_k[block]),
                     first_n, grid->radial_n[block]);
    }
    for (int block = 0; block * LANES < along.count; block++) {
        struct line_point *points = &self->points[block * LANES], of_n[LANES] = {points[0]};
        const cplx orbital_step = step_at(grid->orbital_step, block, rise),
                   radial_step = step_at(grid->radial_step, block, rise);
#pragma GCC unroll 8
        for (int lane = 1; lane < LANES; lane++) {
            of_n[lane] = of_n[lane - 1];
            if (batch->n[lane] != batch->n[lane - 1])
                of_n[lane] = (struct line_point){c_mul(of_n[lane].orbital_phase, orbital_step),
                                                 c_mul(of_n[lane].radial_phase, radial_step)};
        }
#pragma GCC unroll 8
        for (int part = 0; part < PARTS; part++)
            lanes_transpose((lanes *)of_n + part, (lanes *)points + part, PARTS);
    }
}

/* Each squaring of a step doubles its rounding. */
static bool can_climb(const mode_batch *batch, int rise) {
    const int size = abs(rise);
    bool is_even = (size & (size - 1)) == 0;
    for (int lane = 2; lane < LANES; lane++) {
        const int here = batch->n[lane] - batch->n[lane - 1];
        is_even = is_even && (here == rise || here == 0);
    }
    return is_even && (size <= 1 || 2 * size * FINEST_EPSILON < batch->epsilon);
}

static void prepare_points(line_solver *self, path along, const mode_batch *batch, lanes n) {
    const int rise = batch->n[1] - batch->n[0];
    const source_grid *grid = along.grid;
    for (int block = 0; block * LANES < along.count; block++)
        self->height[block] = r_round(grid->height[block]);
    if (can_climb(batch, rise)) {
        climb_phases(self, along, batch, rise);
        return;
    }
    for (unsigned i = 0; i < (unsigned)along.count; i++)
        self->points[i] = (struct line_point){
            c_mul_real(r_scale(self->weights[i], r_at(grid->q_rate, i)),
                       c_circle(phase_of_line(batch->line, dd_at(grid->orbital_m, i),
                                              dd_at(grid->orbital_k, i)),
                                n, dd_at(grid->orbital_n, i))),
            c_circle(phase_of_line(batch->line, dd_at(grid->radial_m, i), dd_at(grid->radial_k, i)),
                     n, dd_at(grid->radial_n, i))};
}

static source_point point_at(const line_solver *self, const source_grid *grid, unsigned i) {
    return source_point_of(radial_point_at(&self->equation, r_at(grid->height, i)),
                           r_at(grid->inverse_r, i), r_at(grid->inverse_Delta, i),
                           r_at(grid->k_even, i), r_at(grid->k_odd, i),
                           self->points[i].orbital_phase);
}

static cplx radial_phase_at(const line_solver *self, int side, unsigned i) {
    return side == INNER ? c_conj(self->points[i].radial_phase) : self->points[i].radial_phase;
}

/* P0 and P1. */
static void solution_at(const line_solver *self, const source_point *point, int side, unsigned i,
                        cplx *P) {
    first_two(point->at, side, self->values[side][i], P);
    for (int k = 0; k < 2; k++)
        P[k] = c_mul(radial_phase_at(self, side, i), P[k]);
}

static cplx combine_parts(angular_triple S, source_parts parts) {
    return c_settle(c_gather_real(c_gather_real(c_mul_real(S.S0, parts.of[0]), S.S1, parts.of[1]),
                                  S.S2, parts.of[2]));
}

/* The factor of S0 P0. */
static cplx with_Lambda(const line_solver *self, const cplx *w) {
    return (cplx){r_mul(self->equation.Lambda, w[5].re), w[3].im};
}

static source_factors equatorial_factors(const line_solver *self, const source_grid *grid,
                                         unsigned i) {
    const angular_triple S = self->harmonics.triple;
    const source_point point = point_at(self, grid, i);
    cplx w[SOURCE_WEIGHTS];
    source_weights(&point, &self->equation, r_round(self->orbit->L_less_aE), w);
    return (source_factors){
        point.at, combine_parts(S, (source_parts){{with_Lambda(self, w), w[1], w[0]}}),
        c_settle(c_gather_real(c_mul_real(S.S0, w[4]), S.S1, w[2])), c_size(w[0])};
}

/* Of the integrand on one side, and of what its error is in proportion to. */
typedef struct {
    cplx value;
    lanes size;
} source_sum;

/* `inclined` is NULL on the equator. */
static void sum_sources(const line_solver *self, path along, const inclined_source *inclined,
                        int sides, source_sum sums[SIDES]) {
    source_sum found[SIDES] = {0};
    for (unsigned i = 0; i < (unsigned)along.count; i++) {
        const source_factors here = inclined
                                        ? inclined_factors(inclined, &self->equation, along.grid, i,
                                                           self->points[i].orbital_phase)
                                        : equatorial_factors(self, along.grid, i);
#pragma GCC unroll 2
        for (int side = INNER; side < sides; side++) {
            cplx P[2];
            first_two(here.at, side, self->values[side][i], P);
            const cplx term = c_settle(c_gather(c_mul(here.of_P0, P[0]), here.of_P1, P[1]));
            found[side].value = c_gather(found[side].value, radial_phase_at(self, side, i), term);
            found[side].size += here.size * c_size(P[0]);
        }
    }
    for (int side = INNER; side < SIDES; side++)
        sums[side] = (source_sum){c_settle(found[side].value), found[side].size};
}

/* The constants let the compiler make a loop for each case. */
static void sum_needed_sources(const line_solver *self, path along, const inclined_source *inclined,
                               source_sum sums[SIDES]) {
    if (self->equation.skips_horizon)
        sum_sources(self, along, inclined, 1, sums);
    else
        sum_sources(self, along, inclined, SIDES, sums);
}

static source_parts monopole_parts(const line_solver *self, const cplx *w, const cplx *P) {
    return (source_parts){{c_settle(c_gather(c_mul(with_Lambda(self, w), P[0]), w[4], P[1])),
                           c_settle(c_gather(c_mul(w[1], P[0]), w[2], P[1])), c_mul(w[0], P[0])}};
}

static void keep_samples(line_solver *self, const source_grid *grid) {
    for (int sample = 0; sample <= self->samples / 2; sample++) {
        const unsigned i = (unsigned)(sample * (grid->count / self->samples));
        const source_point point = point_at(self, grid, i);
        cplx w[SOURCE_WEIGHTS], P[2];
        source_weights(&point, &self->equation, r_round(self->orbit->L_less_aE), w);
        for (int side = INNER; side < SIDES; side++) {
            solution_at(self, &point, side, i, P);
            self->sampled[side][sample] = monopole_parts(self, w, P);
        }
    }
}

#if !EXTENDED
static void add_dipoles(const line_solver *self, path along, int sides, source_sum sums[SIDES]) {
    const radial_equation *equation = &self->equation;
    for (unsigned i = 0; i < (unsigned)along.count; i++) {
        const source_point point = point_at(self, along.grid, i);
        for (int side = INNER; side < sides; side++) {
            cplx P[4];
            solution_at(self, &point, side, i, P);
            P[2] = second_image(equation, point.at, point.inverse_Delta, P);
            P[3] = third_image(equation, point.at, point.inverse_Delta, P);
            const source_parts dipole =
                dipole_parts(&point, equation, r_round(self->orbit->L_less_aE), P);
            sums[side].value = c_gather_real(sums[side].value, r_of(self->orbit->sigma),
                                             combine_parts(self->harmonics.triple, dipole));
        }
    }
}
#endif

static double angular_epsilon(const line_solver *self, const mode_batch *batch) {
    /* The weights of a sum over l magnify the far end of a harmonic's series. */
    if (self->samples)
        return 1e-8 * batch->epsilon;
    if (is_equatorial(self->orbit))
        return self->equation.epsilon;
    /* So do the polar means of a weak line, which cancel. */
    const double for_accuracy = fmin(1e-4 * batch->accuracy, 1e3 * batch->epsilon);
    return fmax(fmax(for_accuracy, 1e-3 * batch->epsilon), FINEST_EPSILON);
}

/* Each of these gives the sums, with their errors as their sizes. */
static void sum_on_equator(const line_solver *self, path along, const mode_batch *batch,
                           source_sum sums[SIDES]) {
    sum_needed_sources(self, along, NULL, sums);
#if !EXTENDED
    if (self->orbit->sigma != 0)
        add_dipoles(self, along, batch->skips_horizon ? 1 : SIDES, sums);
#endif
    const lanes per_size =
        batch->epsilon * angular_size(self->orbit, self->harmonics.triple, lanes_of(batch->line.j));
    for (int side = INNER; side < SIDES; side++)
        sums[side].size *= per_size;
}

static bool sum_inclined(line_solver *self, path along, const mode_batch *batch,
                         source_sum sums[SIDES]) {
    const polar_request request = {self->orbit, batch->line, &self->harmonics,
                                   &self->equation.omega, angular_epsilon(self, batch)};
    polar_means means;
    if (!polar_means_find(&self->polar, &request, &means))
        return false;
    const inclined_source source =
        inclined_source_of(self->orbit, &self->equation, &means, FINEST_EPSILON / batch->epsilon);
    sum_needed_sources(self, along, &source, sums);
    /* An error in the means is the same at each radius, and cancels as they do. */
    for (int side = INNER; side < SIDES; side++)
        sums[side].size = batch->epsilon * sums[side].size +
                          request.epsilon * means.cancellation * c_size(sums[side].value);
    return true;
}

/* Each side's C comes from the other side's source. */
static bool find_factors(line_solver *self, path along, const mode_batch *batch, cplx green) {
    source_sum sums[SIDES];
    if (is_equatorial(self->orbit))
        sum_on_equator(self, along, batch, sums);
    else if (!sum_inclined(self, along, batch, sums))
        return false;
    for (int side = INNER; side < SIDES; side++) {
        lanes doubt = sums[1 - side].size;
        self->C[side] = c_mul(green, drop_noise(sums[1 - side].value, &doubt));
        self->doubt[side] =
            doubt * c_size(green) + self->equation.crossing_epsilon / 5 * c_size(self->C[side]);
    }
    return true;
}

/* An error made on the way to the orbit leaves an exact solution, whose source cancels as the true
   one does. So it changes C only by about its own size, and so does an error in the harmonic. */
static void set_precision(radial_equation *equation, const mode_batch *batch, double leeway) {
    equation->skips_horizon = batch->skips_horizon;
    equation->epsilon = fmax(batch->epsilon, batch->accuracy / leeway);
    equation->crossing_epsilon =
        batch->epsilon > FINEST_EPSILON ? fmin(leeway * batch->epsilon, 1e-4) : FINEST_EPSILON;
    equation->approach_epsilon = fmax(equation->crossing_epsilon, batch->accuracy);
}

HOT_KERNEL bool line_solver_solve(line_solver *solver, const mode_batch *batch) {
    if (batch->line.j > J_LIMIT || abs(batch->n[0]) > N_LIMIT || abs(batch->n[LANES - 1]) > N_LIMIT)
        return false;
    const lanes n = batch_n(batch);
    radial_equation *equation = &solver->equation;
    set_precision(equation, batch, solver->leeway);
    radial_equation_tune(equation, solver->orbit, batch->line, n);
    const real c = r_mul(equation->a, equation->omega);
    const path along = choose_path(solver, batch);
    if (!along.grid ||
        !spheroidal_solve(&solver->basis, batch->line.m, (spheroidal_indices){batch->line.j, 0}, &c,
                          angular_epsilon(solver, batch), &solver->harmonics))
        return false;
    equation->Lambda = solver->harmonics.Lambda;
    if (batch->line.k % 2)
        solver->harmonics.starobinsky = r_neg(solver->harmonics.starobinsky);
    prepare_points(solver, along, batch, n);

    /* Without the horizon, the outer side is needed only for the Wronskian. */
    const int meeting = batch->skips_horizon ? along.count - 1 : along.count / 2;
    const real height = r_lane(solver->height, meeting);
    double growth = 0;
    for (int side = INNER; side < SIDES; side++) {
        const int first = side == OUTER && batch->skips_horizon ? meeting : 0;
        growth +=
            radial_solve(equation, side, along.count - first, first ? &height : solver->height,
                         solver->values[side] + first, &solver->exponent[side]);
    }
    const cplx green = green_factor(
        solver->orbit, along.grid, equation, &solver->harmonics, height,
        (radial_value[]){solver->values[INNER][meeting], solver->values[OUTER][meeting]});
    if (!find_factors(solver, along, batch, green))
        return false;
    if (solver->samples)
        keep_samples(solver, along.grid);
    solver->doubt[INNER] += FINEST_EPSILON * growth * c_size(solver->C[INNER]);
    return isfinite(lanes_sum(c_size(solver->C[INNER]) + c_size(solver->C[OUTER])));
}
