#include "common/geodesic/equatorial.h"

/* Glampedakis and Kennefick, arXiv:gr-qc/0203086, with the discriminant factored so that it is
   smooth through a = 0. */
static bool find_constants(equatorial_orbit *orbit) {
    const double a = orbit->a, a2 = a * a;
    const dual p = orbit->p, e = orbit->e, e2 = square(e), w = inverse(p);
    const dual w_peri = mul(shift(1, e), w), w_apo = mul(complement(1, e), w);
    const dual f_peri = shift(1, mul(w_peri, shift(-2, scale(a2, w_peri)))); /* Delta / r^2 */
    const dual f_apo = shift(1, mul(w_apo, shift(-2, scale(a2, w_apo))));
    if (!(e.v >= 0 && e.v < 1 && w_peri.v > 0 && w_peri.v < 1 && f_peri.v > 0))
        return false;

    const dual even_in_a =
        add(shift(a2 - 3, sub(p, e2)), scale(a2, mul(shift(1, scale(3, e2)), w)));
    const dual denominator = add(even_in_a, scale(2 * a, root(mul(p, mul(f_peri, f_apo)))));
    if (!(denominator.v > 0))
        return false;
    orbit->L_less_aE = quotient(shift(-a2, p), root(denominator));

    const dual Y = mul(square(orbit->L_less_aE), w), eta_w = mul(complement(1, e2), w);
    orbit->A = sub(p, mul(Y, complement(3, e2)));
    orbit->B = scale(2, mul(e, Y));
    orbit->E = root(complement(1, mul(eta_w, complement(1, mul(Y, eta_w)))));
    orbit->L = add(orbit->L_less_aE, scale(a, orbit->E));
    return orbit->A.v > orbit->B.v && isfinite(orbit->L.v);
}

/* Upsilon_r is the arithmetic-geometric mean of sqrt(A + B) and sqrt(A - B). Each step of the mean
   squares the nome; once that is small, its series (DLMF 19.5.5) gives both. */
static void find_frequency_and_nome(equatorial_orbit *orbit) {
    dual high = root(add(orbit->A, orbit->B)), low = root(sub(orbit->A, orbit->B));
    dual gap = scale(2, orbit->B); /* high^2 - low^2, without the cancellation */
    int squarings = 0;
    for (; low.v < 0.5 * high.v; squarings++) {
        const dual mean = scale(0.5, add(high, low));
        gap = square(quotient(gap, scale(4, mean)));
        low = root(mul(high, low));
        high = mean;
    }
    const dual root_sum2 = add(add(high, low), scale(2, root(mul(high, low))));
    const dual l = quotient(gap, scale(2, mul(root_sum2, add(high, low))));
    const double l4 = (l.v * l.v) * (l.v * l.v);
    dual nome = dual_chain(l.v * (1 + l4 * (2 + l4 * (15 + l4 * (150 + l4 * 1707)))),
                           1 + l4 * (10 + l4 * (135 + l4 * (1950 + l4 * 29019))), l);
    const dual theta3 = shift(1, scale(2, square(square(nome)))); /* of the nome's fourth power */
    orbit->upsilon_r = quotient(root_sum2, scale(4, square(theta3)));
    for (; squarings > 0; squarings--)
        nome = root(nome);
    orbit->nome = nome;
}

/* theta[n] = nome^(n(n+1)), and theta_ratio = theta_4(0) / theta_3(0). */
static void find_theta_series(equatorial_orbit *orbit) {
    dual power = dual_constant(1), theta3 = power, theta4 = power;
    orbit->theta[0] = power;
    int n = 1;
    do {
        power = mul(power, orbit->nome);
        const dual term = mul(orbit->theta[n - 1], power); /* nome^(n^2) */
        theta3 = add(theta3, scale(2, term));
        theta4 = add(theta4, scale(n % 2 ? -2 : 2, term));
        orbit->theta[n] = mul(term, power);
    } while (orbit->theta[n++].v * power.v > 1e-18 && n < THETA_TERMS_MAX);
    orbit->theta_terms = n;
    orbit->theta_ratio = quotient(theta4, theta3);
}

HOT_KERNEL bool equatorial_orbit_kernel(double a, double p, double e, equatorial_orbit *orbit) {
    orbit->a = a;
    orbit->p = (dual){p, 1, 0};
    orbit->e = (dual){e, 0, 1};
    orbit->u = dual_constant(NAN);
    orbit->needs_force_derivatives = false;
    if (!find_constants(orbit))
        return false;
    find_frequency_and_nome(orbit);
    find_theta_series(orbit);
    return true;
}

