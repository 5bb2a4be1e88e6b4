/* The constants here were calibrated by tests/validation/test_amplitude_table.py. */
#include "online/amplitudes/harmonics.h"

enum {
    SWEEP_STEPS = 128, /* gives phases to 1e-6 next to the separatrix */
    LEAST_POINTS = 16,
    POINTS_LIMIT = 1 << 15,
    FIRST_FADING_M = 3 /* from here on, each row is weaker than the one before */
};

/* The ends of a series in chi are cut while their power is under this share of the floor. */
static const float series_cut = 0.1f;

static inline bool any_lane(integers mask) {
    int32_t any = 0;
    for (int lane = 0; lane < FLOATS; lane++)
        any |= mask[lane];
    return any != 0;
}

static inline integers integers_select(integers where, integers yes, integers no) {
    return (yes & where) | (no & ~where);
}

static inline floats lanes_power(const voice_lanes *self) {
    return self->U.re * self->U.re + self->U.im * self->U.im + self->V.re * self->V.re +
           self->V.im * self->V.im;
}

/* ---- The geodesics ---- */

/* Cubic Hermite interpolation in Phi_r gives chi and the lead. Leaves chi in chi.re, in turns. */
static void place_points(const chi_sweep *sweep, int lane, int count, period_point *points) {
    const double chi_step = M_PI / SWEEP_STEPS;
    for (int j = 0, i = 0; j <= count / 2; j++) {
        const double Phi = 2 * M_PI * j / count;
        while (i < SWEEP_STEPS - 1 && sweep->Phi_r[i + 1] < Phi)
            i++;
        const double width = sweep->Phi_r[i + 1] - sweep->Phi_r[i];
        const double x = (Phi - sweep->Phi_r[i]) / width, rest = 1 - x;
        const double step = x * x * (3 - 2 * x);
        const double before = width * x * rest * rest / sweep->Phi_r_rate[i];
        const double after = -width * x * x * rest / sweep->Phi_r_rate[i + 1];
        const double chi = chi_step * (i + step) + before + after;
        const double lead = sweep->lead[i] + step * (sweep->lead[i + 1] - sweep->lead[i]) +
                            before * sweep->lead_rate[i] + after * sweep->lead_rate[i + 1];
        points[j].chi.re[lane] = (float)(chi * (0.5 / M_PI));
        points[j].lead[lane] = (float)(lead * (0.5 / M_PI));
    }
}

static bool find_points(orbit_group *self, int count, const harmonics_workspace *work) {
    free(self->points);
    self->points = lanes_calloc((size_t)(count / 2 + 1) * sizeof *self->points);
    if (!self->points)
        return false;
    self->point_count = count;
    chi_sweep sweep = {0};
    for (int lane = 0; lane < FLOATS; lane++) {
        if (lane < self->count)
            chi_sweep_find(&self->orbits[lane], &work->grid, &sweep);
        place_points(&sweep, lane, count, self->points);
    }
    for (period_point *point = self->points; point <= self->points + count / 2; point++)
        point->chi = floats_circle(point->chi.re);
    return true;
}

/* A little under the mean of |U|^2 + |V|^2 summed over all voices, times p^2: the quadrupole
   formula's, with a factor for the redshift near the hole. */
static double least_power(const equatorial_orbit *orbit, double theta) {
    const double e = orbit->e.v, cosine = cos(theta), c2 = cosine * cosine;
    const double harmonics = 5 / (32 * M_PI) * (1 + c2 * (6 + c2));
    const double lapse = 1 - (1 + e) / orbit->p.v;
    return 30 * harmonics * lapse * lapse * (1 - e * e) * sqrt(1 - e * e);
}

