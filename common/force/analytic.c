/* A test force in closed form, for any orbit. It is not the self-force:

       a_alpha = gamma r^-4 [n_alpha + (n.u) u_alpha] + kappa F_alpha_beta u^beta.

   The first term, a drag towards the zero-angular-momentum observer n, is its dissipative part. The
   second, from the potential A = -(r / Sigma)(dt - a sin^2(theta) dphi), is its conservative part.
 */
#include "common/force/force.h"

static const double drag_strength = 6.4;  /* gamma */
static const double coulomb_strength = 1; /* kappa */

HOT_KERNEL static void sample(const kerrnit_force *force, const equatorial_orbit *orbit,
                              const void *workspace, const equatorial_points *points,
                              force_samples *samples) {
    (void)workspace;
    const double a = orbit->a;
    const double gamma = drag_strength * force_weight(force, KERRNIT_DISSIPATIVE);
    const double kappa = coulomb_strength * force_weight(force, KERRNIT_CONSERVATIVE);
    const dual_lanes w = points->inverse_r, w2 = square(w), w4 = square(w2);

    const dual_lanes g_phiphi = add(square(points->r), scale(a * a, shift(1, scale(2, w))));
    const dual_lanes lapse = root(quotient(points->Delta, g_phiphi));
    const dual_lanes drag = scale(-gamma, mul(mul(lapse, points->s_t), mul(w2, w4)));
    const dual_lanes coulomb = scale(kappa, w4);
    const dual_lanes u_r = mul(points->r_rate, points->inverse_Delta);

    samples->a_r = add(mul(drag, u_r), mul(coulomb, sub(points->s_t, scale(a, points->s_phi))));
    samples->a_phi = add(mul(drag, spread(orbit->L)), scale(a, mul(coulomb, points->r_rate)));
}

static point_acceleration at_point(const kerrnit_force *force, const phase_space_point *point) {
    const double a = point->a, r = point->r, z = point->cos_theta, s = point->sin_theta;
    const double varpi2 = r * r + a * a, Delta = varpi2 - 2 * r, Sigma = r * r + a * a * z * z;

    /* Sigma times the contravariant velocity. */
    const double P = -point->u_t * varpi2 - a * point->u_phi;
    const double axial = point->u_phi / s + a * s * point->u_t;
    const double t_rate = varpi2 * P / Delta + a * s * axial;
    const double r_rate = Delta * point->u_r, theta_rate = point->u_theta;

    const double lapse = sqrt(Delta * Sigma / (varpi2 * varpi2 - a * a * Delta * s * s));
    const double drag = drag_strength * force_weight(force, KERRNIT_DISSIPATIVE) / (r * r * r * r);
    const double friction = -drag * lapse * t_rate / Sigma;

    /* F = electric dr ^ (dt - a sin^2 dphi) + magnetic sin dtheta ^ (varpi^2 dphi - a dt). */
    const double kappa =
        coulomb_strength * force_weight(force, KERRNIT_CONSERVATIVE) / (Sigma * Sigma * Sigma);
    const double electric = kappa * (r * r - a * a * z * z), magnetic = kappa * 2 * a * r * z;

    return (point_acceleration){
        .a_t = friction * point->u_t - drag * lapse - electric * r_rate +
               magnetic * a * s * theta_rate,
        .a_r = friction * point->u_r + electric * Sigma * P / Delta,
        .a_theta = friction * point->u_theta + magnetic * Sigma * axial,
        .a_phi = friction * point->u_phi + electric * a * s * s * r_rate -
                 magnetic * varpi2 * s * theta_rate,
    };
}

kerrnit_status analytic_force_open(kerrnit_force *force) {
    static const force_methods methods = {.sample = sample, .at_point = at_point};
    force->methods = &methods;
    force->covers_every_spin = true;
    force->info.description = "analytic test force (drag and Coulomb terms), not the self-force";
    force->info.domain.inclined = true;
    return KERRNIT_OK;
}
