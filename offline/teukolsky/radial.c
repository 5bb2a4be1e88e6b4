/* Taylor steps lead from a series on each boundary to the orbit, and then across it. */
#include "offline/teukolsky/radial.h"

#include <complex.h>

typedef struct {
    int sigma, g, h, nu_shift; /* nu = Lambda + nu_shift */
} side_constants;

static const side_constants sides[SIDES] = {{-1, -1, 6, 0}, {1, 3, 10, -4}};

/* The solution on its way: at x, and divided by 2^exponent. */
typedef struct {
    const radial_equation *equation;
    side_constants side;
    double largest_Lambda, omega, gap, r_plus, K_horizon; /* rounded, for choosing steps */
    double complex x;
    radial_value value;
    lane_mask exponent;
    lanes step_epsilon;
} walker;

/* y(x + u step) is the sum of term[k] u^k. Terms from `precise` on need only doubles. */
typedef struct {
    int count, precise;
    cplx term[TAYLOR_LIMIT];
    cplx weighted[EXTENDED ? TAYLOR_LIMIT : 2]; /* k term[k], below `precise` */
} taylor_series;

static cplx c_of(double complex z) {
    return (cplx){r_of(creal(z)), r_of(cimag(z))};
}

/* fmin and fmax are calls, around which every vector would be saved. */
static inline double lesser(double a, double b) {
    return a < b ? a : b;
}

static inline double greater(double a, double b) {
    return a > b ? a : b;
}

static double modulus(double complex z) {
    return sqrt(creal(z) * creal(z) + cimag(z) * cimag(z));
}

static void renormalise(walker *self) {
    const lanes factor = normaliser(c_size(self->value.y));
    self->value =
        (radial_value){c_times(factor, self->value.y), c_times(factor, self->value.slope)};
    self->exponent += 1023 - ((lane_mask)factor >> 52);
}

/* ---- Taylor steps ---- */

/* The recurrence is (k + 1)(k + 2) t[k+2] = (k + 1) one t[k+1] + two t[k] + three t[k-1], where
   each factor is a polynomial in k, advanced by its differences. */
typedef struct {
    cplx one, one_step, two, two_step, two_curvature, three, three_step;
} recurrence;