static dual u_with_slopes(double u, double distance, generic_dual p_sep) {
    return (dual){u, u_rate_of(p_sep, distance, 1, 0, 0), u_rate_of(p_sep, distance, 0, 1, 0)};
}

bool equatorial_orbit_at(orbit_place place, equatorial_orbit *orbit) {
    return equatorial_orbit_beside(place_separatrix(place), place, orbit);
}

bool equatorial_orbit_beside(generic_dual p_sep, orbit_place place, equatorial_orbit *orbit) {
    const double distance = exp(place.u);
    const kerrnit_orbit given = {place.a, p_sep.v * (1 + distance), place.e, place.x};
    const bool stable = equatorial_orbit_of(given, orbit);
    orbit->u = u_with_slopes(place.u, distance, p_sep);
    return stable;
}

dual equatorial_orbit_u(const equatorial_orbit *orbit) {
    if (!isnan(orbit->u.v))
        return orbit->u;
    const generic_dual p_sep = orbit_separatrix_slopes(equatorial_elements(orbit));
    const double distance = (orbit->p.v - p_sep.v) / p_sep.v;
    return u_with_slopes(log(distance), distance, p_sep);
}

/* tan(chi/2) = theta_ratio theta_1(q/2) / theta_2(q/2). Dividing the two series by sin(q/2) and
   cos(q/2) leaves sums of Chebyshev polynomials of the third kind in -cos(q) and cos(q). */
static void locate_chi(const equatorial_orbit *orbit, equatorial_points *points) {
    const lanes cos_q = points->cos_q;
    lanes V_before = lanes_of(1), V = 2 * cos_q - 1, mirror_before = V_before;
    lanes mirror = -2 * cos_q - 1;
    dual_lanes C = spread(orbit->theta[0]), S = C;
    for (int n = 1; n < orbit->theta_terms; n++) {
        const dual_lanes theta = spread(orbit->theta[n]);
        C = add(C, times(V, theta));
        S = add(S, times(mirror, theta));
        const lanes V_next = 2 * cos_q * V - V_before;
        const lanes mirror_next = -2 * cos_q * mirror - mirror_before;
        V_before = V, V = V_next;
        mirror_before = mirror, mirror = mirror_next;
    }
    S = mul(S, spread(orbit->theta_ratio));
    const dual_lanes cos2 = times(1 + cos_q, square(C)), sin2 = times(1 - cos_q, square(S));
    const dual_lanes norm = inverse(add(cos2, sin2));
    points->cos_chi = mul(sub(cos2, sin2), norm);
    points->sin_chi = times(2 * points->sin_q, mul(mul(C, S), norm));
}

HOT_KERNEL void equatorial_points_locate(const equatorial_orbit *orbit, equatorial_points *points) {
    locate_chi(orbit, points);
    const double a = orbit->a;
    const dual_lanes L_less_aE = spread(orbit->L_less_aE), inverse_p = spread(inverse(orbit->p));
    const dual_lanes e_over_p = mul(spread(orbit->e), inverse_p);
    points->inverse_r = add(inverse_p, mul(e_over_p, points->cos_chi));
    points->r = inverse(points->inverse_r);

    const dual_lanes r2 = square(points->r), varpi2 = shift(a * a, r2);
    points->Delta = sub(varpi2, scale(2, points->r));
    points->inverse_Delta = inverse(points->Delta);
    points->chi_rate = root(sub(spread(orbit->A), mul(spread(orbit->B), points->cos_chi)));
    points->r_rate = mul(mul(r2, points->chi_rate), mul(e_over_p, points->sin_chi));

    const dual_lanes P = sub(mul(spread(orbit->E), r2), scale(a, L_less_aE));
    const dual_lanes P_over_Delta = mul(P, points->inverse_Delta);
    points->s_t = add(mul(varpi2, P_over_Delta), scale(a, L_less_aE));
    points->s_phi = add(scale(a, P_over_Delta), L_less_aE);
}

/* The nearest singularity is r = infinity, at chi = pi + i acosh(1/e). Its distance in q_r is the
   integral of Upsilon_r / chi_rate up to there, taken here with the midpoint rule. */
double equatorial_harmonic_decay(const equatorial_orbit *orbit) {
    const double secant = 1 / fmax(orbit->e.v, 1e-9);
    const double midpoint_rate = sqrt(orbit->A.v + orbit->B.v * sqrt((1 + secant) / 2));
    return log(secant + sqrt(secant * secant - 1)) * orbit->upsilon_r.v / midpoint_rate;
}
