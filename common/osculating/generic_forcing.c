#include "common/osculating/generic_forcing.h"

#include <complex.h>

generic_point generic_point_at(const generic_orbit *orbit, double psi_r, double psi_z) {
    generic_point at = {orbit, cos(psi_r), sin(psi_r), cos(psi_z), sin(psi_z), .Delta = 0};
    const double a = orbit->a, p = orbit->p, e = orbit->e, E = orbit->E, L = orbit->L;
    const double w = 1 + e * at.cos_r, r = p / w, varpi2 = r * r + a * a;
    const double z = orbit->z_max * at.cos_z, zeta = orbit->z_max * at.sin_z;
    const double sin_theta = hypot(orbit->x, zeta), a2_beta = a * a * orbit->beta;
    at.Delta = varpi2 - 2 * r;
    at.Sigma = r * r + a * a * z * z;
    at.psi_r_rate = sqrt(orbit->beta * (p - orbit->r3 * w) * (p - orbit->r4 * w) / (1 - e * e));
    at.psi_z_rate = sqrt(orbit->z_plus * orbit->z_plus - a2_beta * z * z);
    const double P_over_Delta = (E * varpi2 - a * L) / at.Delta;
    at.t_rate = varpi2 * P_over_Delta + a * (L - a * E * sin_theta * sin_theta);
    at.smooth_phi_rate = a * (P_over_Delta - E) - orbit->x * a2_beta / (orbit->ell + at.psi_z_rate);
    at.point = (phase_space_point){.a = a,
                                   .r = r,
                                   .cos_theta = z,
                                   .sin_theta = sin_theta,
                                   .u_t = -E,
                                   .u_r = r * e * at.sin_r * at.psi_r_rate / (w * at.Delta),
                                   .u_theta = zeta * at.psi_z_rate / sin_theta,
                                   .u_phi = L};
    return at;
}

velocity_change change_from_components(const generic_point *at, point_acceleration force) {
    const phase_space_point *u = &at->point;
    const double a = at->orbit->a, s = u->sin_theta, Sigma = at->Sigma;
    const double u_axial = a * s * u->u_t + u->u_phi / s;
    const double a_axial = a * s * force.a_t + force.a_phi / s;
    return (velocity_change){.E = -Sigma * force.a_t,
                             .L = Sigma * force.a_phi,
                             .K = 2 * Sigma * (u->u_theta * force.a_theta + u_axial * a_axial),
                             .r_rate = Sigma * at->Delta * force.a_r,
                             .z_rate = -Sigma * s * force.a_theta};
}

typedef struct {
    double l, n;
    double complex m; /* without its factor 1 / (sqrt(2) (r + i a z)) */
} tetrad_components;

static tetrad_components on_tetrad(const generic_point *at, point_acceleration v) {
    const double a = at->orbit->a, r = at->point.r, s = at->point.sin_theta;
    const double timelike = (r * r + a * a) * v.a_t + a * v.a_phi;
    return (tetrad_components){timelike / at->Delta + v.a_r,
                               (timelike - at->Delta * v.a_r) / (2 * at->Sigma),
                               v.a_theta + I * (a * s * v.a_t + v.a_phi / s)};
}

/* Here K = 2 Sigma u_l u_n - r^2, and the rest follows from inverting the tetrad. */
velocity_change change_from_tetrad(const generic_point *at, point_acceleration force) {
    const phase_space_point *point = &at->point;
    const tetrad_components u =
        on_tetrad(at, (point_acceleration){point->u_t, point->u_r, point->u_theta, point->u_phi});
    const tetrad_components f = on_tetrad(at, force);
    const double a = at->orbit->a, r = point->r, s = point->sin_theta, Sigma = at->Sigma;
    const double outgoing = at->Delta * f.l / 2, ingoing = Sigma * f.n;
    return (velocity_change){.E = a * s * cimag(f.m) - (outgoing + ingoing),
                             .L = s * ((r * r + a * a) * cimag(f.m) - a * s * (outgoing + ingoing)),
                             .K = 2 * Sigma * Sigma * (u.l * f.n + u.n * f.l),
                             .r_rate = Sigma * (outgoing - ingoing),
                             .z_rate = -Sigma * s * creal(f.m)};
}

/* The radial potential is -beta (r^2 - s r + pi)(r^2 - S r + P), with s and pi from r1 and r2. Its
   four coefficients give the changes in those four, which are singular only at the separatrix. */
