/* One Taylor step of the radial equation, as a header so that radial.c stays one kernel. */
#ifndef KERRNIT_OFFLINE_TEUKOLSKY_TAYLOR_H
#define KERRNIT_OFFLINE_TEUKOLSKY_TAYLOR_H

#include <complex.h>

#include "offline/teukolsky/radial.h"

typedef struct {
    int sigma, g, h, nu_shift; /* nu = Lambda + nu_shift */
} side_constants;

/* The solution on its way: at a height, and divided by 2^exponent. */
typedef struct {
    const radial_equation *equation;
    side_constants side;

    /* Rounded, for choosing steps. The lanes' frequencies lie between `slow` and `fast`. */
    double least_Lambda, largest_Lambda, gap, r_plus;
    struct {
        double omega, K_horizon;
    } slow, fast;

    double complex height;
    radial_value value;
    lane_mask exponent;
    double step_epsilon;
    double error_growth; /* on the way from the horizon */
} walker;

/* y(height + u step) is the sum of term[k] u^k. Terms from `precise` on need only doubles. */
typedef struct {
    int count, precise;
    cplx term[TAYLOR_LIMIT];
    cplx weighted[EXTENDED ? TAYLOR_LIMIT : 2]; /* k term[k], below `precise` */
} taylor_series;

static inline cplx c_of(double complex z) {
    return (cplx){r_of(creal(z)), r_of(cimag(z))};
}

static inline void renormalise(walker *self) {
    const lanes factor = normaliser(c_size(self->value.y));
    self->value =
        (radial_value){c_mul_lanes(factor, self->value.y), c_mul_lanes(factor, self->value.slope)};
    self->exponent += 1023 - ((lane_mask)factor >> 52);
}

/* The recurrence is (k + 1)(k + 2) t[k+2] = (k + 1) one t[k+1] + two t[k] + three t[k-1], where
   each factor is a polynomial in k, advanced by its differences. */
typedef struct {
    cplx one, one_step, two, two_step, two_curvature, three, three_step;
} recurrence;

static inline recurrence recurrence_at(const walker *self, cplx step, bool on_axis) {
    const radial_equation *equation = self->equation;
    const side_constants side = self->side;
    const cplx height = c_of(self->height), r = c_plus(height, equation->r_plus),
               far = c_plus(height, equation->gap);
    const cplx Delta = c_mul(height, far);
    const cplx K = c_plus(c_mul_real(equation->omega, c_mul(height, c_plus(r, equation->r_plus))),
                          equation->K_horizon);
    const cplx once = on_axis ? c_real(r_div(r_neg(step.re), Delta.re))
                              : c_mul_double(-1, c_mul(step, c_inverse(Delta)));
    const cplx twice = c_mul(once, step),
               i_omega_twice = c_times_i(c_mul_real(equation->omega, twice));
    const cplx by_slope = c_mul(c_add(height, far), once), by_r = c_mul(i_omega_twice, r);
    const cplx by_step = c_mul(i_omega_twice, step);
    return (recurrence){
        .one = c_add(c_mul_double(side.g, by_slope),
                     c_mul_double(2 * side.sigma, c_times_i(c_mul(K, once)))),
        .one_step = by_slope,
        .two = c_sub(c_mul_double(side.h, by_r),
                     c_mul_real(r_shift(side.nu_shift, equation->Lambda), twice)),
        .two_step = c_add(c_mul_double(2 * side.g, twice), c_mul_double(4 * side.sigma, by_r)),
        .two_curvature = c_mul_double(2, twice),
        .three = c_mul_double(side.h - 2 * side.sigma, by_step),
        .three_step = c_mul_double(2 * side.sigma, by_step)};
}

/* On the real axis several parts vanish. */
static inline void advance_recurrence(recurrence *self, bool on_axis) {
    self->one.re = r_add(self->one.re, self->one_step.re);
    self->two = c_add(self->two, self->two_step);
    self->two_step.re = r_add(self->two_step.re, self->two_curvature.re);
    self->three.im = r_add(self->three.im, self->three_step.im);
    if (on_axis)
        return;
    self->one.im = r_add(self->one.im, self->one_step.im);
    self->two_step.im = r_add(self->two_step.im, self->two_curvature.im);
    self->three.re = r_add(self->three.re, self->three_step.re);
}

typedef complex_lanes rounded;

static inline rounded round_off(cplx z) {
    return (rounded){r_high(z.re), r_high(z.im)};
}

static inline rounded plus(rounded a, rounded b) {
    return (rounded){a.re + b.re, a.im + b.im};
}

static inline rounded plus_product(rounded sum, rounded a, rounded b) {
    return (rounded){lanes_fma(a.re, b.re, lanes_fma(-a.im, b.im, sum.re)),
                     lanes_fma(a.re, b.im, lanes_fma(a.im, b.re, sum.im))};
}

