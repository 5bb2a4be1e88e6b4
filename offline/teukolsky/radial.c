/* Taylor steps lead from a series on each boundary to the orbit, and then across it. */
#include "offline/teukolsky/radial.h"

#include "offline/teukolsky/taylor.h"

static const side_constants sides[SIDES] = {{-1, -1, 6, 0}, {1, 3, 10, -4}};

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

/* ---- The lengths of steps ---- */

typedef struct {
    double Delta, K, least_K; /* their moduli; K is the largest of any lane */
} local_scales;

static local_scales scales_at(const walker *self) {
    const double complex height = self->height;
    const double complex lever = height * (height + 2 * self->r_plus);
    const double complex slow = self->slow.K_horizon + self->slow.omega * lever,
                         fast = self->fast.K_horizon + self->fast.omega * lever;
    if (cimag(height) != 0)
        return (local_scales){modulus(height * (height + self->gap)),
                              greater(modulus(slow), modulus(fast)),
                              lesser(modulus(slow), modulus(fast))};
    const double K_slow = fabs(creal(slow)), K_fast = fabs(creal(fast));
    return (local_scales){creal(height) * (creal(height) + self->gap), greater(K_slow, K_fast),
                          creal(slow) * creal(fast) < 0 ? 0 : lesser(K_slow, K_fast)};
}

/* Where y may hold both waves, or grows under the barrier. Longer steps would cancel digits. */
static double careful_step(const walker *self) {
    const local_scales at = scales_at(self);
    const double K = greater(at.K, fabs(self->fast.omega) * at.Delta / 2);
    const bool can_spare_digits = self->step_epsilon > 1e-11;
    const double reach = can_spare_digits ? 0.4 : 0.3, radians = can_spare_digits ? 3
                                                                 : EXTENDED       ? 2
                                                                                  : 1.5;
    return lesser(lesser(reach * creal(self->height), radians * at.Delta / K),
                  7 * sqrt(at.Delta / self->largest_Lambda));
}

/* Where y is one wave, whose phase is already taken out. */
static double bold_step(const walker *self) {
    const local_scales at = scales_at(self);
    const double growth =
        lesser(sqrt(self->largest_Lambda / at.Delta), self->largest_Lambda / at.least_K);
    return lesser(lesser(0.33 * modulus(self->height), 6 * at.Delta / at.K), 4 / growth);
}

/* ---- The inner side ---- */

/* Between the horizon and the barrier an outgoing wave grows like Delta^2 against the ingoing one,
   and so does an error. This is the inverse of that growth from here on. It matters at high spin,
   where that zone is long. */
static double share_of_error(const walker *self) {
    const local_scales at = scales_at(self);
    const double ratio = at.Delta * greater(self->least_Lambda / (2 * at.K * at.K), 0.1);
    return self->equation->skips_horizon ? 1 : greater(lesser(ratio * ratio, 1), 1e-9);
}

/* On the horizon the recurrence loses its first term. The factor of t[2] is -4 i K_horizon, which
   the normalisation cancels. */
static void start_on_horizon(walker *self, double height) {
    const radial_equation *equation = self->equation;
    const real omega_r = r_mul(equation->omega, equation->r_plus),
               omega_height = r_scale(height, equation->omega);
    const real minus_two_K = r_scale(-2, equation->K_horizon);
    cplx before = c_zero(), term = c_real(r_of(1)), y = term, slope = before;
    self->height = height;
    self->error_growth = 1 / share_of_error(self);
    const double epsilon = greater(equation->epsilon / self->error_growth, FINEST_EPSILON);
    for (int k = 0; k < TAYLOR_LIMIT; k++) {
        const cplx factor = {r_shift(k * (k - 3), r_neg(equation->Lambda)),
                             r_scale(6 - 4 * k, omega_r)};
        const cplx sum = c_settle(c_gather_real(
            c_mul(factor, term), r_scale(8 - 2 * k, omega_height), c_times_i(before)));
        cplx pivot = {r_scale(k - 1, equation->gap), minus_two_K};
        if (k == 1) {
            pivot.im = r_of(-2);
            term = c_mul_real(equation->K_horizon, term);
            y = c_mul_real(equation->K_horizon, y);
            slope = c_mul_real(equation->K_horizon, slope);
        }
        const cplx weighted = c_mul(c_mul_double(-height, c_inverse(pivot)), sum);
        before = term;
        term = c_mul_real(equation->reciprocals[k + 1], weighted);
        y = c_add(y, term);
        slope = c_add(slope, weighted);
        if (k > 2 && !lanes_any_above(c_size(weighted) + c_size(before), epsilon * c_size(y)))
            break;
    }
    self->value = (radial_value){y, c_mul_real(r_inverse(r_of(height)), slope)};
    renormalise(self);
}