HOT_KERNEL void orbit_group_start(orbit_group *group, const spectra_request *request,
                                  harmonics_workspace *work) {
    if (work->grid.steps == 0)
        sweep_grid_init(&work->grid, SWEEP_STEPS);
    chi_sweep sweep = {0};
    for (int lane = 0; lane < FLOATS; lane++) {
        const equatorial_orbit *orbit =
            &group->orbits[lane < group->count ? lane : group->count - 1];
        const double a = orbit->a, p = orbit->p.v, e = orbit->e.v;
        if (lane < group->count)
            chi_sweep_find(orbit, &work->grid, &sweep);
        const escape_phase escape = escape_phase_of_orbit(equatorial_elements(orbit));
        const double mean = sweep.Omega_phi / sweep.Omega_r;
        const double power = request->floor * least_power(orbit, request->view->theta);
        const double omega = 2 / (p * sqrt(p) + a);
        group->inverse_p[lane] = (float)(1 / p);
        group->Omega_r[lane] = (float)sweep.Omega_r;
        group->Omega_phi[lane] = (float)sweep.Omega_phi;
        group->delay[lane] = (float)escape.delay;
        group->turn[lane] = (float)escape.turn;
        group->fastest[lane] = (float)(mean + sweep.lead_rate[0] / sweep.Phi_r_rate[0]);
        group->slowest[lane] =
            (float)(mean + sweep.lead_rate[SWEEP_STEPS] / sweep.Phi_r_rate[SWEEP_STEPS]);
        group->power_weight[lane] = (float)(1 / power);
        group->flux_weight[lane] = (float)(1 / (power * omega * omega * (1 + 3 * e * e)));
        group->sounding[lane] = lane < group->count ? -1 : 0;
    }
    group->latest_m = -1;
}

bool orbit_group_is_silent(const orbit_group *group) {
    return !any_lane(group->sounding);
}

void orbit_group_free(orbit_group *group) {
    free(group->points);
}

/* ---- The transform ---- */

static bool grow_workspace(harmonics_workspace *work, int size) {
    harmonics_workspace_free(work);
    work->wave = aligned_alloc(sizeof *work->wave, (size_t)size * sizeof *work->wave);
    work->twiddles = malloc((size_t)size / 2 * sizeof *work->twiddles);
    work->reversed = malloc((size_t)size * sizeof *work->reversed);
    if (!work->wave || !work->twiddles || !work->reversed)
        return false;
    work->size = size;
    for (int j = 0; j < size / 2; j += FLOATS) {
        const complex_floats circle = floats_circle((floats_counting() + (float)j) / (float)size);
        for (int lane = 0; lane < FLOATS; lane++)
            work->twiddles[j + lane] = CMPLXF(circle.re[lane], circle.im[lane]);
    }
    work->reversed[0] = 0;
    for (int j = 1; j < size; j++)
        work->reversed[j] = (uint16_t)(work->reversed[j / 2] / 2 + (j % 2 ? size / 2 : 0));
    return true;
}

void harmonics_workspace_free(harmonics_workspace *work) {
    free(work->wave);
    free(work->twiddles);
    free(work->reversed);
    work->size = 0;
}

static inline void butterfly(complex_floats *low, complex_floats *high, complex_floats twiddle) {
    const complex_floats kept = *low, turned = floats_product(*high, twiddle);
    *low = (complex_floats){kept.re + turned.re, kept.im + turned.im};
    *high = (complex_floats){kept.re - turned.re, kept.im - turned.im};
}

/* The sum over j of wave[j] exp(2 pi i j n / count), from an input in bit-reversed order. With an
   orbit in each lane it needs no shuffles, and unlike FFTW's it needs no plan for each size. */
static void transform(const harmonics_workspace *work, int count) {
    for (int half = 1; half < count; half *= 2) {
        const int stride = work->size / (2 * half);
        for (int j = 0; j < half; j++) {
            const float complex scalar = work->twiddles[j * stride];
            const complex_floats twiddle = {floats_of(crealf(scalar)), floats_of(cimagf(scalar))};
            for (voice_lanes *low = work->wave + j; low < work->wave + count; low += 2 * half) {
                butterfly(&low->U, &low[half].U, twiddle);
                butterfly(&low->V, &low[half].V, twiddle);
            }
        }
    }
}

/* ---- One row ---- */

/* Each lane's voices lie in n = least_n ... least_n + count - 1, where count is a power of two. */
typedef struct {
    integers least_n;
    int count;
} window;

static bool follows_rows(const spectra_request *request, int m) {
    return m >= FIRST_FADING_M && request->view->mode_count == 0;
}

/* A row spans the frequencies of the motion from apoapsis to periapsis, and tails beyond them. A
   fading row reaches hardly further than the one before it, moved up by one harmonic of phi. */