static inline rounded times_rounded(rounded a, rounded b) {
    return (rounded){lanes_fma(a.re, b.re, -a.im * b.im), lanes_fma(a.re, b.im, a.im * b.re)};
}

static inline rounded horner_step(rounded sum, lanes u, rounded term) {
    return (rounded){lanes_fma(sum.re, u, term.re), lanes_fma(sum.im, u, term.im)};
}

static inline rounded times(lanes factor, rounded z) {
    return (rounded){factor * z.re, factor * z.im};
}

/* k! t[k], or 0 for k < 0. */
static inline rounded derivative_of(const walker *self, const taylor_series *series, int k) {
    return k < 0 ? (rounded){{0}, {0}}
                 : times(lanes_of(self->equation->factorials[k]), round_off(series->term[k]));
}

/* The terms from series->precise on, which need only doubles. The recurrence is cheapest in the
   derivatives d[k] = k! t[k]: d[k+2] = one d[k+1] + two d[k] + k three d[k-1]. */
static inline void expand_rounded(const walker *self, const recurrence *factors, bool on_axis,
                                  lanes negligible, taylor_series *series) {
    const double *inverse_factorial = self->equation->inverse_factorials;
    int k = series->precise - 2;
    rounded one = round_off(factors->one), two = round_off(factors->two),
            two_step = round_off(factors->two_step);
    const rounded three_step = round_off(factors->three_step),
                  third_curvature = plus(three_step, three_step);
    rounded third = times(lanes_of(k), round_off(factors->three)),
            third_step = horner_step(three_step, lanes_of(k + 1), round_off(factors->three));
    rounded before = derivative_of(self, series, k - 1), term = derivative_of(self, series, k),
            next = derivative_of(self, series, k + 1);
    /* Three terms at a time, after which each of the last three is back in its own register. */
    for (bool large = true; large && k + 4 < TAYLOR_LIMIT;) {
#pragma GCC unroll 3
        for (int turn = 0; turn < 3; turn++, k++) {
            const rounded oldest = on_axis ? (rounded){-third.im * before.im, third.im * before.re}
                                           : times_rounded(third, before);
            before = term;
            term = next;
            next = plus_product(plus_product(oldest, two, before), one, term);
            series->term[k + 2] = (cplx){r_from(inverse_factorial[k + 2] * next.re),
                                         r_from(inverse_factorial[k + 2] * next.im)};
            one.re += r_high(factors->one_step.re);
            two = plus(two, two_step);
            two_step.re += r_high(factors->two_curvature.re);
            third.im += third_step.im;
            third_step.im += third_curvature.im;
            if (!on_axis) {
                one.im += r_high(factors->one_step.im);
                two_step.im += r_high(factors->two_curvature.im);
                third.re += third_step.re;
                third_step.re += third_curvature.re;
            }
        }
        /* Of the last term of the slope, and a little of the one before. */
        const lanes size = lanes_fma(lanes_of(0.1 * (k + 1)),
                                     lanes_abs(term.re) + lanes_abs(term.im), lanes_abs(next.re)) +
                           lanes_abs(next.im);
        large = lanes_any_above(size, self->equation->factorials[k] * negligible);
    }
    series->count = k + 2;
}

static inline void expand(const walker *self, cplx step, bool on_axis, taylor_series *series) {
    const real *reciprocal = self->equation->reciprocals;
    recurrence factors = recurrence_at(self, step, on_axis);
    cplx *term = series->term, *weighted = series->weighted;
    term[0] = self->value.y;
    weighted[0] = c_zero();
    term[1] = weighted[1] = c_mul(step, self->value.slope);
    const lanes negligible = self->step_epsilon * (c_size(term[0]) + c_size(term[1]));
    int k = 0;
    for (bool large = EXTENDED; large && k + 3 < TAYLOR_LIMIT; k++) {
        const cplx before = k > 0 ? term[k - 1] : c_zero();
        cplx sum = c_gather(c_mul_real(factors.three.im, c_times_i(before)), factors.two, term[k]);
        if (!on_axis)
            sum = c_gather_real(sum, factors.three.re, before);
        weighted[k + 2] =
            c_settle(c_gather(c_mul_real(reciprocal[k + 1], sum), factors.one, term[k + 1]));
        term[k + 2] = c_mul_real(reciprocal[k + 2], weighted[k + 2]);
        advance_recurrence(&factors, on_axis);
        large = lanes_any_above(c_size(weighted[k + 2]) + 0.1 * c_size(weighted[k + 1]),
                                5e15 * negligible);
    }
    series->precise = k + 2;
    expand_rounded(self, &factors, on_axis, negligible, series);
}