/* Under the barrier any start turns into the solution that grows outwards. False if the barrier
   below `end` is too thin for that. */
static bool start_under_barrier(walker *self, double end) {
    const double Lambda = self->least_Lambda;
    double needed = 3 - log(self->equation->epsilon), height = end, rate_above = 0;
    for (;; height *= 0.85) {
        self->height = height;
        const local_scales at = scales_at(self);
        const double barrier = Lambda * at.Delta - at.K * at.K, rate = sqrt(barrier) / at.Delta;
        if (!(barrier > 0 && height > 0.1 * self->gap))
            return false;
        needed -= 2 * lesser(rate, rate_above) * height * (1 / 0.85 - 1);
        rate_above = rate;
        if (needed < 0) {
            self->value = (radial_value){c_real(r_of(1)), c_real(r_of(rate))};
            return true;
        }
    }
}

static void walk_from_horizon(walker *self, double end) {
    const double reach =
        greater(16, 5 * scales_at(self).least_K / self->gap) / self->largest_Lambda;
    if (!self->equation->skips_horizon || !start_under_barrier(self, end))
        start_on_horizon(
            self, lesser(lesser(end, 1 / fabs(self->fast.omega)), self->gap * lesser(0.3, reach)));
    const double step_epsilon = self->step_epsilon;
    for (bool unreflected = true; creal(self->height) < end;) {
        self->step_epsilon = greater(share_of_error(self) * step_epsilon, FINEST_EPSILON);
        const local_scales at = scales_at(self);
        unreflected = unreflected && at.least_K * at.least_K > 2 * self->largest_Lambda * at.Delta;
        step_to(
            self,
            lesser(end, creal(self->height) + (unreflected ? bold_step(self) : careful_step(self))),
            true);
    }
}

/* ---- The outer side ---- */

/* The asymptotic series in 1/r. False if it fails to converge at self->height, or cancels digits.
 */
static bool start_at_infinity(walker *self) {
    const radial_equation *equation = self->equation;
    const cplx w = c_inverse(c_plus(c_of(self->height), equation->r_plus)), w2 = c_mul(w, w);
    const cplx lead =
        c_mul_real(r_div(r_of(-0.5), equation->omega), c_times_i(w)); /* 1 / (2 i omega r) */
    const real twist =
        r_mul(equation->a, r_shift(-equation->m, r_mul(equation->a, equation->omega)));
    const cplx a2_w2 = c_mul_real(r_square(equation->a), w2);
    cplx earlier = c_zero(), before = earlier, term = c_real(r_of(1)), y = term,
         slope = c_mul_double(5, term);
    lanes largest = lanes_of(1);
    const double last =
        2 * fabs(self->slow.omega) * modulus(self->height) + sqrt(self->largest_Lambda) + 20;
    for (int k = 5; k < last; k++) {
        cplx sum = c_mul_real(r_shift(k * (k - 5) + 4, r_neg(equation->Lambda)), term);
        sum = c_gather(sum, c_mul(c_mul_double(2 - 2 * k, w), (cplx){r_of(k - 3), twist}), before);
        sum = c_gather(sum, c_mul_double((k - 1) * (k - 2), a2_w2), earlier);
        earlier = before;
        before = term;
        term = c_mul(c_mul_real(k - 4 <= TAYLOR_LIMIT ? equation->reciprocals[k - 4]
                                                      : r_inverse(r_of(k - 4)),
                                lead),
                     c_settle(sum));
        y = c_add(y, term);
        slope = c_add(slope, c_mul_double(k + 1, term));
        largest = lanes_max(largest, c_size(term));
        if (k > 7 && !lanes_any_above(k * (c_size(term) + c_size(before)),
                                      5 * equation->epsilon * c_size(y))) {
            const cplx w5 = c_mul(c_mul(w2, w2), w);
            self->value =
                (radial_value){c_mul(w5, y), c_mul_double(-1, c_mul(c_mul(w5, w), slope))};
            return !lanes_any_above(largest, 16 * c_size(y));
        }
    }
    return false;
}

