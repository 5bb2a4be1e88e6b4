/* The quadrupole formula, with Boyer-Lindquist coordinates read as those of flat space (section 6.2
   of Lynch, van de Meent and Warburton, arXiv:2112.05651). With m = e_theta + i e_phi at the
   observer, h_plus + i h_cross is the second time derivative of (m . x)^2. The acceleration is that
   of the tangent geodesic. */
#ifndef KERRNIT_ONLINE_WAVEFORM_QUADRUPOLE_H
#define KERRNIT_ONLINE_WAVEFORM_QUADRUPOLE_H

#include "common/math/circle.h"
#include "kerrnit.h"

/* m . x = along Re w + i Im w - across z, where w = (x + i y) exp(-i phi). */
typedef struct {
    double a;
    double along, across, phi;
    double factor_re, factor_im; /* of h: its polarisation angle, or the mode's norm */
    double cross_sign;           /* -1 gives the conjugate */
} observer;

observer observer_of(double a, const kerrnit_waveform_parameters *given);

/* An angular frequency above which the geodesic's waves have under a thousandth of their power. */
double quadrupole_highest_frequency(kerrnit_orbit orbit);

/* The small body, at one time in each lane. Rates are in Mino time, and phi is in turns. */
typedef struct {
    lanes r, r_rate, z, sin_theta, theta_rate, phi;
    lanes E, L, Q;
} source_lanes;

static inline lanes time_rate(double a, lanes r, lanes sin_theta, lanes E, lanes L) {
    const lanes varpi2 = r * r + a * a;
    return varpi2 * (E * varpi2 - a * L) / (varpi2 - 2 * r) +
           a * (L - a * E * sin_theta * sin_theta);
}

static inline complex_lanes seen_by(const observer *view, complex_lanes turn, complex_lanes w,
                                    lanes z) {
    w = complex_product(turn, w);
    return (complex_lanes){view->along * w.re - view->across * z, w.im};
}

static inline complex_lanes quadrupole_strain(const observer *view, const source_lanes *body) {
    const double a = view->a;
    const lanes r = body->r, z = body->z, s = body->sin_theta, E = body->E, L = body->L;
    const lanes varpi2 = r * r + a * a, Delta = varpi2 - 2 * r, P = E * varpi2 - a * L,
                inverse_Delta = 1 / Delta;
    const lanes ratio = P * inverse_Delta,
                ratio_rate = 2 * (E * r - ratio * (r - 1)) * inverse_Delta * body->r_rate;
    const lanes z_rate = -s * body->theta_rate, tilt = a * a * (1 - E * E), L_less_aE = L - a * E;
    const lanes inverse_t_rate = 1 / (varpi2 * ratio + a * (L - a * E * s * s));
    const lanes t_acceleration =
        2 * r * ratio * body->r_rate + varpi2 * ratio_rate + 2 * a * a * E * z * z_rate;
    const lanes r_acceleration =
        2 * E * r * P - (r - 1) * (r * r + body->Q + L_less_aE * L_less_aE) - r * Delta;

    /* The unit vector. Frame dragging turns it at omega, and the rest is regular at the poles. */
    const lanes omega = a * (ratio - E), sideways = L / s, outwards = z * body->theta_rate;
    const lanes restoring = body->Q + L * L - 2 * tilt * z * z;
    const complex_lanes turn = lanes_circle(body->phi - view->phi / (2 * M_PI));
    const complex_lanes n = seen_by(view, turn, (complex_lanes){s, lanes_of(0)}, z);
    const complex_lanes n1 =
        seen_by(view, turn, (complex_lanes){outwards, sideways + omega * s}, z_rate);
    const complex_lanes n2 =
        seen_by(view, turn,
                (complex_lanes){-s * (restoring + omega * omega) - 2 * omega * sideways,
                                2 * omega * outwards + a * ratio_rate * s},
                -z * (restoring + tilt));

    const lanes slowing = t_acceleration * inverse_t_rate;
    const complex_lanes X = {r * n.re, r * n.im};
    const complex_lanes X1 = {body->r_rate * n.re + r * n1.re, body->r_rate * n.im + r * n1.im};
    const complex_lanes X2 = {
        r_acceleration * n.re + 2 * body->r_rate * n1.re + r * n2.re - slowing * X1.re,
        r_acceleration * n.im + 2 * body->r_rate * n1.im + r * n2.im - slowing * X1.im};
    const complex_lanes first = complex_product(X1, X1), second = complex_product(X, X2);
    const lanes norm = 2 * inverse_t_rate * inverse_t_rate;
    const complex_lanes h =
        complex_product((complex_lanes){first.re + second.re, first.im + second.im},
                        (complex_lanes){norm * view->factor_re, norm * view->factor_im});
    return (complex_lanes){h.re, view->cross_sign * h.im};
}

#endif
