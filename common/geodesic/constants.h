/* A geodesic's constants of motion and its inner roots, in closed form. With h = (1 - e^2) / p^2,
   the radial potential is (p^2 h r^2 - 2 p r + p^2)(w0 r^2 - w1 r + w2) / -p^2. Matching its
   coefficients leaves a quadratic for tau = ell / E. Nothing here is special at e = 0, at x = 0 or
   +-1, at a = 0 or at large p. */
#ifndef KERRNIT_COMMON_GEODESIC_CONSTANTS_H
#define KERRNIT_COMMON_GEODESIC_CONSTANTS_H

#include "common/error.h"
#include "common/math/dual.h"

typedef struct {
    generic_dual E, beta; /* beta = 1 - E^2 */
    generic_dual ell;     /* L / x */
    generic_dual Q, r3, r4;
} orbit_constants;

/* `sin2` is 1 - x^2, which a caller may know to more digits than x gives. This is inline, so that
   slopes that go unread cost nothing. */
static inline orbit_constants constants_of(kerrnit_orbit orbit, double sin2) {
    const double a2 = orbit.a * orbit.a;
    const generic_dual p = {orbit.p, .dp = 1}, w = inverse(p);
    const generic_dual ax = {orbit.a * orbit.x, .dx = orbit.a}, s = {sin2, .dx = -2 * orbit.x};
    const generic_dual one_less_e2 = {(1 - orbit.e) * (1 + orbit.e), .de = -2 * orbit.e};
    const generic_dual hp = mul(one_less_e2, w), h = mul(hp, w), A = scale(a2, s), hA = mul(h, A);
    const generic_dual outside = complement(1, scale(a2, w)); /* 1 - a^2 / p */

    const generic_dual c1 = complement(1, mul(hp, complement(1, mul(hA, outside))));
    const generic_dual c2 =
        add(sub(p, scale(a2, mul(hp, shift(1, sub(s, hA))))), scale(4, mul(hA, outside)));
    const generic_dual g = sub(scale(4, mul(c1, w)), mul(h, c2)), gax = mul(g, ax);
    const generic_dual c3 = add(c2, scale(a2, g));
    const generic_dual c4 = sub(mul(c1, complement(1, hA)), mul(g, complement(1, mul(A, w))));
    const generic_dual tau = quotient(c3, add(gax, root(add(square(gax), mul(c3, c4)))));
    const generic_dual K = add(square(sub(tau, ax)), mul(A, complement(1, mul(square(tau), w))));
    const generic_dual B = quotient(mul(p, complement(1, mul(h, K))), c1);

    const generic_dual E2 = inverse(shift(1, mul(h, B))), w0 = mul(B, E2);
    orbit_constants found = {.E = root(E2), .beta = mul(h, w0)};
    found.ell = mul(tau, found.E);
    found.Q = mul(s, add(square(found.ell), scale(a2, found.beta)));
    const generic_dual half_w1 = add(mul(E2, K), mul(mul(A, found.beta), outside));
    const generic_dual w2 = scale(a2, found.Q);
    const generic_dual w0_r3 = add(half_w1, root(sub(square(half_w1), mul(w0, w2))));
    found.r3 = quotient(w0_r3, w0);
    found.r4 = quotient(w2, w0_r3);
    return found;
}

#endif