/* About the logarithm of that series' largest term over its sum. */
static double cancellation_at_infinity(const walker *self) {
    const double r = modulus(self->height + self->r_plus);
    return self->largest_Lambda * (r - fabs(cimag(self->height))) /
           (2 * fabs(self->slow.omega) * r * r);
}

/* The outgoing wave decays in the half plane of the sign of omega. There the terms of its series
   have one sign, so it can start close in, and the other wave dies out along the way back. */
static void walk_from_infinity(walker *self, double end) {
    const double complex direction = 0.34 + I * copysign(0.94, self->slow.omega);
    const double least =
        greater(5.5 - 0.61 * log(self->equation->epsilon), self->largest_Lambda / 70) /
        fabs(self->slow.omega);
    double distance = least > end ? sqrt(least * least - 0.88 * end * end) - 0.34 * end : 0;
    for (int attempt = 0; attempt < 120; attempt++) {
        self->height = end + distance * direction;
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
    self->height = (end + 2) * pow(self->equation->epsilon / 1e4, -1 / two_j_plus_1[0]);
    self->value = (radial_value){c_real(r_of(1)),
                                 c_real(r_from(-(two_j_plus_1 + 5) / (2 * creal(self->height))))};
    while (creal(self->height) > end)
        step_to(self, greater(end, creal(self->height) - careful_step(self)), true);
}

/* ---- Across the orbit ---- */

static void cross_orbit(walker *self, int count, const real *height, radial_value *values) {
    const int direction = -self->side.sigma, last = direction > 0 ? count - 1 : 0;
    const double last_height = r_high(r_lane(height, last))[0];
    for (int i = count - 1 - last;;) {
        const double start = creal(self->height);
        const double end =
            start + direction * lesser((EXTENDED ? 1 : 0.6) * careful_step(self),
                                       1.01 * direction * (last_height - start) + 1e-6 * start);
        const cplx step = c_sub(c_of(end), c_of(start));
        const real inverse_step = r_inverse(step.re);
        taylor_series series;
        expand(self, step, true, &series);
        const int from = i;
        while (i != last + direction && direction * (end - r_high(r_lane(height, i))[0]) >= 0)
            i += direction;
        evaluate(&series, height, direction > 0 ? from : i + 1, direction > 0 ? i : from + 1, start,
                 inverse_step, values);
        if (i == last + direction)
            return;
        finish_step(self, &series, c_real(inverse_step), end);
    }
}

HOT_KERNEL double radial_solve(const radial_equation *equation, int side, int count,
                               const real *height, radial_value *values, lane_mask *exponent) {
    const lanes Lambda = r_high(equation->Lambda), omega = r_high(equation->omega),
                K_horizon = r_high(equation->K_horizon);
    const int slow = fabs(omega[0]) <= fabs(omega[LANES - 1]) ? 0 : LANES - 1,
              fast = LANES - 1 - slow;
    walker self = {.equation = equation,
                   .side = sides[side],
                   .least_Lambda = lesser(Lambda[0], Lambda[LANES - 1]),
                   .largest_Lambda = greater(fabs(Lambda[0]), fabs(Lambda[LANES - 1])) + 4,
                   .gap = r_high(equation->gap)[0],
                   .r_plus = r_high(equation->r_plus)[0],
                   .slow = {omega[slow], K_horizon[slow]},
                   .fast = {omega[fast], K_horizon[fast]},
                   .step_epsilon = equation->approach_epsilon};
    if (side == INNER)
        walk_from_horizon(&self, r_high(height[0])[0]);
    else if (fabs(self.slow.omega) > 1e-40)
        walk_from_infinity(&self, r_high(r_lane(height, count - 1))[0]);
    else
        walk_from_afar(&self, r_high(r_lane(height, count - 1))[0]);
    const double share = side == INNER ? share_of_error(&self) : 1;
    self.step_epsilon = greater(share * equation->crossing_epsilon, FINEST_EPSILON);
    cross_orbit(&self, count, height, values);
    *exponent = self.exponent;
    return self.error_growth;
}
