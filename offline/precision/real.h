/* The numbers of the Teukolsky kernels, one in each lane. Each kernel is compiled twice: in double,
   and with EXTENDED = 1 in double-double. PRECISE(name) gives its functions their two names. */
#ifndef KERRNIT_OFFLINE_PRECISION_REAL_H
#define KERRNIT_OFFLINE_PRECISION_REAL_H

#include "offline/precision/dd.h"

/* clang-format off */
#if EXTENDED

#define PRECISE(name) name##_extended
typedef dd real;
static inline real r_from(lanes a) { return dd_from(a); }
static inline real r_round(dd a) { return a; }
static inline dd r_widen(real a) { return a; }
static inline lanes r_high(real a) { return a.hi; }
static inline real r_neg(real a) { return dd_neg(a); }
static inline real r_add(real a, real b) { return dd_add(a, b); }
static inline real r_mul(real a, real b) { return dd_mul(a, b); }
static inline real r_times(lanes k, real a) { return dd_times(k, a); }
static inline real r_div(real a, real b) { return dd_div(a, b); }
static inline real r_sqrt(real a) { return dd_sqrt(a); }
static inline real r_lane(const real *a, int index) { return dd_lane(a, index); }
static inline real r_gather(real sum, real a, real b) { return dd_gather(sum, dd_mul(a, b)); }
static inline real r_settle(real a) { return dd_settle(a); }

#else

#define PRECISE(name) name##_double
typedef lanes real;
static inline real r_from(lanes a) { return a; }
static inline real r_round(dd a) { return a.hi + a.lo; }
static inline dd r_widen(real a) { return dd_from(a); }
static inline lanes r_high(real a) { return a; }
static inline real r_neg(real a) { return -a; }
static inline real r_add(real a, real b) { return a + b; }
static inline real r_mul(real a, real b) { return a * b; }
static inline real r_times(lanes k, real a) { return k * a; }
static inline real r_div(real a, real b) { return a / b; }
static inline real r_sqrt(real a) { return lanes_sqrt(a); }
static inline real r_lane(const real *a, int index) { return lanes_of(lane_in_memory(a, index)); }
static inline real r_gather(real sum, real a, real b) { return lanes_fma(a, b, sum); }
static inline real r_settle(real a) { return a; }

#endif

/* r_gather is sum + a b. Its result may only be gathered further, or settled. */
static inline real r_of(double a) { return r_from(lanes_of(a)); }
static inline real r_sub(real a, real b) { return r_add(a, r_neg(b)); }
static inline real r_scale(double k, real a) { return r_times(lanes_of(k), a); }
static inline real r_shift(double k, real a) { return r_add(r_of(k), a); }
static inline real r_square(real a) { return r_mul(a, a); }
static inline real r_inverse(real a) { return r_div(r_of(1), a); }
static inline real r_fma(real a, real b, real c) { return r_settle(r_gather(c, a, b)); }

typedef struct { real re, im; } cplx;

/* Products are named for their first factor: c_mul_real, c_mul_lanes and c_mul_double. */
static inline cplx c_real(real a) { return (cplx){a, r_of(0)}; }
static inline cplx c_zero(void) { return c_real(r_of(0)); }
static inline cplx c_add(cplx a, cplx b) { return (cplx){r_add(a.re, b.re), r_add(a.im, b.im)}; }
static inline cplx c_sub(cplx a, cplx b) { return (cplx){r_sub(a.re, b.re), r_sub(a.im, b.im)}; }
static inline cplx c_plus(cplx a, real b) { return (cplx){r_add(a.re, b), a.im}; }
static inline cplx c_mul_real(real k, cplx a) { return (cplx){r_mul(k, a.re), r_mul(k, a.im)}; }
static inline cplx c_mul_lanes(lanes k, cplx a) { return (cplx){r_times(k, a.re), r_times(k, a.im)}; }
static inline cplx c_mul_double(double k, cplx a) { return c_mul_lanes(lanes_of(k), a); }
static inline cplx c_times_i(cplx a) { return (cplx){r_neg(a.im), a.re}; }
static inline cplx c_conj(cplx a) { return (cplx){a.re, r_neg(a.im)}; }
static inline cplx c_settle(cplx a) { return (cplx){r_settle(a.re), r_settle(a.im)}; }
static inline lanes c_size(cplx a) { return lanes_abs(r_high(a.re)) + lanes_abs(r_high(a.im)); }
/* clang-format on */

