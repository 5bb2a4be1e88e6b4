#include "offline/selfforce/acceleration.h"

/* h_ab, and its derivative along each coordinate. Only a <= b is filled. */
typedef struct {
    dd h[COORDINATES + 1][COORDINATES][COORDINATES];
} perturbation;

HOT_KERNEL void particle_at(const source_orbit *orbit, const source_grid *grid, int point,
                            particle *at) {
    const int index = point < grid->half ? point : grid->count - point;
    const dd r = dd_lane(grid->r, index), w = dd_inverse(r), w2 = dd_square(w);
    const dd r_rate = dd_scale(index == point ? 1 : -1, dd_lane(grid->r_rate, index));
    const dd Delta = delta_at(orbit->a, r), E = orbit->E, G = orbit->L_less_aE, a = dd_of(orbit->a);
    dd t_rate, phi_rate;
    source_orbit_rates(orbit, &r, &t_rate, &phi_rate);
    *at = (particle){.r = r,
                     .Delta = Delta,
                     .u = {dd_mul(w2, t_rate), dd_mul(w2, r_rate), dd_mul(w2, phi_rate)},
                     .u_covariant = {dd_neg(E), dd_div(r_rate, Delta), orbit->L}};

    /* Both rates hold P / Delta, with P = E r^2 - a G, and G = L - a E. */
    const dd ratio = dd_div(dd_sub(dd_mul(E, dd_square(r)), dd_mul(a, G)), Delta);
    const dd ratio_slope =
        dd_div(dd_scale(2, dd_sub(dd_mul(E, r), dd_mul(ratio, dd_shift(-1, r)))), Delta);
    const dd two_r = dd_scale(2, r);
    const dd slopes[] = {dd_add(dd_mul(two_r, ratio), dd_mul(dd_add(Delta, two_r), ratio_slope)),
                         dd_of(0), dd_mul(a, ratio_slope)};
    for (int i = BY_T; i <= BY_PHI; i += 2)
        at->u_rate[i] = dd_mul(dd_mul(at->u[BY_R], w2), dd_sub(slopes[i], dd_mul(two_r, at->u[i])));
    const dd centrifugal =
        dd_add(dd_square(orbit->L), dd_mul(dd_square(a), dd_sub(dd_of(1), dd_square(E))));
    at->u_rate[BY_R] = dd_mul(
        w2, dd_shift(-1, dd_mul(w, dd_sub(centrifugal, dd_scale(3, dd_mul(w, dd_square(G)))))));
}

/* h_ab v^b. */
static dd contract(const dd h[COORDINATES][COORDINATES], int a, const dd *v) {
    dd sum = dd_of(0);
    for (int b = 0; b < COORDINATES; b++)
        sum = dd_add(sum, dd_mul(a <= b ? h[a][b] : h[b][a], v[b]));
    return sum;
}

static dd contract_twice(const dd h[COORDINATES][COORDINATES], const dd *u) {
    dd sum = dd_of(0);
    for (int a = 0; a < COORDINATES; a++)
        sum = dd_add(sum, dd_mul(u[a], contract(h, a, u)));
    return sum;
}

/* f_a = u^b u^c (h_bc,a / 2 - h_ab,c) - h_ab du^b/dtau, projected orthogonal to u. */
static void effect_of(const perturbation *metric, const particle *at, perturbation_effect *effect) {
    dd f[COORDINATES], along_u = dd_of(0);
    for (int a = 0; a < COORDINATES; a++) {
        f[a] = dd_sub(dd_scale(0.5, contract_twice(metric->h[a], at->u)),
                      contract(metric->h[VALUE], a, at->u_rate));
        for (int c = 0; c < COORDINATES; c++)
            f[a] = dd_sub(f[a], dd_mul(at->u[c], contract(metric->h[c], a, at->u)));
        along_u = dd_add(along_u, dd_mul(at->u[a], f[a]));
    }
    for (int a = 0; a < COORDINATES; a++)
        effect->of[a] = dd_add(f[a], dd_mul(at->u_covariant[a], along_u));
    effect->of[H_UU] = contract_twice(metric->h[VALUE], at->u);
}

/* Adds field (u_a v_b + v_a u_b) to h. */
static void add_symmetrised(dd h[COORDINATES][COORDINATES], const dd *u, const dd *v, dd field) {
    for (int a = 0; a < COORDINATES; a++)
        for (int b = a; b < COORDINATES; b++)
            h[a][b] =
                dd_add(h[a][b], dd_mul(field, dd_add(dd_mul(u[a], v[b]), dd_mul(v[a], u[b]))));
}

