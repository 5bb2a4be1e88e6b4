/* The Hertz potential of the outgoing radiation gauge, whose mode on each side of the orbit is
   C P(r) S(theta) exp(i m phi - i omega t) (Wald, Phys. Rev. Lett. 41, 203; van de Meent and Shah,
   arXiv:1506.04755). On the equator it makes the metric

       h_ab = Re [k_a k_b A + (k_a v_b + v_a k_b) B + v_a v_b C],
       k_a = (1, r^2 / Delta, -a),   v_a = (a, 0, -(r^2 + a^2)),   over (t, r, phi),

       r^2 A = -(S2 - 2 i a S1 / r) P0,   r^2 B = i S1 (P1 - 2 P0 / r),
       r^2 C = S0 (P2 - 2 P1 / r),

   where P_k = D^k P and D = d/dr + i K / Delta. The same operator, contracted with u^a u^b, is the
   source. These are the formulas that both solvers of modes share. */
#ifndef KERRNIT_OFFLINE_TEUKOLSKY_HERTZ_H
#define KERRNIT_OFFLINE_TEUKOLSKY_HERTZ_H

#include "offline/teukolsky/orbit.h"
#include "offline/teukolsky/radial.h"
#include "offline/teukolsky/spheroidal.h"

static inline void radial_equation_init(radial_equation *equation, const source_orbit *orbit,
                                        double epsilon) {
    equation->r_plus = r_round(orbit->r_plus);
    equation->gap = r_round(orbit->horizon_gap);
    equation->a = r_of(orbit->a);
    equation->epsilon = equation->approach_epsilon = equation->crossing_epsilon = epsilon;
    dd factorial = dd_of(0x1p-400);
    equation->factorials[0] = factorial.hi[0];
    for (int k = 1; k < TAYLOR_LIMIT + 2; k++) {
        equation->reciprocals[k] = r_inverse(r_of(k));
        factorial = dd_settle(dd_scale(k, factorial));
        equation->factorials[k] = factorial.hi[0];
        equation->inverse_factorials[k] = dd_inverse(factorial).hi[0];
    }
}

/* omega, and K(r+) = 2 r+ omega - a m. Both may cancel. */
static inline void radial_equation_tune(radial_equation *equation, const source_orbit *orbit,
                                        mode_line line, lanes n) {
    const int m = line.m;
    const dd omega =
        dd_add(phase_of_line(line, orbit->omega_phi, orbit->omega_z), dd_times(n, orbit->omega_r));
    equation->m = m;
    equation->omega = r_round(omega);
    equation->K_horizon =
        r_round(dd_sub(dd_scale(2, dd_mul(orbit->r_plus, omega)), dd_scale(m, dd_of(orbit->a))));
}

typedef struct {
    real r, Delta, Delta_slope, K;
} radial_point;

static inline radial_point radial_point_at(const radial_equation *equation, real height) {
    const real r = r_add(height, equation->r_plus), far = r_add(height, equation->gap);
    return (radial_point){
        r, r_mul(height, far), r_add(height, far),
        r_fma(equation->omega, r_mul(height, r_add(r, equation->r_plus)), equation->K_horizon)};
}

/* P0 and P1, without the radial phase. */
static inline void first_two(radial_point at, int side, radial_value value, cplx *P) {
    P[0] = value.y;
    P[1] = value.slope;
    if (side == INNER)
        return;
    const cplx from_y = c_mul_double(2, c_mul((cplx){at.Delta_slope, at.K}, value.y));
    P[0] = c_mul_real(r_square(at.Delta), value.y);
    P[1] = c_mul_real(at.Delta, c_add(c_mul_real(at.Delta, value.slope), from_y));
}

/* The radial equation: Delta P2 = (Delta' + 2 i K) P1 + (Lambda - 6 i omega r) P0. */
static inline cplx second_image(const radial_equation *equation, radial_point at,
                                real inverse_Delta, const cplx *P) {
    const cplx of_P0 = {equation->Lambda, r_scale(-6, r_mul(equation->omega, at.r))};
    return c_mul_real(
        inverse_Delta,
        c_settle(c_gather(c_mul((cplx){at.Delta_slope, r_scale(2, at.K)}, P[1]), of_P0, P[0])));
}

/* Its image under D: Delta P3 = 2 i K P2 + (Lambda + 2 - 2 i omega r) P1 - 6 i omega P0. */
static inline cplx third_image(const radial_equation *equation, radial_point at, real inverse_Delta,
                               const cplx *P) {
    const cplx of_P1 = {r_shift(2, equation->Lambda), r_scale(-2, r_mul(equation->omega, at.r))};
    const cplx imaginary = c_times_i(
        c_sub(c_mul_real(r_scale(2, at.K), P[2]), c_mul_real(r_scale(6, equation->omega), P[0])));
    return c_mul_real(inverse_Delta, c_add(imaginary, c_mul(of_P1, P[1])));
}

/* r^2 D (P_k / r^2) and r^2 D^2 (P_k / r^2), for k = 0 and 1. */
static inline void images_over_r2(const cplx *P, real inverse_r, cplx once[2], cplx twice[2]) {
    for (int k = 0; k < 2; k++) {
        once[k] = c_settle(c_gather_real(P[k + 1], r_scale(-2, inverse_r), P[k]));
        twice[k] = c_settle(c_gather_real(c_gather_real(P[k + 2], r_scale(-4, inverse_r), P[k + 1]),
                                          r_scale(6, r_square(inverse_r)), P[k]));
    }
}

/* The size of a source's terms, over that of its term in S2. */
static inline lanes angular_size(const source_orbit *orbit, angular_triple S, lanes j) {
    const lanes j_v = j * sqrt((1 + orbit->e) / orbit->p);
    return lanes_abs(r_high(S.S2)) +
           j_v * (lanes_abs(r_high(S.S1)) + j_v * lanes_abs(r_high(S.S0)));
}

/* An integral within eight roundings of 0 is taken as 0, and added to its `doubt`. That ends the
   sums over n, and keeps the noise of high j out of low l. */
static inline cplx drop_noise(cplx integral, lanes *doubt) {
    const lane_mask lost = (lane_mask)(*doubt * 8 > c_size(integral));
    *doubt = lanes_select(lost, *doubt + c_size(integral), *doubt);
    return c_mul_lanes(lanes_select(lost, lanes_of(0), lanes_of(1)), integral);
}

/* C is this times the other side's source, summed over the grid: -8 pi / [W (D - 12 i omega)] over
   Upsilon_t and the number of points. W is the Wronskian, from both sides' values at one height. */
static inline cplx green_factor(const source_orbit *orbit, const source_grid *grid,
                                const radial_equation *equation, const spheroidal_batch *harmonics,
                                real height, const radial_value values[SIDES]) {
    const radial_point at = radial_point_at(equation, height);
    cplx in[2], up[2];
    first_two(at, INNER, values[INNER], in);
    first_two(at, OUTER, values[OUTER], up);
    const cplx Delta_W = c_sub(c_mul(in[0], up[1]), c_mul(up[0], in[1]));
    const cplx starobinsky = {harmonics->starobinsky, r_scale(-12, equation->omega)};
    const real mean =
        r_div(r_round(dd_scale(-4, dd_two_pi())), r_scale(grid->count, r_round(orbit->upsilon_t)));
    return c_mul_real(r_mul(mean, at.Delta), c_inverse(c_mul(Delta_W, starobinsky)));
}

#endif