/* sum + k a, and sum + a b, as r_gather. */
static inline cplx c_gather_real(cplx sum, real k, cplx a) {
    return (cplx){r_gather(sum.re, k, a.re), r_gather(sum.im, k, a.im)};
}

static inline cplx c_gather(cplx sum, cplx a, cplx b) {
    return c_gather_real(c_gather_real(sum, a.re, b), a.im, c_times_i(b));
}

static inline cplx c_mul(cplx a, cplx b) {
    return c_settle(c_gather_real(c_mul_real(a.re, b), a.im, c_times_i(b)));
}

/* The power of two that brings `size` to between 1 and 2. */
static inline lanes normaliser(lanes size) {
    const lane_mask exponent = (lane_mask)size & 0x7FF0000000000000;
    return (lanes)(0x7FE0000000000000 - exponent);
}

static inline cplx c_inverse(cplx a) {
    const lanes factor = normaliser(c_size(a));
    const cplx near_one = c_mul_lanes(factor, a);
    const real norm = r_fma(near_one.re, near_one.re, r_square(near_one.im));
    return c_mul_real(r_div(r_from(factor), norm), c_conj(near_one));
}

static inline cplx c_lane(const cplx *a, int index) {
    const cplx *holder = a + index / LANES;
    return (cplx){r_lane(&holder->re, index % LANES), r_lane(&holder->im, index % LANES)};
}

/* One number of an array of double-doubles, in all lanes. */
static inline dd dd_at(const dd *numbers, unsigned index) {
    const dd *holder = numbers + index / LANES;
    return (dd){lanes_of(lane_in_memory(&holder->hi, (int)(index % LANES))),
                lanes_of(lane_in_memory(&holder->lo, (int)(index % LANES)))};
}

/* The same in the working precision. The number must be settled. */
static inline real r_at(const dd *numbers, unsigned index) {
#if EXTENDED
    return dd_at(numbers, index);
#else
    return dd_at(numbers, index).hi;
#endif
}

static inline void r_set_lane(real *numbers, int index, real value) {
    dd wide = r_widen(numbers[index / LANES]);
    dd_set_lane(&wide, index % LANES, r_widen(value));
    numbers[index / LANES] = r_round(wide);
}

/* Lane i of vector k becomes lane k of vector i. The vectors lie `stride` apart in each array. */
static inline void lanes_transpose(const lanes *from, lanes *to, size_t stride) {
#if LANES == 4
    lanes pairs[LANES];
    for (size_t i = 0; i < LANES; i += 2) {
        const lanes a = from[i * stride], b = from[(i + 1) * stride];
        pairs[i] = (lanes){a[0], b[0], a[2], b[2]};
        pairs[i + 1] = (lanes){a[1], b[1], a[3], b[3]};
    }
    for (size_t i = 0; i < 2; i++) {
        const lanes a = pairs[i], b = pairs[i + 2];
        to[i * stride] = (lanes){a[0], a[1], b[0], b[1]};
        to[(i + 2) * stride] = (lanes){a[2], a[3], b[2], b[3]};
    }
#else
    /* Three perfect shuffles. */
    lanes now[LANES], next[LANES];
    for (size_t i = 0; i < LANES; i++)
        now[i] = from[i * stride];
#pragma GCC unroll 3
    for (int round = 0; round < 3; round++) {
#pragma GCC unroll 4
        for (size_t i = 0; i < LANES / 2; i++) {
            const lanes a = now[i], b = now[i + LANES / 2];
            next[2 * i] = (lanes){a[0], b[0], a[1], b[1], a[2], b[2], a[3], b[3]};
            next[2 * i + 1] = (lanes){a[4], b[4], a[5], b[5], a[6], b[6], a[7], b[7]};
        }
        for (size_t i = 0; i < LANES; i++)
            now[i] = next[i];
    }
    for (size_t i = 0; i < LANES; i++)
        to[i * stride] = now[i];
#endif
}

/* exp(2 pi i turns). */
static inline cplx c_turn(real turns) {
#if EXTENDED
    cplx point;
    dd_circle(&turns, &point.re, &point.im);
    return point;
#else
    const complex_lanes point = lanes_circle(turns);
    return (cplx){point.re, point.im};
#endif
}

/* exp(2 pi i (first + n by_n)). Whole turns are taken out before any rounding. */
static inline cplx c_circle(dd first, lanes n, dd by_n) {
    const dd second = dd_times(n, by_n);
#if EXTENDED
    return c_turn(dd_add(first, second));
#else
    return c_turn((lanes_fraction(first.hi) + lanes_fraction(second.hi)) + (first.lo + second.lo));
#endif
}

#endif
