#include "offline/teukolsky/orbit.h"

#include "common/geodesic/generic.h"
#include "offline/precision/fourier.h"
#include "offline/spin/shifts.h"

enum { HARMONICS_LIMIT = 2048 };

/* The flux sums from e = 0.1 to 0.96 take the fewest points with about this. */
static const double warp_per_e = 0.92;

static const solver_range whole_range = {"the Teukolsky solver", TEUKOLSKY_SPIN_LIMIT,
                                         TEUKOLSKY_E_LIMIT, 0, .is_equatorial = false};

/* With u = 1 / r, (du / dlambda)^2 = (u - u_apoapsis)(u_periapsis - u)(c[0] - c[1] u + c[2] u^2).
   This matches three of its five coefficients to those of the radial potential. The other two
   `miss`, unless eta = 1 - E^2 and ell = L / x are right. */
static void factor_potential(source_orbit *self, dd eta, dd ell, dd c[3], dd miss[2]) {
    const dd a2 = dd_square(dd_of(self->a)), beta = dd_mul(a2, eta), z2 = self->polar.z2_max;
    const dd sum = dd_div(dd_of(2), dd_of(self->p)); /* of the turning points' u */
    const dd product =
        dd_div(dd_sub(dd_of(1), dd_square(dd_of(self->e))), dd_square(dd_of(self->p)));
    self->E = dd_sqrt(dd_sub(dd_of(1), eta));
    self->L = dd_scale(self->polar.x, ell);
    self->L_less_aE = dd_sub(self->L, dd_scale(self->a, self->E));
    const dd Q = dd_mul(z2, dd_add(dd_square(ell), beta));
    c[2] = dd_mul(a2, Q);
    c[1] = dd_sub(dd_scale(2, dd_add(Q, dd_square(self->L_less_aE))), dd_mul(sum, c[2]));
    c[0] = dd_scale(self->p, dd_shift(1, dd_scale(-0.5, dd_mul(product, c[1]))));
    miss[0] = dd_sub(eta, dd_mul(product, c[0]));
    miss[1] = dd_sub(dd_add(dd_square(ell), dd_mul(beta, dd_shift(1, z2))),
                     dd_add(c[0], dd_add(dd_mul(sum, c[1]), dd_mul(product, c[2]))));
}

/* Newton's method takes the geodesic's constants from 16 digits to 31, which single modes and a
   fast spin's horizon need. Lanes 1 and 2 give its slopes. */
HOT_KERNEL static void refine_constants(source_orbit *self, const generic_orbit *geodesic) {
    const lanes eta_step = {0, 0x1p-40 * geodesic->beta},
                ell_step = {0, 0, 0x1p-40 * geodesic->ell};
    dd eta = dd_of(geodesic->beta), ell = dd_of(geodesic->ell), c[3], miss[2];
    for (int round = 0; round < 2; round++) {
        factor_potential(self, dd_add(eta, dd_from(eta_step)), dd_add(ell, dd_from(ell_step)), c,
                         miss);
        const lanes f = miss[0].hi, g = miss[1].hi, df = f - f[0], dg = g - g[0];
        const double determinant = df[1] * dg[2] - df[2] * dg[1];
        eta = dd_shift(eta_step[1] * (g[0] * df[2] - f[0] * dg[2]) / determinant, eta);
        ell = dd_shift(ell_step[2] * (f[0] * dg[1] - g[0] * df[1]) / determinant, ell);
    }
    factor_potential(self, eta, ell, c, miss);
    polar_motion_solve(&self->polar, self->a, &eta, &ell);

    const dd inner = dd_div(dd_shift(1, dd_of(self->e)), dd_of(self->p)),
             outer = dd_div(dd_shift(1, dd_of(-self->e)), dd_of(self->p));
    const dd root = dd_sqrt(dd_sub(dd_square(c[1]), dd_scale(4, dd_mul(c[0], c[2]))));
    const dd r4 = dd_div(dd_scale(2, c[2]), dd_add(c[1], root));
    self->A =
        dd_add(dd_sub(c[0], dd_div(c[1], dd_of(self->p))), dd_mul(c[2], dd_mul(inner, outer)));
    self->B = dd_div(dd_scale(self->e, root), dd_of(self->p));
    self->stretch =
        dd_sqrt(dd_div(dd_shift(-1, dd_mul(r4, inner)), dd_shift(-1, dd_mul(r4, outer))));
    self->horizon_gap = dd_scale(2, dd_sqrt(dd_sub(dd_of(1), dd_square(dd_of(self->a)))));
    self->r_plus = dd_shift(1, dd_scale(0.5, self->horizon_gap));
}