static recurrence recurrence_at(const walker *self, cplx step, bool on_axis) {
    const radial_equation *equation = self->equation;
    const side_constants side = self->side;
    const cplx x = c_of(self->x), r = c_plus(x, equation->r_plus), far = c_plus(x, equation->gap);
    const cplx Delta = c_mul(x, far);
    const cplx K =
        c_plus(c_by(equation->omega, c_mul(x, c_plus(r, equation->r_plus))), equation->K_horizon);
    const cplx once = on_axis ? c_real(r_div(r_neg(step.re), Delta.re))
                              : c_scale(-1, c_mul(step, c_inverse(Delta)));
    const cplx twice = c_mul(once, step), i_omega_twice = c_times_i(c_by(equation->omega, twice));
    const cplx by_slope = c_mul(c_add(x, far), once), by_r = c_mul(i_omega_twice, r);
    const cplx by_step = c_mul(i_omega_twice, step);
    return (recurrence){
        .one = c_add(c_scale(side.g, by_slope), c_scale(2 * side.sigma, c_times_i(c_mul(K, once)))),
        .one_step = by_slope,
        .two = c_sub(c_scale(side.h, by_r), c_by(r_shift(side.nu_shift, equation->Lambda), twice)),
        .two_step = c_add(c_scale(2 * side.g, twice), c_scale(4 * side.sigma, by_r)),
        .two_curvature = c_scale(2, twice),
        .three = c_scale(side.h - 2 * side.sigma, by_step),
        .three_step = c_scale(2 * side.sigma, by_step)};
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

static rounded round_off(cplx z) {
    return (rounded){r_high(z.re), r_high(z.im)};
}

static rounded plus(rounded a, rounded b) {
    return (rounded){a.re + b.re, a.im + b.im};
}

static rounded plus_product(rounded sum, rounded a, rounded b) {
    return (rounded){lanes_fma(a.re, b.re, lanes_fma(-a.im, b.im, sum.re)),
                     lanes_fma(a.re, b.im, lanes_fma(a.im, b.re, sum.im))};
}

static rounded horner_step(rounded sum, lanes u, rounded term) {
    return (rounded){lanes_fma(sum.re, u, term.re), lanes_fma(sum.im, u, term.im)};
}

/* The terms from series->precise on, which need only doubles. */
static inline void expand_rounded(const walker *self, const recurrence *factors, bool on_axis,
                                  lanes negligible, taylor_series *series) {
    const real *reciprocal = self->equation->reciprocals;
    rounded one = round_off(factors->one), two = round_off(factors->two),
            three = round_off(factors->three);
    rounded two_step = round_off(factors->two_step), before = {{0}, {0}};
    int k = series->precise - 2;
    rounded term = round_off(series->term[k]), next = round_off(series->term[k + 1]);
    if (k > 0)
        before = round_off(series->term[k - 1]);
    lanes size = c_size(series->term[k + 1]);
    for (bool large = true; large && k + 2 < TAYLOR_LIMIT; k++) {
        const rounded oldest = on_axis ? (rounded){-three.im * before.im, three.im * before.re}
                                       : plus_product((rounded){{0}, {0}}, three, before);
        const rounded sum = plus_product(oldest, two, term);
        /* Scaling the factors first shortens the chain from one term to the next. */
        const lanes first = r_high(reciprocal[k + 2]), both = first * r_high(reciprocal[k + 1]);
        before = term;
        term = next;
        next = plus_product((rounded){both * sum.re, both * sum.im},
                            (rounded){first * one.re, first * one.im}, term);
        series->term[k + 2] = (cplx){r_from(next.re), r_from(next.im)};
        one.re += r_high(factors->one_step.re);
        two = plus(two, two_step);
        two_step.re += r_high(factors->two_curvature.re);
        three.im += r_high(factors->three_step.im);
        if (!on_axis) {
            one.im += r_high(factors->one_step.im);
            two_step.im += r_high(factors->two_curvature.im);
            three.re += r_high(factors->three_step.re);
        }
        const lanes size_before = size;
        size = lanes_abs(next.re) + lanes_abs(next.im);
        large = lanes_any_above(lanes_fma(lanes_of(0.1), size_before, size), first * negligible);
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
        cplx sum = c_gather(c_by(factors.three.im, c_times_i(before)), factors.two, term[k]);
        if (!on_axis)
            sum = c_gather_by(sum, factors.three.re, before);
        weighted[k + 2] =
            c_settle(c_gather(c_by(reciprocal[k + 1], sum), factors.one, term[k + 1]));
        term[k + 2] = c_by(reciprocal[k + 2], weighted[k + 2]);
        advance_recurrence(&factors, on_axis);
        large = lanes_any_above(c_size(weighted[k + 2]) + 0.1 * c_size(weighted[k + 1]),
                                5e15 * negligible);
    }
    series->precise = k + 2;
    expand_rounded(self, &factors, on_axis, negligible, series);
}

static void finish_step(walker *self, const taylor_series *series, cplx inverse_step,
                        double complex end) {
    rounded y_tail = {{0}, {0}}, slope_tail = y_tail;
    for (int k = series->count - 1; k >= series->precise; k--) {
        slope_tail = plus(slope_tail, y_tail);
        y_tail = plus(y_tail, round_off(series->term[k]));
    }
    slope_tail = horner_step(y_tail, lanes_of(series->precise), slope_tail);
    cplx y = {r_from(y_tail.re), r_from(y_tail.im)};
    cplx slope = {r_from(slope_tail.re), r_from(slope_tail.im)};
    for (int k = series->precise - 1; k >= 0; k--) {
        y = c_add(y, series->term[k]);
        slope = c_add(slope, series->weighted[k]);
    }
    self->value = (radial_value){y, c_mul(slope, inverse_step)};
    self->x = end;
}

static inline void step_to(walker *self, double complex end, bool on_axis) {
    taylor_series series;
    const cplx step = c_sub(c_of(end), c_of(self->x));
    const cplx inverse_step = on_axis ? c_real(r_inverse(step.re)) : c_inverse(step);
    expand(self, step, on_axis, &series);
    finish_step(self, &series, inverse_step, end);
    renormalise(self);
}

typedef struct {
    double Delta, K; /* their moduli */
} local_scales;

static local_scales scales_at(const walker *self) {
    const double complex x = self->x;
    return (local_scales){modulus(x * (x + self->gap)),
                          modulus(self->K_horizon + self->omega * x * (x + 2 * self->r_plus))};
}

/* Where y may hold both waves, or grows under the barrier. Longer steps would cancel digits. */
static double careful_step(const walker *self) {
    const local_scales at = scales_at(self);
    const double K = greater(at.K, fabs(self->omega) * at.Delta / 2);
    const bool can_spare_digits = self->step_epsilon[0] > 1e-11;
    const double reach = can_spare_digits ? 0.4 : 0.3, radians = can_spare_digits ? 3
                                                                 : EXTENDED       ? 2
                                                                                  : 1.5;
    return lesser(lesser(reach * creal(self->x), radians * at.Delta / K),
                  7 * sqrt(at.Delta / self->largest_Lambda));
}

/* Where y is one wave, whose phase is already taken out. */
static double bold_step(const walker *self) {
    const local_scales at = scales_at(self);
    const double growth =
        lesser(sqrt(self->largest_Lambda / at.Delta), self->largest_Lambda / at.K);
    return lesser(lesser(0.33 * modulus(self->x), 6 * at.Delta / at.K), 4 / growth);
}

/* ---- The inner side ---- */

/* On the horizon the recurrence loses its first term. The factor of t[2] is -4 i K_horizon, which
   the normalisation cancels. */
static void start_on_horizon(walker *self, double x) {
    const radial_equation *equation = self->equation;
    const real omega_r = r_mul(equation->omega, equation->r_plus),
               omega_x = r_scale(x, equation->omega);
    const real minus_two_K = r_scale(-2, equation->K_horizon);
    cplx before = c_zero(), term = c_real(r_of(1)), y = term, slope = before;
    for (int k = 0; k < TAYLOR_LIMIT; k++) {
        const cplx factor = {r_shift(k * (k - 3), r_neg(equation->Lambda)),
                             r_scale(6 - 4 * k, omega_r)};
        const cplx sum = c_settle(
            c_gather_by(c_mul(factor, term), r_scale(8 - 2 * k, omega_x), c_times_i(before)));
        cplx pivot = {r_scale(k - 1, equation->gap), minus_two_K};
        if (k == 1) {
            pivot.im = r_of(-2);
            term = c_by(equation->K_horizon, term);
            y = c_by(equation->K_horizon, y);
            slope = c_by(equation->K_horizon, slope);
        }
        const cplx weighted = c_mul(c_scale(-x, c_inverse(pivot)), sum);
        before = term;
        term = c_by(equation->reciprocals[k + 1], weighted);
        y = c_add(y, term);
        slope = c_add(slope, weighted);
        if (k > 2 &&
            !lanes_any_above(c_size(weighted) + c_size(before), equation->epsilon * c_size(y)))
            break;
    }
    self->x = x;
    self->value = (radial_value){y, c_by(r_inverse(r_of(x)), slope)};
    renormalise(self);
}

/* Under the barrier any start turns into the solution that grows outwards. False if the barrier
   below `end` is too thin for that. The weakest growth is in the first lane. */
static bool start_under_barrier(walker *self, double end) {
    const double Lambda = r_high(self->equation->Lambda)[0];
    double needed = 3 - log(self->equation->epsilon), x = end, rate_above = 0;
    for (;; x *= 0.85) {
        self->x = x;
        const local_scales at = scales_at(self);
        const double barrier = Lambda * at.Delta - at.K * at.K, rate = sqrt(barrier) / at.Delta;
        if (!(barrier > 0 && x > 0.1 * self->gap))
            return false;
        needed -= 2 * lesser(rate, rate_above) * x * (1 / 0.85 - 1);
        rate_above = rate;
        if (needed < 0) {
            self->value = (radial_value){c_real(r_of(1)), c_real(r_of(rate))};
            return true;
        }
    }
}

static void walk_from_horizon(walker *self, double end) {
    const double reach = greater(16, 5 * fabs(self->K_horizon) / self->gap) / self->largest_Lambda;
    if (!self->equation->any_inner_scale || !start_under_barrier(self, end))
        start_on_horizon(
            self, lesser(lesser(end, 1 / fabs(self->omega)), self->gap * lesser(0.3, reach)));
    for (bool unreflected = true; creal(self->x) < end;) {
        const local_scales at = scales_at(self);
        unreflected = unreflected && at.K * at.K > 2 * self->largest_Lambda * at.Delta;
        step_to(self,
                lesser(end, creal(self->x) + (unreflected ? bold_step(self) : careful_step(self))),
                true);
    }
}

/* ---- The outer side ---- */

/* The asymptotic series in 1/r. False if it fails to converge at self->x, or cancels digits. */
static bool start_at_infinity(walker *self) {
    const radial_equation *equation = self->equation;
    const cplx w = c_inverse(c_plus(c_of(self->x), equation->r_plus)), w2 = c_mul(w, w);
    const cplx lead =
        c_by(r_div(r_of(-0.5), equation->omega), c_times_i(w)); /* 1 / (2 i omega r) */
    const real twist =
        r_mul(equation->a, r_shift(-equation->m, r_mul(equation->a, equation->omega)));
    const cplx a2_w2 = c_by(r_square(equation->a), w2);
    cplx earlier = c_zero(), before = earlier, term = c_real(r_of(1)), y = term,
         slope = c_scale(5, term);
    lanes largest = lanes_of(1);
    const double last = 2 * fabs(self->omega) * modulus(self->x) + sqrt(self->largest_Lambda) + 20;
    for (int k = 5; k < last; k++) {
        cplx sum = c_by(r_shift(k * (k - 5) + 4, r_neg(equation->Lambda)), term);
        sum = c_gather(sum, c_mul(c_scale(2 - 2 * k, w), (cplx){r_of(k - 3), twist}), before);
        sum = c_gather(sum, c_scale((k - 1) * (k - 2), a2_w2), earlier);
        earlier = before;
        before = term;
        term = c_mul(
            c_by(k - 4 <= TAYLOR_LIMIT ? equation->reciprocals[k - 4] : r_inverse(r_of(k - 4)),
                 lead),
            c_settle(sum));
        y = c_add(y, term);
        slope = c_add(slope, c_scale(k + 1, term));
        largest = lanes_max(largest, c_size(term));
        if (k > 7 && !lanes_any_above(k * (c_size(term) + c_size(before)),
                                      5 * equation->epsilon * c_size(y))) {
            const cplx w5 = c_mul(c_mul(w2, w2), w);
            self->value = (radial_value){c_mul(w5, y), c_scale(-1, c_mul(c_mul(w5, w), slope))};
            return !lanes_any_above(largest, 16 * c_size(y));
        }
    }
    return false;
}

/* About the logarithm of that series' largest term over its sum. */
static double cancellation_at_infinity(const walker *self) {
    const double r = modulus(self->x + self->r_plus);
    return self->largest_Lambda * (r - fabs(cimag(self->x))) / (2 * fabs(self->omega) * r * r);
}

/* The outgoing wave decays in the half plane of the sign of omega. There the terms of its series
   have one sign, so it can start close in, and the other wave dies out along the way back. */
static void walk_from_infinity(walker *self, double end) {
    const double complex direction = 0.34 + I * copysign(0.94, self->omega);
    const double least =
        greater(5.5 - 0.61 * log(self->equation->epsilon), self->largest_Lambda / 70) /
        fabs(self->omega);
    double distance = least > end ? sqrt(least * least - 0.88 * end * end) - 0.34 * end : 0;
    for (int attempt = 0; attempt < 120; attempt++) {
        self->x = end + distance * direction;
        if (cancellation_at_infinity(self) < 5.5 && start_at_infinity(self))
            break;
        distance = 1.15 * distance + 0.1 * least;
    }
    renormalise(self);
    while (distance > 0) {
        distance = greater(0, distance - bold_step(self));
        step_to(self, end + distance * direction, false);
    }
}

/* Without a wave zone, a start as r^-(j+3), far enough out, turns into the solution that decays
 * outwards. */
static void walk_from_afar(walker *self, double end) {
    const lanes two_j_plus_1 = lanes_sqrt(4 * r_high(self->equation->Lambda) + 9);
    self->x = (end + 2) * pow(self->equation->epsilon / 1e4, -1 / two_j_plus_1[0]);
    self->value =
        (radial_value){c_real(r_of(1)), c_real(r_from(-(two_j_plus_1 + 5) / (2 * creal(self->x))))};
    while (creal(self->x) > end)
        step_to(self, greater(end, creal(self->x) - careful_step(self)), true);
}

/* ---- Across the orbit ---- */

/* Positions are evaluated in groups, which share their loads and hide each other's latency. */
enum { GROUP = EXTENDED ? 1 : 3 };

/* The terms from `first` on, over u^first, and the derivative of that. Horner's rule gives both. */
static inline void sum_rounded(const taylor_series *series, int first, const lanes u[GROUP],
                               rounded sums[GROUP], rounded slopes[GROUP]) {
    for (int member = 0; member < GROUP; member++)
        sums[member] = slopes[member] = (rounded){{0}, {0}};
    for (int k = series->count - 1; k >= first; k--) {
        const rounded term = round_off(series->term[k]);
#pragma GCC unroll 3
        for (int member = 0; member < GROUP; member++) {
            slopes[member] = horner_step(slopes[member], u[member], sums[member]);
            sums[member] = horner_step(sums[member], u[member], term);
        }
    }
}

#if EXTENDED
/* The powers of one block of positions are found together, one position in each lane. */
static void evaluate(const taylor_series *series, const real *x, int first, int end, double start,
                     real inverse_step, radial_value *values) {
    const int precise = series->precise;
    real powers[TAYLOR_LIMIT + 1];
    for (int i = first; i < end; i++) {
        const int lane = i % LANES;
        if (i == first || lane == 0) {
            powers[0] = r_of(1);
            powers[1] = r_mul(r_shift(-start, x[i / LANES]), inverse_step);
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
            y = c_gather_by(y, r_lane(powers + k, lane), series->term[k]);
            slope = c_gather_by(slope, r_lane(powers + k - 1, lane), series->weighted[k]);
        }
        values[i] = (radial_value){c_add(c_settle(y), series->term[0]),
                                   c_by(inverse_step, c_settle(slope))};
    }
}
#else
static void evaluate(const taylor_series *series, const real *x, int first, int end, double start,
                     real inverse_step, radial_value *values) {
    for (int i = first; i < end; i += GROUP) {
        int points[GROUP];
        lanes u[GROUP];
        rounded sums[GROUP], slopes[GROUP];
#pragma GCC unroll 3
        for (int member = 0; member < GROUP; member++) {
            points[member] = i + member < end ? i + member : i;
            u[member] = (r_lane(x, points[member]) - start) * inverse_step;
        }
        sum_rounded(series, 0, u, sums, slopes);
#pragma GCC unroll 3
        for (int member = 0; member < GROUP; member++)
            values[points[member]] =
                (radial_value){{sums[member].re, sums[member].im},
                               c_by(inverse_step, (cplx){slopes[member].re, slopes[member].im})};
    }
}
#endif

static void cross_orbit(walker *self, int count, const real *x, radial_value *values) {
    const int direction = -self->side.sigma, last = direction > 0 ? count - 1 : 0;
    const double span = direction * (r_high(r_lane(x, last))[0] - creal(self->x));
    for (int i = count - 1 - last; i != last + direction;) {
        const double start = creal(self->x);
        const double end = start + direction * lesser((EXTENDED ? 1 : 0.8) * careful_step(self),
                                                      1.01 * span + 1e-6 * start);
        const cplx step = c_sub(c_of(end), c_of(start));
        const real inverse_step = r_inverse(step.re);
        taylor_series series;
        expand(self, step, true, &series);
        const int from = i;
        while (i != last + direction && direction * (end - r_high(r_lane(x, i))[0]) >= 0)
            i += direction;
        evaluate(&series, x, direction > 0 ? from : i + 1, direction > 0 ? i : from + 1, start,
                 inverse_step, values);
        finish_step(self, &series, c_real(inverse_step), end);
    }
}

HOT_KERNEL void radial_solve(const radial_equation *equation, int side, int count, const real *x,
                             radial_value *values, lane_mask *exponent) {
    const lanes Lambda = lanes_abs(r_high(equation->Lambda));
    walker self = {.equation = equation,
                   .side = sides[side],
                   .largest_Lambda = greater(Lambda[0], Lambda[LANES - 1]) + 4,
                   .omega = r_high(equation->omega)[0],
                   .gap = r_high(equation->gap)[0],
                   .r_plus = r_high(equation->r_plus)[0],
                   .K_horizon = r_high(equation->K_horizon)[0],
                   .step_epsilon = lanes_max(equation->step_epsilon, lanes_of(equation->epsilon))};
    if (side == INNER)
        walk_from_horizon(&self, r_high(x[0])[0]);
    else if (fabs(self.omega) > 1e-40)
        walk_from_infinity(&self, r_high(r_lane(x, count - 1))[0]);
    else
        walk_from_afar(&self, r_high(r_lane(x, count - 1))[0]);
    cross_orbit(&self, count, x, values);
    *exponent = self.exponent;
}
