/* With N points, the trapezoidal rule errs by at most exp(-N h) times the integrand's largest value
   on the line Im s = h (Trefethen and Weideman, SIAM Review 56, 385). That value follows from the
   phases and from r^j, so no integral is repeated to learn its error.

   Far from periapsis the integrand of a high harmonic only oscillates, so a smooth window can end
   it. The window's slope is exp(beta (sqrt(1 - z^2) - 1)), which is nearly the shortest that leaks
   only exp(-beta) (Barnett, Magland and af Klinteberg, arXiv:1808.06736). */
#include "offline/teukolsky/quadrature.h"

/* Calibrated against whole orbits by a_window_changes_no_mode, in tests/unit/test_lines.c. */
static const double least_radius = 2;        /* of a window, over that of periapsis */
static const double least_phase_rate = 0.15; /* of the slowest wave in a window, over omega */
static const double window_margin = 1.2;     /* its length, over the least that would do */
static const double extra_digits = 4;        /* for the integrand's growth within the window */

/* The rates of a window's waves are known only as means between the points of the profile. */
static const double rate_margin = 1.05;

/* A warp moves the exponent's peak off apoapsis, to between two points of the strip. This share,
   times the warp, is over twice what they can miss. */
static const double peak_margin = 0.02;

/* Three significant bits, so that few grids serve all modes. */
static int round_count(double needed, int unit) {
    const int units = (int)(fmin(needed, 2 * GRID_POINTS_LIMIT) / unit) + 1;
    int step = 1;
    while (8 * step < units)
        step *= 2;
    return unit * step * ((units + step - 1) / step);
}

/* For the part of the orbit that holds the first `reach` points of the strip. */
static double points_needed(const source_orbit *orbit, mode_band band, double digits, int reach) {
    const int m = band.line.m, k = band.line.k, ends[] = {band.slow_n, band.fast_n};
    double needed = 2 * GRID_POINTS_LIMIT;
    /* The bound has one minimum, which is mostly at one of the highest levels. */
    for (int index = STRIP_LEVELS - 1; index >= 0; index--) {
        const strip_level *level = &orbit->strip[index];
        double exponent = 0;
        for (int end = 0; end <= (ends[0] != ends[1]); end++) {
            const int n = ends[end];
#pragma omp simd reduction(max : exponent)
            for (int i = 0; i < STRIP_POINTS; i++) {
                const double here =
                    fabs(m * level->orbital_m[i] + k * level->orbital_k[i] +
                         n * level->orbital_n[i]) +
                    fabs(m * level->radial_m[i] + k * level->radial_k[i] + n * level->radial_n[i]) +
                    (band.line.j + 4) * level->growth[i];
                exponent = i < reach && here > exponent ? here : exponent;
            }
        }
        const double here = ((1 + peak_margin * orbit->warp) * exponent + digits) / level->height;
        if (here > needed && needed < 2 * GRID_POINTS_LIMIT)
            break;
        needed = here < needed ? here : needed;
    }
    return needed;
}

HOT_KERNEL quadrature quadrature_of_orbit(const source_orbit *orbit, mode_band band, double epsilon,
                                          int unit) {
    const int count = round_count(points_needed(orbit, band, -log(epsilon), STRIP_POINTS), unit);
    return (quadrature){.count = count, .points = count / 2 + 1};
}

static double point_of(const dd *values, int index) {
    return lane_in_memory(&values[index / LANES].hi, index % LANES);
}

/* The phases of the source and of the radial wave, in turns, and signed so that they grow. */
typedef struct {
    double source, wave;
} phases;

static phases phases_at(const source_orbit *orbit, const source_grid *grid, mode_line line, int n,
                        int point) {
    const int m = line.m, k = line.k;
    const double sign = n > static_n(orbit, line) ? 1 : -1;
    return (phases){
        -sign * (m * point_of(grid->orbital_m, point) + k * point_of(grid->orbital_k, point) +
                 n * point_of(grid->orbital_n, point)),
        sign * (m * point_of(grid->radial_m, point) + k * point_of(grid->radial_k, point) +
                n * point_of(grid->radial_n, point))};
}

static double slow_phase(const source_orbit *orbit, const source_grid *grid, mode_band band,
                         int point) {
    const phases at = phases_at(orbit, grid, band.line, band.slow_n, point);
    return at.source - at.wave;
}

/* The first point of the profile past which the slowest wave is nowhere near stationary, also at
   complex q_r, where the end of a whirl has its stationary points. */
