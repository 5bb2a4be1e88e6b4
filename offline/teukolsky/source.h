/* The source's integrand at one point of an equatorial orbit, averaged with its mirror image, as a
   header so that each solver stays one kernel. It is h_ab u^a u^b r^2 exp(i m phi - i omega t),
   with the operators of hertz.h: r^2 (k^2 A - 2 G k B + G^2 C), where k = k.u and G = L - a E. */
#ifndef KERRNIT_OFFLINE_TEUKOLSKY_SOURCE_H
#define KERRNIT_OFFLINE_TEUKOLSKY_SOURCE_H

#include "offline/teukolsky/hertz.h"

enum { SOURCE_WEIGHTS = 6 };

/* The source, or h_ab u^a u^b r^2, is the sum of S_k of[k]. */
typedef struct {
    cplx of[3];
} source_parts;

/* The integrand is of_P0 P0 + of_P1 P1, and its error is in proportion to `size` times P0. */
typedef struct {
    radial_point at;
    cplx of_P0, of_P1;
    lanes size;
} source_factors;

typedef struct {
    radial_point at;
    real inverse_r, inverse_Delta, k_even;
    cplx k[3]; /* the means of k^0, k^1 and k^2 times the orbital phase; the first is real */
} source_point;

/* k is `even` + `odd` on the way out, and their difference on the way in. */
static inline source_point source_point_of(radial_point at, real inverse_r, real inverse_Delta,
                                           real even, real odd, cplx phase) {
    const cplx k = {r_mul(even, phase.re), r_mul(odd, phase.im)};
    const cplx k2 = {r_mul(r_fma(even, even, r_square(odd)), phase.re),
                     r_mul(r_scale(2, even), k.im)};
    return (source_point){at, inverse_r, inverse_Delta, even, {c_real(phase.re), k, k2}};
}

/* The integrand is S2 P0 w[0] + S1 (P0 w[1] + P1 w[2]) + S0 (P0 w[3] + P1 w[4] + Lambda P0 w[5]),
   once the radial equation has replaced P2. */
static inline void source_weights(const source_point *point, const radial_equation *equation,
                                  real G, cplx w[SOURCE_WEIGHTS]) {
    const real two_over_r = r_scale(2, point->inverse_r);
    const real G2 = r_mul(r_square(G), point->k[0].re),
               G2_over_Delta = r_mul(G2, point->inverse_Delta);
    const cplx from_B = c_times_i(c_mul_real(r_scale(-2, G), point->k[1]));
    w[0] = c_mul_double(-1, point->k[2]);
    w[1] = c_mul_real(two_over_r, c_sub(c_times_i(c_mul_real(equation->a, point->k[2])), from_B));
    w[2] = from_B;
    w[3] = (cplx){r_of(0), r_mul(r_scale(-6, G2_over_Delta), r_mul(equation->omega, point->at.r))};
    w[4] = c_plus(c_mul_real(G2_over_Delta, (cplx){point->at.Delta_slope, r_scale(2, point->at.K)}),
                  r_neg(r_mul(G2, two_over_r)));
    w[5] = c_real(G2_over_Delta);
}

#if !EXTENDED
/* What a spin adds, over sigma: S^ca u^b grad_c h_ab. With Q = k_even Delta and n = m - a omega,

       r (k G DA - (k Q + G^2) DB + G Q DC) - k (a k + G + i r k n) A
       + [k^2 (r - a^2 - Delta + i r K) + k (i r G n - 4 a G - Q) - G^2] B
       + [a (r^2 + 3 G^2) + 3 G Q - i r k G K] C. */
static inline source_parts dipole_parts(const source_point *point, const radial_equation *equation,
                                        real G, const cplx *P) {
    const real a = equation->a, r = point->at.r, w = point->inverse_r, K = point->at.K;
    const real Q = point->k_even * point->at.Delta, n = (double)equation->m - a * equation->omega;
    const real k0 = point->k[0].re;
    const cplx k1 = point->k[1], k2 = point->k[2];
    const cplx of_A = c_sub(c_mul((cplx){-a, -r * n}, k2), c_mul_real(G, k1));
    const cplx of_B = c_plus(c_add(c_mul((cplx){r - a * a - point->at.Delta, r * K}, k2),
                                   c_mul((cplx){-4 * a * G - Q, r * G * n}, k1)),
                             -G * G * k0);
    const cplx of_C =
        c_plus(c_times_i(c_mul_real(-r * G * K, k1)), (a * (r * r + 3 * G * G) + 3 * G * Q) * k0);
    const cplx of_DA = c_mul_real(r * G, k1),
               of_DB = c_plus(c_mul_real(-r * Q, k1), -r * G * G * k0);

    cplx once[2], twice[2];
    images_over_r2(P, w, once, twice);
    const cplx by_A = c_gather(c_mul(of_A, P[0]), of_DA, once[0]);
    const cplx by_B = c_gather(c_mul(of_B, once[0]), of_DB, twice[0]);
    const cplx by_C = c_gather_real(c_mul(of_C, once[1]), r * G * Q * k0, twice[1]);
    const cplx twisted = c_gather_real(by_A, -w, c_mul(of_DA, P[0]));
    return (source_parts){{c_mul_real(w * w, by_C),
                           c_times_i(c_mul_real(w * w, c_gather_real(by_B, 2 * a * w, twisted))),
                           c_mul_real(-w * w, by_A)}};
}
#endif

#endif
