/* How an equatorial geodesic's position departs from its uniform phases, as Fourier series in q_r,
   and the interpolation of those between a few geodesics. */
#ifndef KERRNIT_ONLINE_WAVEFORM_WOBBLE_H
#define KERRNIT_ONLINE_WAVEFORM_WOBBLE_H

#include "common/geodesic/radial_series.h"
#include "common/voices/harmonic.h"

/* r is a cosine series. The lag Phi_r - q_r and the swing phi - Phi_phi are sine series, in turns.
 */
typedef struct {
    double r, lag, swing;
} wobble_term;

/* The number of terms that gives ten digits. */
static inline int wobble_length(const equatorial_orbit *orbit) {
    return 8 *
           (int)fmin(RADIAL_SERIES_LIMIT / 8.0, 1.3 + 23 / equatorial_harmonic_decay(orbit) / 8);
}

/* Writes term n to terms[n stride], and returns the orbit's frequencies. */
static inline triple wobble_find(const equatorial_orbit *orbit, int length, size_t stride,
                                 wobble_term *terms) {
    radial_term series[RADIAL_SERIES_LIMIT];
    radial_series_find(orbit, length, series);
    const triple omega = {series[0].phi / series[0].t, 0, orbit->upsilon_r.v / series[0].t};
    terms[0] = (wobble_term){.r = series[0].r};
    for (int n = 1; n < length; n++)
        terms[(size_t)n * stride] = (wobble_term){
            series[n].r, series[n].t / (2 * M_PI * n * series[0].t),
            (series[n].phi - omega.phi * series[n].t) / (2 * M_PI * n * orbit->upsilon_r.v)};
    return omega;
}

/* Lagrange's weights at x, of values at `places`. */
static inline void lagrange_weights(int count, const double *places, lanes x, lanes *weights) {
#pragma GCC unroll 6
    for (int i = 0; i < count; i++) {
        double denominator = 1;
        weights[i] = lanes_of(1);
#pragma GCC unroll 6
        for (int j = 0; j < count; j++)
            if (j != i) {
                weights[i] *= x - places[j];
                denominator *= places[i] - places[j];
            }
        weights[i] *= 1 / denominator;
    }
}

typedef struct {
    lanes r, lag, swing;
} wobble_lanes;

/* One term, from its values on `count` geodesics. */
static inline wobble_lanes wobble_between(int count, const wobble_term *terms,
                                          const lanes *weights) {
    wobble_lanes sum = {terms->r * *weights, terms->lag * *weights, terms->swing * *weights};
#pragma GCC unroll 5
    for (int i = 1; i < count; i++)
        sum = (wobble_lanes){sum.r + terms[i].r * weights[i], sum.lag + terms[i].lag * weights[i],
                             sum.swing + terms[i].swing * weights[i]};
    return sum;
}

/* exp(i n q_r) and the one before it, from n = 1. */
typedef struct {
    complex_lanes wave, before;
    lanes twice_cosine;
} wave_ladder;

static inline wave_ladder first_wave(lanes turns) {
    const complex_lanes wave = lanes_circle(turns);
    return (wave_ladder){wave, {lanes_of(1), lanes_of(0)}, 2 * wave.re};
}

static inline wave_ladder next_wave(wave_ladder at) {
    return (wave_ladder){
        {at.twice_cosine * at.wave.re - at.before.re, at.twice_cosine * at.wave.im - at.before.im},
        at.wave,
        at.twice_cosine};
}

#endif
