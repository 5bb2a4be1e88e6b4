#include "online/products/beats.h"

#include "common/math/hot_kernel.h"
#include "online/products/resonances.h"

/* A beat is far from its resonance where omega^2 is above this many times |d omega / dt|. The
   series of integration by parts then errs by 3 / 36^2. */
#define FAR_RATIO 36.0

/* In a ramp of the window, it must also turn through this many radians while that lasts. */
#define RAMP_RADIANS 100.0

/* Anywhere, it must turn through a radian in this many seconds. */
#define LONGEST_RADIAN 1e4

/* Eight Gauss points integrate this many radians to 1e-7. */
#define PANEL_RADIANS 6.0

typedef struct {
    double omega, rate;
    bool is_far;
} beat_state;

typedef struct {
    double complex start, stop;
} beat_strength;

void beat_work_free(beat_work *self) {
    voice_map_free(&self->map);
}

static inline float complex pair_product(const channel_floats *a, size_t i, size_t j) {
    return lanes_product(&a[i / FLOATS], i % FLOATS, &a[j / FLOATS], j % FLOATS);
}

static beat_strength strength_of(const beat_work *self, const block_walk *walk, harmonic step,
                                 const channel_floats *start, const channel_floats *stop) {
    const size_t kept = FLOATS * walk->groups,
                 count = kept < walk->voices.voices ? kept : walk->voices.voices;
    beat_strength sums = {0};
    for (size_t i = 0; i < count; i++) {
        const size_t partner = voice_map_below(&self->map, i, step);
        if (partner < count) {
            sums.start += pair_product(start, i, partner);
            sums.stop += pair_product(stop, i, partner);
        }
    }
    return sums;
}

static beat_state state_of(const beat_clock *clock, harmonic step) {
    const double omega = harmonic_dot(step, clock->omega);
    const double rate = harmonic_dot(step, clock->rate);
    return (beat_state){omega, rate,
                        omega * omega > FAR_RATIO * fabs(rate) && fabs(omega) * clock->seconds > 1};
}

static double phase_of(const block_point *point, harmonic step) {
    return harmonic_dot(step, point->heard.moment.Phi);
}

static double complex circle_of(double phase) {
    const complex_floats circle =
        floats_circle(floats_of((float)(int32_t)angle_residue(phase) * 0x1p-32f));
    return circle.re[0] + I * circle.im[0];
}

/* The integral of Re[C exp(-i Phi)] up to a far end, but for a constant. */
static double by_parts(double complex C, double complex slope, beat_state at, double phase) {
    const double inverse = 1 / at.omega;
    return creal((I * C + (slope - C * at.rate * inverse) * inverse) * inverse * circle_of(-phase));
}

/* The mean of Re[C exp(-i Phi)] in a block, where x goes from -1 to 1. */
static double block_mean(beat_strength C, double start, double middle, double stop) {
    const floats points = {-0.96028986f, -0.79666648f, -0.52553241f, -0.18343464f,
                           0.18343464f,  0.52553241f,  0.79666648f,  0.96028986f};
    const floats weights = {0.10122854f, 0.22238103f, 0.31370665f, 0.36268378f,
                            0.36268378f, 0.31370665f, 0.22238103f, 0.10122854f};
    const double linear = (stop - start) / 2, square = ((start - middle) + (stop - middle)) / 2;
    const int panels = (int)(2 * (fabs(linear) + 2 * fabs(square)) / PANEL_RADIANS) + 1;
    const double complex turn = circle_of(-middle);
    const float complex mean = (float complex)((C.start + C.stop) / 2 * turn),
                        slope = (float complex)((C.stop - C.start) / 2 * turn);
    floats sum = {0};
    for (int panel = 0; panel < panels; panel++) {
        const floats x = (points + (float)(2 * panel + 1 - panels)) / (float)panels;
        const complex_floats wave =
            floats_circle(x * ((float)(linear / (2 * M_PI)) + x * (float)(square / (2 * M_PI))));
        sum += weights * ((crealf(mean) + x * crealf(slope)) * wave.re +
                          (cimagf(mean) + x * cimagf(slope)) * wave.im);
    }
    return floats_sum(sum) / (double)(2 * panels);
}

static double beat_integral(const block_walk *walk, harmonic step, beat_strength C,
                            beat_state before, beat_state after) {
    const double start = phase_of(&walk->start, step), stop = phase_of(&walk->stop, step);
    const double complex slope = (C.stop - C.start) / walk_seconds(walk);
    return walk_seconds(walk) * block_mean(C, start, phase_of(&walk->middle, step), stop) +
           (before.is_far ? by_parts(C.start, slope, before, start) : 0) -
           (after.is_far ? by_parts(C.stop, slope, after, stop) : 0);
}

/* Integration by parts leaves out the bend of C, which is sharpest in the window's ramps. */
static double shortest_bend(const block_walk *walk) {
    const observation *seen = walk->h->seen;
    const double rise = observation_rise(seen), t = (double)walk->next * seen->spacing;
    return t < 1.5 * rise || t > seen->duration - 1.5 * rise
               ? fmin(rise / RAMP_RADIANS, LONGEST_RADIAN)
               : LONGEST_RADIAN;
}

static beat_clock clock_at(const block_walk *walk, const block_point *end, double direction) {
    const heard_instant *now = &end->heard, *middle = &walk->middle.heard;
    const double per_second = direction * 4 * M_PI / walk_seconds(walk);
    return (beat_clock){triple_times(2 * M_PI, now->f),
                        triple_times(per_second, triple_minus(now->f, middle->f)),
                        fmin(walk_seconds(walk), shortest_bend(walk))};
}

/* Widens a range of dn to hold every beat of that row that is near its resonance. */
static void widen_range(const beat_clock *clock, harmonic row, double range[2]) {
    const double centre = -harmonic_dot(row, clock->omega) / clock->omega.r;
    const double rate = fabs(harmonic_dot(row, clock->rate) + centre * clock->rate.r);
    const double drift = FAR_RATIO * fabs(clock->rate.r) / clock->omega.r;
    const double reach =
        (fmax(sqrt(FAR_RATIO * rate) + drift, 1 / clock->seconds)) / clock->omega.r;
    range[0] = fmin(range[0], centre - reach);
    range[1] = fmax(range[1], centre + reach);
}

HOT_KERNEL bool add_beats(beat_work *work, const block_walk *walk, const channel_floats *start,
                          const channel_floats *stop, double *sum) {
    if (walk->new_voices && !voice_map_fill(&work->map, &walk->voices, NULL))
        return false;
    const beat_clock early = walk->block.start ? work->clock : clock_at(walk, &walk->start, -1);
    work->clock = clock_at(walk, &walk->stop, 1);
    const harmonic span = work->map.span;
    for (harmonic row = {0}; row.m <= WIDEST_DM && row.m <= span.m; row.m++)
        for (row.k = row.m ? -span.k : 0; row.k <= span.k; row.k++) {
            double range[2] = {INFINITY, -INFINITY};
            widen_range(&early, row, range);
            widen_range(&work->clock, row, range);
            const int last = (int)floor(fmin(range[1], span.n));
            for (int dn = harmonic_sign(row) ? (int)ceil(fmax(range[0], -span.n)) : 1; dn <= last;
                 dn++) {
                const harmonic step = {row.m, row.k, dn};
                const beat_state before = state_of(&early, step),
                                 after = state_of(&work->clock, step);
                if (!before.is_far || !after.is_far || before.omega * after.omega < 0)
                    *sum += beat_integral(walk, step, strength_of(work, walk, step, start, stop),
                                          before, after);
            }
        }
    return true;
}