HOT_KERNEL void effect_of_fields(double a, const particle *at, const field_modes *fields,
                                 perturbation_effect *effect) {
    const dd r = at->r, zero = dd_of(0), k_r = dd_div(dd_square(r), at->Delta);
    const dd k_r_slope = dd_div(dd_scale(2, dd_sub(r, dd_mul(k_r, dd_shift(-1, r)))), at->Delta);
    const dd legs[2][COORDINATES] = {{dd_of(1), k_r, dd_of(-a)},
                                     {dd_of(a), zero, dd_neg(dd_add(at->Delta, dd_scale(2, r)))}};
    const dd slopes[2][COORDINATES] = {{zero, k_r_slope, zero}, {zero, zero, dd_scale(-2, r)}};
    perturbation metric = {0};
    for (int field = 0; field < FIELDS; field++) {
        const int left = field == FIELD_C, right = field != FIELD_A; /* k k, k v or v v */
        const double share = left == right ? 0.5 : 1;
        for (int by = 0; by <= VALUE; by++)
            add_symmetrised(metric.h[by], legs[left], legs[right],
                            dd_scale(share, fields->of[field][by]));
        const dd value = dd_scale(share, fields->of[field][VALUE]);
        add_symmetrised(metric.h[BY_R], slopes[left], legs[right], value);
        add_symmetrised(metric.h[BY_R], legs[left], slopes[right], value);
    }
    effect_of(&metric, at, effect);
}

/* The change of the Kerr metric with its mass and its angular momentum. */
static perturbation kerr_variation(double a, const particle *at, dd mass, dd momentum) {
    const dd r = at->r, w = dd_inverse(r), spin = dd_sub(momentum, dd_scale(a, mass));
    const dd in_w[3] = {dd_scale(2, mass), dd_scale(-2, momentum),
                        dd_scale(2 * a, dd_add(momentum, spin))};
    static const int places[3][2] = {{BY_T, BY_T}, {BY_T, BY_PHI}, {BY_PHI, BY_PHI}};
    perturbation metric = {0};
    for (int i = 0; i < 3; i++) {
        metric.h[VALUE][places[i][0]][places[i][1]] = dd_mul(in_w[i], w);
        metric.h[BY_R][places[i][0]][places[i][1]] = dd_neg(dd_mul(in_w[i], dd_square(w)));
    }
    metric.h[VALUE][BY_PHI][BY_PHI] =
        dd_add(metric.h[VALUE][BY_PHI][BY_PHI], dd_scale(2 * a, spin));
    const dd factor = dd_scale(2, dd_square(dd_div(r, at->Delta)));
    const dd h_rr = dd_mul(factor, dd_sub(dd_mul(r, mass), dd_scale(a, spin)));
    const dd log_slope = dd_sub(dd_scale(2, w), dd_div(dd_scale(4, dd_shift(-1, r)), at->Delta));
    metric.h[VALUE][BY_R][BY_R] = h_rr;
    metric.h[BY_R][BY_R][BY_R] = dd_add(dd_mul(h_rr, log_slope), dd_mul(factor, mass));
    return metric;
}

static perturbation gauge_term(double a, const particle *at, const completion *gauge) {
    const dd r = at->r, two_w = dd_div(dd_of(2), r), slope = dd_neg(dd_div(two_w, r)),
             a2 = dd_square(dd_of(a));
    const dd g[2][3] = {/* g_tt, g_tphi and g_phiphi, and their derivatives in r */
                        {dd_shift(-1, two_w), dd_scale(-a, two_w),
                         dd_add(dd_square(r), dd_mul(a2, dd_shift(1, two_w)))},
                        {slope, dd_scale(-a, slope), dd_add(dd_scale(2, r), dd_mul(a2, slope))}};
    perturbation metric = {0};
    for (int order = 0; order < 2; order++) {
        dd *row = metric.h[order ? BY_R : VALUE][BY_T];
        row[BY_T] = dd_scale(
            2, dd_sub(dd_mul(gauge->alpha, g[order][0]), dd_mul(gauge->beta, g[order][1])));
        row[BY_PHI] = dd_sub(dd_mul(gauge->alpha, g[order][1]), dd_mul(gauge->beta, g[order][2]));
    }
    return metric;
}

HOT_KERNEL void effect_of_completion(const source_orbit *orbit, const completion *gauge, int side,
                                     const particle *at, perturbation_effect *effect) {
    const perturbation metric =
        side ? kerr_variation(orbit->a, at, orbit->E, orbit->L) : gauge_term(orbit->a, at, gauge);
    effect_of(&metric, at, effect);
}

/* alpha and beta are -<h_uu> / (2 <u^t>) of a unit change of mass, and of angular momentum. */
HOT_KERNEL bool completion_of(source_orbit *orbit, completion *found) {
    const source_grid *grid = source_orbit_grid(orbit, 2 * orbit->harmonics);
    if (!grid)
        return false;
    dd sums[2] = {dd_of(0), dd_of(0)}, proper_time = dd_of(0);
    for (int point = 0; point < grid->half; point++) {
        particle at;
        particle_at(orbit, grid, point, &at);
        const dd weight = dd_mul(grid_weight(grid, point), dd_square(at.r));
        proper_time = dd_add(proper_time, weight);
        for (int i = 0; i < 2; i++) {
            const perturbation metric = kerr_variation(orbit->a, &at, dd_of(i == 0), dd_of(i == 1));
            sums[i] = dd_add(sums[i], dd_mul(weight, contract_twice(metric.h[VALUE], at.u)));
        }
    }
    const dd time = dd_scale(grid->count, orbit->upsilon_t);
    *found = (completion){dd_div(sums[0], dd_scale(-2, time)), dd_div(sums[1], dd_scale(-2, time)),
                          dd_div(time, proper_time)};
    return true;
}