static int last_slow_point(const source_orbit *orbit, mode_band band) {
    const source_grid *profile = orbit->profile;
    const double turns = least_phase_rate * fabs(band.slow_n - static_n(orbit, band.line));
    double after = slow_phase(orbit, profile, band, profile->half - 1);
    for (int point = profile->half - 1; point > 0; point--) {
        const double before = slow_phase(orbit, profile, band, point - 1);
        const double periods =
            point_of(profile->orbital_n, point - 1) - point_of(profile->orbital_n, point);
        if (after - before < turns * periods ||
            point_of(profile->r, point - 1) < least_radius * point_of(profile->r, 0))
            return point;
        after = before;
    }
    return 0;
}

HOT_KERNEL quadrature quadrature_with_window(const source_orbit *orbit, mode_band band,
                                             double epsilon, int unit) {
    const quadrature whole = quadrature_of_orbit(orbit, band, epsilon, unit);
    const source_grid *profile = orbit->profile;
    const double digits = extra_digits - log(epsilon), length = window_margin * digits / M_PI;
    if (fabs((double)band.slow_n) < 2 * length)
        return whole;
    const int start = last_slow_point(orbit, band);
    quadrature rule = {.window_start = slow_phase(orbit, profile, band, start),
                       .window_digits = digits};
    rule.window_end = rule.window_start + length;

    /* The grid must resolve the fastest wave, widened by the window's own spectrum. */
    double slow = rule.window_start, turns = 0, spread = 0;
    int end = start;
    phases fast = phases_at(orbit, profile, band.line, band.fast_n, start);
    for (int point = start + 1; slow < rule.window_end; point++) {
        if (point >= profile->half)
            return whole;
        const double rise = slow_phase(orbit, profile, band, point) - slow;
        const phases next = phases_at(orbit, profile, band.line, band.fast_n, point);
        turns = fmax(turns, fabs(next.source - fast.source) + fabs(next.wave - fast.wave) + rise);
        spread = fmax(spread, rise);
        end = point;
        slow += rise;
        fast = next;
    }
    /* It must also resolve the orbit, as far as the window's middle. */
    const int reach = 2 + (start + end) * (STRIP_POINTS - 1) / profile->count;
    const double for_orbit =
        points_needed(orbit, band, -log(epsilon), reach) + spread * profile->count;
    rule.count = round_count(fmax(rate_margin * turns * profile->count, for_orbit), unit);
    rule.points = (int)((double)end * rule.count / profile->count) + 1;
    return rule.points < whole.points && rule.points <= rule.count / 2 ? rule : whole;
}

int quadrature_weights(const source_orbit *orbit, const source_grid *grid, mode_band band,
                       const quadrature *rule, double *weights) {
    const int last = rule->points - 1;
    if (rule->points == grid->half) {
        for (int point = 0; point <= last; point++)
            weights[point] = point == 0 || point == last ? 1 : 2;
        return rule->points;
    }
    const double middle = (rule->window_start + rule->window_end) / 2;
    double total = 0, after = slow_phase(orbit, grid, band, last);
    int point = last, used = rule->points;
    weights[last] = 0;
    for (; point > 0 && after > rule->window_start; point--) {
        const double before = slow_phase(orbit, grid, band, point - 1);
        const double z = ((before + after) / 2 - middle) / (rule->window_end - middle);
        if (fabs(z) < 1)
            total += (after - before) * exp(rule->window_digits * (sqrt(1 - z * z) - 1));
        weights[point - 1] = total;
        used = total > 0 ? used : point;
        after = before;
    }
    for (int i = 0; i < used; i++)
        weights[i] = (i == 0 ? 1 : 2) * (i < point ? 1 : weights[i] / total);
    return used;
}

double share_near_periapsis(const source_orbit *orbit, double factor) {
    const source_grid *profile = orbit->profile;
    const double edge = factor * point_of(profile->r, 0);
    for (int point = 1; point < profile->half; point++) {
        const double inside = point_of(profile->r, point - 1),
                     outside = point_of(profile->r, point);
        if (outside > edge) {
            const double part = sqrt((edge - inside) / (outside - inside));
            return -2 * (part * point_of(profile->orbital_n, point) +
                         (1 - part) * point_of(profile->orbital_n, point - 1));
        }
    }
    return 1;
}

double factor_near_periapsis(const source_orbit *orbit, double share) {
    const source_grid *profile = orbit->profile;
    int point = 1;
    while (point + 1 < profile->half && -2 * point_of(profile->orbital_n, point) < share)
        point++;
    const double before = point_of(profile->orbital_n, point - 1),
                 inside = point_of(profile->r, point - 1);
    const double part = (-share / 2 - before) / (point_of(profile->orbital_n, point) - before);
    return (inside + part * (point_of(profile->r, point) - inside)) / point_of(profile->r, 0);
}