/* The spin keeps the geodesic's form, with other constants. */
static void add_spin(source_orbit *self) {
    equatorial_orbit geodesic = {0};
    equatorial_orbit_of((kerrnit_orbit){self->a, self->p, self->e, 1}, &geodesic);
    const spin_shifts shifts = spin_shifts_of(&geodesic);
    const double sigma = self->sigma, G = geodesic.L_less_aE.v, u3 = shifts.u3.v;
    const double quickening = (1 + sigma * shifts.gamma.v) / (1 + sigma * shifts.beta.v);
    self->u_sum = 2 / self->p + u3;
    self->p *= 1 + sigma * shifts.beta.v;
    self->E = dd_shift(sigma * shifts.d_E.v, self->E);
    self->L_less_aE = dd_shift(sigma * shifts.d_L_less_aE.v, self->L_less_aE);
    self->A = dd_scale(quickening, dd_shift(2 * sigma * shifts.zeta.v * G * G * u3, self->A));
    self->B = dd_scale(quickening, self->B);
}

/* Each step of the arithmetic-geometric mean squares the nome, until it is m / 16. */
HOT_KERNEL static void find_frequency_and_nome(source_orbit *self) {
    dd high = dd_sqrt(dd_add(self->A, self->B)), low = dd_sqrt(dd_sub(self->A, self->B));
    dd gap = dd_scale(2, self->B);
    int squarings = 0;
    for (; gap.hi[0] > 1e-33 * high.hi[0] * high.hi[0]; squarings++) {
        const dd mean = dd_scale(0.5, dd_add(high, low));
        gap = dd_square(dd_div(gap, dd_scale(4, mean)));
        low = dd_sqrt(dd_mul(high, low));
        high = mean;
    }
    self->upsilon_r = high;
    self->nome = dd_div(gap, dd_scale(16, dd_square(high)));
    for (; squarings > 0; squarings--)
        self->nome = dd_sqrt(self->nome);
}

/* tan(xi / 2) = theta_4(0) theta_1(q / 2) / (theta_3(0) theta_2(q / 2)). */
HOT_KERNEL static void locate(const source_orbit *self, const dd *turns, dd *r, dd *r_rate) {
    dd cosine, sine;
    const dd half_turns = dd_scale(0.5, *turns);
    dd_circle(&half_turns, &cosine, &sine);
    const dd twice_cos_q = dd_scale(2, dd_sub(dd_square(cosine), dd_square(sine)));
    dd C = cosine, S = sine, cos_before = cosine, sin_before = dd_neg(sine);
    dd power = dd_of(1), weight = power, theta3 = power, theta4 = power;
    for (int n = 1; weight.hi[0] > 1e-34; n++) {
        const double sign = n % 2 ? -1 : 1;
        const dd cos_next = dd_sub(dd_mul(twice_cos_q, cosine), cos_before);
        const dd sin_next = dd_sub(dd_mul(twice_cos_q, sine), sin_before);
        cos_before = cosine, cosine = cos_next;
        sin_before = sine, sine = sin_next;
        power = dd_mul(power, self->nome);
        weight = dd_mul(weight, power); /* nome^(n^2) */
        theta3 = dd_add(theta3, dd_scale(2, weight));
        theta4 = dd_add(theta4, dd_scale(2 * sign, weight));
        weight = dd_mul(weight, power);
        C = dd_add(C, dd_mul(weight, cosine));
        S = dd_add(S, dd_scale(sign, dd_mul(weight, sine)));
    }
    C = dd_mul(C, theta3);
    S = dd_mul(S, theta4);
    const dd sum = dd_add(dd_square(C), dd_square(S)),
             difference = dd_sub(dd_square(C), dd_square(S));
    S = dd_mul(S, self->stretch);
    const dd norm = dd_inverse(dd_add(dd_square(C), dd_square(S)));
    const dd cos_chi = dd_mul(dd_sub(dd_square(C), dd_square(S)), norm);
    const dd e_sin_chi = dd_scale(2 * self->e, dd_mul(dd_mul(C, S), norm));
    *r = dd_div(dd_of(self->p), dd_shift(1, dd_scale(self->e, cos_chi)));
    const dd chi_rate =
        dd_mul(dd_mul(self->stretch, norm),
               dd_sqrt(dd_mul(sum, dd_sub(dd_mul(self->A, sum), dd_mul(self->B, difference)))));
    *r_rate = dd_div(dd_mul(dd_mul(dd_square(*r), e_sin_chi), chi_rate), dd_of(self->p));
}