static window choose_window(const orbit_group *self, const spectra_request *request, int m) {
    const floats mean = self->Omega_phi / self->Omega_r, ahead = self->fastest - mean;
    floats high = (float)(m + 8) * ahead + 2 * self->fastest + 8;
    floats low = m == 0 ? -high : (float)m * (self->slowest - mean) - 4 * self->fastest - 4;
    if (self->latest_m == m - 1 && follows_rows(request, m - 1)) {
        high = floats_min(high, floats_from(self->last_n) + 1.5f * ahead + 3);
        low = floats_max(low, floats_from(self->first_n) + (self->slowest - mean) - 3);
    }
    window chosen = {.count = LEAST_POINTS};
    while (chosen.count < POINTS_LIMIT &&
           any_lane(self->sounding & (high - low > (float)chosen.count)))
        chosen.count *= 2;
    chosen.least_n = floats_truncate((high + low) / 2) - chosen.count / 2;
    return chosen;
}

/* Cuts the ends, and turns c_kappa and c_-kappa into the factors of cos(kappa chi) and of -i
 * sin(kappa chi). */
static void fold_series(const orbit_group *self, int m, chi_series *series) {
    voice_lanes *c = series->c + KAPPA_LIMIT;
    const floats omega = (float)least_l(m) * self->fastest * self->Omega_r;
    const floats weight = self->power_weight + omega * omega * self->flux_weight;
    for (floats cut = {0}; series->reach > 0; series->reach--) {
        cut += lanes_power(&c[series->reach]) + lanes_power(&c[-series->reach]);
        if (any_lane(self->sounding & (cut * weight > series_cut)))
            break;
    }
    for (int kappa = 1; kappa <= series->reach; kappa++) {
        const voice_lanes up = c[kappa], down = c[-kappa];
        c[kappa] = (voice_lanes){{up.U.re + down.U.re, up.U.im + down.U.im},
                                 {up.V.re + down.V.re, up.V.im + down.V.im}};
        c[-kappa] = (voice_lanes){{up.U.re - down.U.re, up.U.im - down.U.im},
                                  {up.V.re - down.V.re, up.V.im - down.V.im}};
    }
}

static inline void add_multiple(voice_lanes *sum, const voice_lanes *term, floats factor) {
    sum->U.re += factor * term->U.re;
    sum->U.im += factor * term->U.im;
    sum->V.re += factor * term->V.re;
    sum->V.im += factor * term->V.im;
}

/* (even - i sign odd) turn. */
static inline voice_lanes join(const voice_lanes *even, const voice_lanes *odd, float sign,
                               complex_floats turn) {
    const complex_floats U = {even->U.re + sign * odd->U.im, even->U.im - sign * odd->U.re};
    const complex_floats V = {even->V.re + sign * odd->V.im, even->V.im - sign * odd->V.re};
    return (voice_lanes){floats_product(U, turn), floats_product(V, turn)};
}

/* Fills the wave with the series times exp(-i m lead + i least_n Phi_r) / count. The points at
   Phi_r and -Phi_r share their sums. */
static void sum_series(const orbit_group *self, int m, const chi_series *series, window span,
                       const harmonics_workspace *work) {
    const voice_lanes *c = series->c + KAPPA_LIMIT;
    const int count = span.count, stride = self->point_count / count, skip = work->size / count;
    const float share = 1 / (float)count;
    for (int j = 0; j <= count / 2; j++) {
        const period_point *point = &self->points[j * stride];
        voice_lanes even = c[0], odd = {0};
        complex_floats power = point->chi;
        for (int kappa = 1; kappa <= series->reach; kappa++) {
            add_multiple(&even, &c[kappa], power.re);
            add_multiple(&odd, &c[-kappa], power.im);
            power = floats_product(power, point->chi);
        }
        const floats shift = floats_from(span.least_n * j & (count - 1)) * share;
        const complex_floats turn = floats_polar(floats_of(share), shift - (float)m * point->lead);
        work->wave[work->reversed[((count - j) & (count - 1)) * skip]] =
            join(&even, &odd, -1, (complex_floats){turn.re, -turn.im});
        work->wave[work->reversed[j * skip]] = join(&even, &odd, 1, turn);
    }
}