static void change_radial_elements(const generic_point *at, velocity_change d, double d_Q,
                                   element_change *change) {
    const generic_orbit *o = at->orbit;
    const double a2 = o->a * o->a, p = o->p, e = o->e, r3 = o->r3, r4 = o->r4;
    const double s = o->r1 + o->r2, pi = o->r1 * o->r2, S = r3 + r4, P = r3 * r4;
    const double d_ln_beta = -2 * o->E * d.E / o->beta;
    const double d_cubic = -(s + S) * d_ln_beta;
    const double d_quadratic = (2 * o->L * d.L + d_Q) / o->beta - (pi + P + s * S - a2) * d_ln_beta;
    const double d_linear = 2 * d.K / o->beta - (s * P + S * pi) * d_ln_beta;
    const double d_constant = a2 * d_Q / o->beta - pi * P * d_ln_beta;

    const double known_P = d_quadratic - s * d_cubic;
    const double first = d_linear - s * known_P - pi * d_cubic, second = d_constant - pi * known_P;
    const double m11 = P - pi + s * (s - S), m12 = S - s, m21 = pi * (s - S), m22 = P - pi;
    const double determinant = m11 * m22 - m12 * m21;
    const double d_s = (first * m22 - m12 * second) / determinant;
    const double d_pi = (m11 * second - m21 * first) / determinant;
    const double d_S = d_cubic - d_s, d_P = (d_constant - P * d_pi) / pi;
    const double d_p = p * (d_pi / pi - d_s / s), d_ln_eta = d_pi / pi - 2 * d_s / s;

    /* r stays, and dr/dlambda = e sin(psi_r) psi_r_rate r^2 / p changes as the force says. */
    const double r = at->point.r, inner = r * (r - S) + P;
    const double d_ln_rate = (d_ln_beta - d_ln_eta + (d_P - r * d_S) / inner) / 2; /* over p */
    const double d_alpha = d_p / r;
    const double d_beta = d.r_rate * p / (r * r * at->psi_r_rate) - e * at->sin_r * d_ln_rate;
    change->p = d_p;
    change->e = at->cos_r * d_alpha + at->sin_r * d_beta;
    change->e_psi_r = at->cos_r * d_beta - at->sin_r * d_alpha;

    const double d_r3 = r3 > r4 ? (r3 * d_S - d_P) / (r3 - r4) : d_S / 2, d_r4 = d_S - d_r3;
    const double near = p - r3 * (1 + e), far = p - r3 * (1 - e), deep = p - r4 * (1 + e);
    const double d_ln_far = (d_p - d_r3 * (1 - e) + r3 * change->e) / far;
    const double d_ln_deep = (d_p - d_r4 * (1 + e) - r4 * change->e) / deep;
    change->radial_ln_kappa = ((d_p - d_r3 * (1 + e) - r3 * change->e) / near - d_ln_far) / 2;
    change->radial_m =
        2 * p / (far * deep) *
        ((r3 - r4) * (change->e + e * (d_p / p - d_ln_far - d_ln_deep)) + e * (d_r3 - d_r4));
}

/* From L = x ell and L^2 + Q = ell^2 + a^2 beta z_max^2, with z fixed. */
static void change_polar_elements(const generic_point *at, velocity_change d, double d_Q,
                                  element_change *change) {
    const generic_orbit *o = at->orbit;
    const double x = o->x, z_max = o->z_max, ell = o->ell, a2_beta = o->a * o->a * o->beta;
    const double d_a2_beta = -2 * o->a * o->a * o->E * d.E;
    const double source = o->L * d.L + (d_Q - z_max * z_max * d_a2_beta) / 2;
    const double d_ell = (ell * source + x * a2_beta * d.L) / (ell * ell + x * x * a2_beta);
    const double d_x = (d.L - x * d_ell) / ell;

    const double zeta = z_max * at->sin_z, s = at->point.sin_theta;
    const double d_ln_rate =
        (ell * d_ell + s * s * d_a2_beta / 2) / (at->psi_z_rate * at->psi_z_rate);
    const double d_zeta = -d.z_rate / at->psi_z_rate - zeta * d_ln_rate;
    const double d_z_max = at->sin_z * d_zeta, z_plus2 = o->z_plus * o->z_plus;
    change->iota = x * d_z_max - z_max * d_x;
    change->psi_z = at->cos_z * d_zeta / z_max;
    change->smooth_phi = -(x * change->psi_z - at->sin_z * at->cos_z * d_x) / (s * s);
    change->polar_m = z_max / z_plus2 *
                      (z_max * (d_a2_beta - a2_beta * (2 * ell * d_ell + d_a2_beta) / z_plus2) +
                       2 * a2_beta * d_z_max);
}

element_change element_change_of(const generic_point *at, velocity_change change) {
    const generic_orbit *o = at->orbit;
    const double d_Q =
        o->z_max == 0 ? 0 : change.K - 2 * (o->L - o->a * o->E) * (change.L - o->a * change.E);
    element_change result = {0};
    change_radial_elements(at, change, d_Q, &result);
    if (o->z_max != 0)
        change_polar_elements(at, change, d_Q, &result);
    return result;
}
