/* Double-double arithmetic, one number in each lane: about 31 digits, as an unevaluated sum of two
   doubles (Dekker, Numerische Mathematik 18, 224). A sum errs relative to its terms, not to its
   result. The compiler must not contract or reorder these operations. */
#ifndef KERRNIT_OFFLINE_PRECISION_DD_H
#define KERRNIT_OFFLINE_PRECISION_DD_H

#include "common/math/circle.h"

typedef struct {
    lanes hi, lo;
} dd;

static inline dd dd_from(lanes value) {
    return (dd){value, lanes_of(0)};
}

static inline dd dd_of(double value) {
    return dd_from(lanes_of(value));
}

static inline dd dd_two_pi(void) {
    return (dd){lanes_of(6.283185307179586), lanes_of(2.4492935982947064e-16)};
}

/* One lane's number, in all lanes. */
static inline dd dd_lane(const dd *numbers, int index) {
    const dd *holder = numbers + index / LANES;
    return (dd){lanes_of(holder->hi[index % LANES]), lanes_of(holder->lo[index % LANES])};
}

static inline void dd_set_lane(dd *numbers, int index, dd value) {
    numbers[index / LANES].hi[index % LANES] = value.hi[0];
    numbers[index / LANES].lo[index % LANES] = value.lo[0];
}

/* Moves what it can of lo into hi. */
static inline dd dd_settle(dd a) {
    const lanes hi = a.hi + a.lo;
    return (dd){hi, a.lo - (hi - a.hi)};
}

/* A sum that is not settled, for long sums. */
static inline dd dd_gather(dd a, dd b) {
    const lanes hi = a.hi + b.hi, from_b = hi - a.hi;
    return (dd){hi, a.lo + (((a.hi - (hi - from_b)) + (b.hi - from_b)) + b.lo)};
}

static inline dd dd_add(dd a, dd b) {
    return dd_settle(dd_gather(a, b));
}

static inline dd dd_neg(dd a) {
    return (dd){-a.hi, -a.lo};
}

static inline dd dd_sub(dd a, dd b) {
    return dd_add(a, dd_neg(b));
}

static inline dd dd_mul(dd a, dd b) {
    const lanes hi = a.hi * b.hi;
    return (dd){hi, lanes_fma(a.hi, b.lo, lanes_fma(a.lo, b.hi, lanes_fma(a.hi, b.hi, -hi)))};
}

static inline dd dd_times(lanes k, dd a) {
    const lanes hi = k * a.hi;
    return (dd){hi, lanes_fma(k, a.lo, lanes_fma(k, a.hi, -hi))};
}

static inline dd dd_scale(double k, dd a) {
    return dd_times(lanes_of(k), a);
}

static inline dd dd_shift(double k, dd a) {
    return dd_add(dd_of(k), a);
}

static inline dd dd_square(dd a) {
    return dd_mul(a, a);
}

static inline dd dd_div(dd a, dd b) {
    const lanes first = a.hi / b.hi;
    return dd_settle((dd){first, dd_sub(a, dd_times(first, b)).hi / b.hi});
}

static inline dd dd_inverse(dd a) {
    return dd_div(dd_of(1), a);
}

static inline dd dd_sqrt(dd a) {
    const lanes root = lanes_sqrt(a.hi);
    return dd_settle((dd){root, (lanes_fma(-root, root, a.hi) + a.lo) / (2 * root + 1e-300)});
}

/* x less the nearest whole number. */
static inline dd dd_fraction(dd x) {
    return dd_add(dd_from(lanes_fraction(x.hi)), dd_from(x.lo));
}

/* Pointers, since these are not inlined. dd_total leaves the sum of the lanes in each. */
void dd_log(dd *x);
void dd_total(dd *x);

/* The cosine and sine of 2 pi turns. */
void dd_circle(const dd *turns, dd *cosine, dd *sine);

#endif