static inline floats frequency(const orbit_group *self, int m, integers n) {
    return (float)m * self->Omega_phi + floats_from(n) * self->Omega_r;
}

/* Sets first_n and last_n. In a lane with no voice above the floor, the first is past the last. */
static void find_voices(orbit_group *self, int m, window span, const voice_lanes *wave) {
    integers first = span.least_n + span.count, last = span.least_n - 1;
    const integers least_kept = m == 0 ? (integers){0} + 1 : span.least_n;
    for (int i = 0; i < span.count; i++) {
        const integers n = span.least_n + i;
        const floats omega = frequency(self, m, n);
        const floats weight = self->power_weight + omega * omega * self->flux_weight;
        const integers kept =
            (lanes_power(&wave[i]) * weight > 1) & (n >= least_kept) & self->sounding;
        first = integers_select(kept & (n < first), n, first);
        last = integers_select(kept, n, last);
    }
    self->first_n = first;
    self->last_n = last;
    self->latest_m = m;
}

/* ln(x) to a float's precision, for x > 0, by the series of atanh. */
static inline floats logarithm(floats x) {
    const integers root_half = (integers)floats_of((float)M_SQRT1_2);
    const integers exponent = ((integers)x - root_half) >> 23;
    const floats mantissa = (floats)((residues)x - ((residues)exponent << 23));
    const floats z = (mantissa - 1) / (mantissa + 1), s = z * z;
    return (float)M_LN2 * floats_from(exponent) +
           z * (2 + s * (2.0f / 3 + s * (2.0f / 5 + s * (2.0f / 7))));
}

/* Multiplies entries `first` to `last` of the wave by exp(i vartheta) / p. */
static void restore_escape(const orbit_group *self, int m, window span, int first, int last,
                           voice_lanes *wave) {
    const floats delay = self->delay + (float)escape_phase_of_row((escape_phase){0}, m).delay;
    for (int i = first; i <= last; i++) {
        const floats omega = frequency(self, m, span.least_n + i);
        const floats vartheta =
            omega * (2 * logarithm(floats_abs(omega) + 1e-30f) + delay) + (float)m * self->turn;
        const complex_floats factor = floats_polar(self->inverse_p, vartheta * (float)(0.5 / M_PI));
        wave[i] =
            (voice_lanes){floats_product(wave[i].U, factor), floats_product(wave[i].V, factor)};
    }
}

static bool write_rows(const orbit_group *self, int m, window span, voice_lanes *wave) {
    const integers firsts = self->first_n - span.least_n, lasts = self->last_n - span.least_n;
    int first = span.count, last = -1;
    for (int lane = 0; lane < FLOATS; lane++) {
        first = firsts[lane] < first ? firsts[lane] : first;
        last = lasts[lane] > last ? lasts[lane] : last;
    }
    restore_escape(self, m, span, first, last, wave);
    for (int lane = 0; lane < self->count; lane++) {
        const int count = lasts[lane] - firsts[lane] + 1;
        if (count < 1)
            continue;
        voice *voices =
            spectrum_add_row(&self->spectra[lane], (harmonic){m, 0, self->first_n[lane]}, count);
        if (!voices)
            return false;
        const voice_lanes *found = wave + firsts[lane];
        for (int i = 0; i < count; i++)
            voices[i] = (voice){CMPLX(found[i].U.re[lane], found[i].U.im[lane]),
                                CMPLX(found[i].V.re[lane], found[i].V.im[lane])};
    }
    return true;
}

HOT_KERNEL bool orbit_group_add_row(orbit_group *group, const spectra_request *request, int m,
                                    chi_series *series, harmonics_workspace *work) {
    const window span = choose_window(group, request, m);
    if (span.count > work->size && !grow_workspace(work, span.count))
        return false;
    if (span.count > group->point_count && !find_points(group, span.count, work))
        return false;
    fold_series(group, m, series);
    sum_series(group, m, series, span, work);
    transform(work, span.count);
    find_voices(group, m, span, work->wave);
    if (follows_rows(request, m))
        group->sounding &= group->first_n <= group->last_n;
    return write_rows(group, m, span, work->wave);
}
