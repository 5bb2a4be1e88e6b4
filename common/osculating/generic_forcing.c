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

/* In the inverse radius w, the radial potential is r^4 (v - (w - u)^2)(w0 - w1 w + w2 w^2), with
   u = 1 / p and v = (e u)^2. Its change is r^4 (d0 + d2 w^2 + d3 w^3 + d4 w^4), whose values at the
   two turning points give those of u and v. They are singular only at the separatrix, and unlike
   the changes of the roots they keep their digits as e nears 1. */
static void change_radial_elements(const generic_point *at, velocity_change d, double d_Q,
                                   element_change *change) {
    const generic_orbit *o = at->orbit;
    const double a2 = o->a * o->a, p = o->p, e = o->e, r3 = o->r3, r4 = o->r4;
    const double u = 1 / p, u2 = u * u, v = e * e * u2, h = (1 - e) * (1 + e) * u2;
    const double w0 = o->beta / h, w1 = w0 * (r3 + r4), w2 = w0 * r3 * r4;
    const double d0 = 2 * o->E * d.E, d2 = a2 * d0 - 2 * o->L * d.L - d_Q, d3 = 2 * d.K,
                 d4 = -a2 * d_Q;
    const double X = d0 + d2 * (u2 + v) + d3 * u * (u2 + 3 * v) + d4 * (u2 * (u2 + 6 * v) + v * v);
    const double Y = 2 * d2 * u + d3 * (3 * u2 + v) + 4 * d4 * u * (u2 + v);
    const double W0 = w0 - w1 * u + w2 * (u2 + v), W1 = 2 * w2 * u - w1, D = W0 * W0 - v * W1 * W1;
    const double d_u = (Y * W0 - X * W1) / (2 * D), d_v = (X * W0 - v * Y * W1) / D,
                 d_p = -p * p * d_u;
    const double d_w1 = d3 - 2 * (w2 * d_u - u * d4);
    const double d_w0 = -p * ((u * w1 + w0) * d_u + (h * d_w1 - w1 * d_v) / 2);
    const double d_S = (d_w1 - (r3 + r4) * d_w0) / w0,
                 d_P = -(d4 + r3 * r4 * d_w0) / w0; /* of r3 + r4 and r3 r4 */

    /* r stays, and dr/dlambda = e sin(psi_r) psi_r_rate r^2 / p changes as the force says. */
    const double r = at->point.r, inner = (r - r3) * (r - r4);
    const double d_ln_rate = (d_w0 / w0 + (d_P - r * d_S) / inner) / 2 - d_p / p; /* over p */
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