/* E r^2 - (a + sigma / r) (L - a E). */
static dd momentum_at(const source_orbit *orbit, dd r, dd inverse_r) {
    const dd lever = dd_shift(orbit->a, dd_scale(orbit->sigma, inverse_r));
    return dd_sub(dd_mul(orbit->E, dd_square(r)), dd_mul(lever, orbit->L_less_aE));
}

HOT_KERNEL void source_orbit_rates(const source_orbit *orbit, const dd *r, dd *t_rate,
                                   dd *phi_rate) {
    const dd of_z = dd_add(dd_scale(orbit->a, orbit->L_less_aE), orbit->polar.t_rate),
             Delta = delta_at(orbit->a, *r);
    const dd inverse_r = dd_inverse(*r), rho = proper_factor(orbit, inverse_r);
    const dd P_over_Delta = dd_div(momentum_at(orbit, *r, inverse_r), Delta);
    *t_rate = dd_mul(rho, dd_add(dd_mul(dd_add(Delta, dd_scale(2, *r)), P_over_Delta), of_z));
    *phi_rate = dd_mul(rho, dd_add(dd_scale(orbit->a, P_over_Delta),
                                   dd_add(orbit->L_less_aE, orbit->polar.phi_rate)));
}

/* Im q_r of the nearest point at which r is infinite (sign = 1) or at the horizon (sign = -1). */
static double distance_to_pole(const source_orbit *self, double cosh_chi, int sign) {
    const double square = pow(self->stretch.hi[0], 2), skew = sign * (1 - square) / (1 + square);
    const double limited = fmin(cosh_chi, 1e4),
                 cosh_xi = (limited - skew) / fmax(1 - skew * limited, 1e-4);
    const double A = self->A.hi[0], B = sign * self->B.hi[0], end = acosh(fmin(cosh_xi, 1e4));
    double distance = 0;
    for (int i = 0; i < 32; i++)
        distance += end / 32 / sqrt(fmax(A + B * cosh(end * (i + 0.5) / 32), 1e-300));
    return distance * self->upsilon_r.hi[0];
}

/* Cosine series of the rates by the midpoint rule, integrated term by term. */
HOT_KERNEL static void find_series(source_orbit *self) {
    const int count = self->harmonics;
    dd *const series[] = {self->delta_t, self->delta_phi};
    for (int first = 0; first < count; first += LANES) {
        const dd turns = dd_div(dd_from(lanes_counting_from(first + 0.5)), dd_of(2 * count));
        dd r, r_rate, t_rate, phi_rate, cos_q, sin_q;
        locate(self, &turns, &r, &r_rate);
        source_orbit_rates(self, &r, &t_rate, &phi_rate);
        dd_circle(&turns, &cos_q, &sin_q);
        cosine_series_gather(count, 2, series, &cos_q, (dd[]){t_rate, phi_rate});
    }
    cosine_series_integrate(count, 2, series, count, &self->upsilon_r);
    self->upsilon_t = self->delta_t[0];
    self->omega_r = dd_div(self->upsilon_r, self->upsilon_t);
    self->omega_z = dd_div(self->polar.upsilon, self->upsilon_t);
    self->omega_phi = dd_div(self->delta_phi[0], self->upsilon_t);
}