static inline void finish_step(walker *self, const taylor_series *series, cplx inverse_step,
                               double complex end) {
    rounded y_tail = {{0}, {0}}, slope_tail = y_tail;
    /* By threes, as they were made, which keeps the chains of additions short. */
    for (int k = series->count - 3; k >= series->precise; k -= 3) {
        const rounded top = round_off(series->term[k + 2]),
                      upper = plus(top, round_off(series->term[k + 1])),
                      all = plus(upper, round_off(series->term[k]));
        y_tail = plus(y_tail, all);
        slope_tail = plus(slope_tail, horner_step(all, lanes_of(k), plus(upper, top)));
    }
    cplx y = {r_from(y_tail.re), r_from(y_tail.im)};
    cplx slope = {r_from(slope_tail.re), r_from(slope_tail.im)};
    for (int k = series->precise - 1; k >= 0; k--) {
        y = c_add(y, series->term[k]);
        slope = c_add(slope, series->weighted[k]);
    }
    self->value = (radial_value){y, c_mul(slope, inverse_step)};
    self->height = end;
}

static inline void step_to(walker *self, double complex end, bool on_axis) {
    taylor_series series;
    const cplx step = c_sub(c_of(end), c_of(self->height));
    const cplx inverse_step = on_axis ? c_real(r_inverse(step.re)) : c_inverse(step);
    expand(self, step, on_axis, &series);
    finish_step(self, &series, inverse_step, end);
    renormalise(self);
}

/* ---- Values within a step ---- */

/* Positions are evaluated in groups, which share their loads and hide each other's latency. */
enum { GROUP = EXTENDED ? 1 : 2 };

/* The terms from `first` on, over u^first, and the derivative of that. Horner's rule gives both. */
static inline void sum_rounded(const taylor_series *series, int first, const lanes u[GROUP],
                               rounded sums[GROUP], rounded slopes[GROUP]) {
    const int last = series->count - 1;
    const rounded top = round_off(series->term[last]), below = round_off(series->term[last - 1]);
    for (int member = 0; member < GROUP; member++) {
        slopes[member] = top;
        sums[member] = horner_step(top, u[member], below);
    }
#pragma GCC unroll 3
    for (int k = last - 2; k >= first; k--) {
        const rounded term = round_off(series->term[k]);
#pragma GCC unroll 3
        for (int member = 0; member < GROUP; member++) {
            slopes[member] = horner_step(slopes[member], u[member], sums[member]);
            sums[member] = horner_step(sums[member], u[member], term);
        }
    }
}

/* evaluate gives the positions from `first` to before `end`, in a step from `start`. */
#if EXTENDED
/* The powers of one block of positions are found together, one position in each lane. */
static inline void evaluate(const taylor_series *series, const real *height, int first, int end,
                            double start, real inverse_step, radial_value *values) {
    const int precise = series->precise;
    real powers[TAYLOR_LIMIT + 1];
    for (int i = first; i < end; i++) {
        const int lane = i % LANES;
        if (i == first || lane == 0) {
            powers[0] = r_of(1);
            powers[1] = r_mul(r_shift(-start, height[i / LANES]), inverse_step);
            for (int k = 2; k <= precise; k++)
                powers[k] = r_mul(powers[k / 2], powers[k - k / 2]);
        }
        const lanes u = r_high(r_lane(powers + 1, lane)),
                    lower = r_high(r_lane(powers + precise - 1, lane)),
                    power = r_high(r_lane(powers + precise, lane));
        rounded sum, sum_slope;
        sum_rounded(series, precise, &u, &sum, &sum_slope);
        cplx y = {r_from(power * sum.re), r_from(power * sum.im)};
        cplx slope = {r_from(power * sum_slope.re + (double)precise * lower * sum.re),
                      r_from(power * sum_slope.im + (double)precise * lower * sum.im)};
        for (int k = precise - 1; k >= 1; k--) {
            y = c_gather_real(y, r_lane(powers + k, lane), series->term[k]);
            slope = c_gather_real(slope, r_lane(powers + k - 1, lane), series->weighted[k]);
        }
        values[i] = (radial_value){c_add(c_settle(y), series->term[0]),
                                   c_mul_real(inverse_step, c_settle(slope))};
    }
}
#else
static inline void evaluate(const taylor_series *series, const real *height, int first, int end,
                            double start, real inverse_step, radial_value *values) {
    for (int i = first; i < end; i += GROUP) {
        int points[GROUP];
        lanes u[GROUP];
        rounded sums[GROUP], slopes[GROUP];
#pragma GCC unroll 3
        for (int member = 0; member < GROUP; member++) {
            points[member] = i + member < end ? i + member : i;
            u[member] = (r_lane(height, points[member]) - start) * inverse_step;
        }
        sum_rounded(series, 0, u, sums, slopes);
#pragma GCC unroll 3
        for (int member = 0; member < GROUP; member++)
            values[points[member]] = (radial_value){
                {sums[member].re, sums[member].im},
                c_mul_real(inverse_step, (cplx){slopes[member].re, slopes[member].im})};
    }
}
#endif

#endif