static void describe_turning_points(source_orbit *self) {
    const double a = self->a, inner = self->p / (1 + self->e), outer = self->p / (1 - self->e);
    const dd periapsis = dd_of(inner), apoapsis = dd_of(outer);
    dd t_rate, phi_rate;
    source_orbit_rates(self, &apoapsis, &t_rate, &phi_rate);
    self->apoapsis_rate =
        triple_times(1 / t_rate.hi[0], (triple){phi_rate.hi[0], self->polar.upsilon.hi[0], 0});
    source_orbit_rates(self, &periapsis, &t_rate, &phi_rate);
    self->periapsis_rate =
        triple_times(1 / t_rate.hi[0], (triple){phi_rate.hi[0], self->polar.upsilon.hi[0], 0});
    self->periapsis_u_t = t_rate.hi[0] / (inner * inner);
    self->log_z_ratio = log_z(a, outer) - log_z(a, inner);
}

static kerrnit_status build_orbit(const source_request *request, source_orbit **orbit,
                                  kerrnit_error *error) {
    kerrnit_orbit given = request->orbit;
    TRY(solver_check(&(solver_request){.orbit = given}, &whole_range, error));
    const double sense = orbit_mirror_retrograde(&given);
    generic_orbit geodesic;
    TRY(generic_orbit_check(given, &geodesic, error));
    source_orbit *self = lanes_calloc(sizeof *self);
    if (!self)
        return out_of_memory(error);
    self->sense = sense;
    self->polar.x = given.x;
    self->polar.z2_max = dd_sub(dd_of(1), dd_square(dd_of(given.x)));
    self->a = given.a;
    const double p = self->p = given.p, e = self->e = given.e;
    self->sigma = request->sigma;
    self->warp = request->is_warped ? warp_per_e * e : 0;
    refine_constants(self, &geodesic);
    if (self->sigma != 0)
        add_spin(self);
    find_frequency_and_nome(self);
    self->decay = fmin(distance_to_pole(self, 1 / e, 1),
                       distance_to_pole(self, (self->p / self->r_plus.hi[0] - 1) / e, -1));
    const double harmonics = (8 - log(request->epsilon)) / self->decay + 2;
    if (!(harmonics < HARMONICS_LIMIT)) {
        free(self);
        return bad_input(error, "p = %.17g is within rounding of the separatrix", p);
    }
    self->harmonics = ((int)harmonics / 8 + 1) * 8;
    self->delta_t = lanes_calloc(2 * (size_t)self->harmonics * sizeof(dd));
    if (!self->delta_t) {
        free(self);
        return out_of_memory(error);
    }
    self->delta_phi = self->delta_t + self->harmonics;
    find_series(self);
    describe_turning_points(self);
    source_orbit_map_strip(self);
    self->profile = source_orbit_grid(self, 32 * (int)ceil(1.2 / self->decay));
    if (!self->profile) {
        source_orbit_destroy(self);
        return out_of_memory(error);
    }
    *orbit = self;
    return KERRNIT_OK;
}

kerrnit_status source_orbit_open(const source_request *request, source_orbit **orbit,
                                 kerrnit_error *error) {
    source_orbit *own = NULL;
    const kerrnit_status status = build_orbit(request, &own, error);
    if (team_agrees(request->members, own != NULL)) {
        *orbit = own;
        return KERRNIT_OK;
    }
    source_orbit_destroy(own);
    return status == KERRNIT_OK ? out_of_memory(error) : status;
}

void source_orbit_destroy(source_orbit *orbit) {
    if (!orbit)
        return;
    for (int i = 0; i < GRID_CACHE; i++)
        free(orbit->grids[i]);
    polar_motion_release(&orbit->polar);
    free(orbit->delta_t);
    free(orbit);
}

static void describe_points(const source_orbit *self, source_grid *grid, int block) {
    const dd r = grid->r[block] = dd_settle(grid->r[block]), Delta = delta_at(self->a, r);
    const dd inverse_r = dd_inverse(r);
    grid->height[block] = dd_sub(r, self->r_plus);
    grid->inverse_r[block] = inverse_r;
    grid->Delta[block] = Delta;
    grid->inverse_Delta[block] = dd_inverse(Delta);
    grid->k_even[block] = dd_div(momentum_at(self, r, inverse_r), Delta);
    grid->k_odd[block] = dd_div(grid->r_rate[block], dd_mul(proper_factor(self, inverse_r), Delta));
}

HOT_KERNEL static void fill_points(const source_orbit *self, source_grid *grid, int block) {
    const lanes index = lanes_counting_from(block * LANES), last = lanes_of(grid->half - 1);
    const dd even_turns = dd_div(dd_from(-lanes_max(-index, -last)), dd_of(grid->count));
    dd cos_s, sin_s;
    dd_circle(&even_turns, &cos_s, &sin_s);
    const dd turns = dd_add(even_turns, dd_div(dd_scale(self->warp, sin_s), dd_two_pi()));
    grid->q_rate[block] = dd_shift(1, dd_scale(self->warp, cos_s));
    locate(self, &turns, &grid->r[block], &grid->r_rate[block]);
    describe_points(self, grid, block);

    dd cos_q, sin_q, wobbles[2];
    dd_circle(&turns, &cos_q, &sin_q);
    sine_series_sum(self->harmonics, 2, (const dd *[]){self->delta_t, self->delta_phi}, &cos_q,
                    &sin_q, wobbles);
    const dd delta_t = wobbles[0], delta_phi = wobbles[1];
    const dd r = grid->r[block], gap = self->horizon_gap, r_minus = dd_sub(self->r_plus, gap);
    dd log_plus = dd_scale(0.5, dd_sub(r, self->r_plus)),
       log_minus = dd_scale(0.5, dd_sub(r, r_minus));
    dd_log(&log_plus);
    dd_log(&log_minus);
    const dd logs = dd_sub(dd_mul(self->r_plus, log_plus), dd_mul(r_minus, log_minus));
    const dd r_star = dd_add(r, dd_div(dd_scale(2, logs), gap));
    const dd r_phi = dd_div(dd_scale(self->a, dd_sub(log_plus, log_minus)), gap);

    const dd per_radian = dd_inverse(dd_two_pi()), cycles_r = dd_mul(per_radian, self->omega_r);
    grid->orbital_m[block] =
        dd_mul(per_radian, dd_sub(delta_phi, dd_mul(self->omega_phi, delta_t)));
    const dd cycles_z = dd_mul(per_radian, self->omega_z);
    grid->orbital_k[block] = dd_neg(dd_mul(cycles_z, delta_t));
    grid->radial_k[block] = dd_mul(cycles_z, r_star);
    grid->orbital_n[block] = dd_neg(dd_add(turns, dd_mul(cycles_r, delta_t)));
    grid->radial_m[block] = dd_mul(per_radian, dd_sub(dd_mul(self->omega_phi, r_star), r_phi));
    grid->radial_n[block] = dd_mul(cycles_r, r_star);
    dd_circle(&grid->orbital_n[block], &grid->orbital_step[0][block],
              &grid->orbital_step[1][block]);
    dd_circle(&grid->radial_n[block], &grid->radial_step[0][block], &grid->radial_step[1][block]);
}

static source_grid *allocate_grid(int count) {
    const size_t blocks = (size_t)count / 2 / LANES + 1;
    source_grid *grid =
        aligned_alloc(64, (sizeof *grid / 64 + 1) * 64 + GRID_ARRAYS * blocks * sizeof(dd));
    if (!grid)
        return NULL;
    *grid = (source_grid){.count = count, .half = count / 2 + 1};
    for (size_t i = 0; i < GRID_ARRAYS; i++)
        grid->arrays[i] = grid->storage + i * blocks;
    return grid;
}

const source_grid *source_orbit_partial_grid(source_orbit *orbit, int count, int points) {
    int slot = 0;
    while (slot < GRID_CACHE && orbit->grids[slot] && orbit->grids[slot]->count != count)
        slot++;
    if (slot == GRID_CACHE || count > GRID_POINTS_LIMIT)
        return NULL;
    if (!orbit->grids[slot])
        orbit->grids[slot] = allocate_grid(count);
    source_grid *grid = orbit->grids[slot];
    for (; grid && grid->filled < points; grid->filled += LANES)
        fill_points(orbit, grid, grid->filled / LANES);
    return grid;
}

const source_grid *source_orbit_grid(source_orbit *orbit, int count) {
    return source_orbit_partial_grid(orbit, count, count / 2 + 1);
}
