#include "online/waveform/stretch.h"

/* Chebyshev points of [-1, 1], ends included, so that neighbouring stretches agree. */
static const double places[STRETCH_KNOTS] = {
    -1, -0.8090169943749475, -0.3090169943749475, 0.3090169943749475, 0.8090169943749475, 1};

/* The series of the rates are integrated term by term. */
static void expand_orbit(const equatorial_orbit *orbit, int knot, orbit_stretch *stretch) {
    radial_term series[RADIAL_SERIES_LIMIT];
    radial_series_find(orbit, stretch->harmonics, series);
    const double omega_phi = series[0].phi / series[0].t;
    stretch->r[0].knots[knot] = series[0].r;
    for (int n = 1; n < stretch->harmonics; n++) {
        stretch->r[n].knots[knot] = series[n].r;
        stretch->lag[n].knots[knot] = series[n].t / (2 * M_PI * n * series[0].t);
        stretch->swing[n].knots[knot] =
            (series[n].phi - omega_phi * series[n].t) / (2 * M_PI * n * orbit->upsilon_r.v);
    }
    stretch->E.knots[knot] = orbit->E.v;
    stretch->L.knots[knot] = orbit->L.v;
    stretch->upsilon_r.knots[knot] = orbit->upsilon_r.v;
}

HOT_KERNEL static void tabulate_guesses(orbit_stretch *stretch) {
    double Phi[STRETCH_GUESSES + LANES];
    for (int first = 0; first <= STRETCH_GUESSES; first += LANES) {
        lanes sum = lanes_counting_from(first) / (2.0 * STRETCH_GUESSES), before = {0};
        const complex_lanes q = lanes_circle(sum);
        lanes wave = q.im;
        for (int n = 1; n < stretch->harmonics; n++) {
            sum += stretch->lag[n].knots[STRETCH_KNOTS / 2] * wave;
            const lanes next = 2 * q.re * wave - before;
            before = wave, wave = next;
        }
        lanes_store(Phi + first, sum);
    }
    for (int i = 0, below = 0; i <= STRETCH_GUESSES + 1; i++) {
        const double wanted = i / (2.0 * STRETCH_GUESSES);
        while (below < STRETCH_GUESSES - 1 && Phi[below + 1] < wanted)
            below++;
        stretch->guesses[i] =
            (below + (wanted - Phi[below]) / (Phi[below + 1] - Phi[below])) / (2 * STRETCH_GUESSES);
    }
}

kerrnit_status stretch_prepare(orbit_stretch *stretch, const trajectory *path, double start,
                               double end, kerrnit_error *error) {
    double times[STRETCH_KNOTS];
    for (int knot = 0; knot < STRETCH_KNOTS; knot++)
        times[knot] =
            knot == STRETCH_KNOTS - 1 ? end : start + (end - start) * (1 + places[knot]) / 2;
    times[0] = nextafter(start, end); /* past a break, if there is one */
    kerrnit_state states[STRETCH_KNOTS];
    TRY(trajectory_states(path, STRETCH_KNOTS, times, states, error));
    stretch->start = start;
    stretch->end = end;
    stretch->Phi_r = remainder(states[0].Phi_r, 2 * M_PI) / (2 * M_PI);
    stretch->Phi_phi = remainder(states[0].Phi_phi, 2 * M_PI) / (2 * M_PI);
    for (int knot = 0; knot < STRETCH_KNOTS; knot++) {
        const kerrnit_state *state = &states[knot];
        equatorial_orbit orbit;
        if (!equatorial_orbit_of((kerrnit_orbit){path->a, state->p, state->e, state->x}, &orbit))
            return failure(error, "p = %.15g, e = %.15g is no stable orbit", state->p, state->e);
        if (knot == 0)
            stretch->harmonics = 8 * (int)fmin(RADIAL_SERIES_LIMIT / 8.0,
                                               1.3 + 23 / equatorial_harmonic_decay(&orbit) / 8);
        stretch->Phi_r_change.knots[knot] = (state->Phi_r - states[0].Phi_r) / (2 * M_PI);
        stretch->Phi_phi_change.knots[knot] = (state->Phi_phi - states[0].Phi_phi) / (2 * M_PI);
        expand_orbit(&orbit, knot, stretch);
    }
    tabulate_guesses(stretch);
    return KERRNIT_OK;
}

static void find_weights(const orbit_stretch *stretch, lanes t, lanes *weights) {
    const double length = stretch->end - stretch->start;
    const lanes place = (t - stretch->start) * (length == 0 ? 0 : 2 / length) - 1;
#pragma GCC unroll 6
    for (int i = 0; i < STRETCH_KNOTS; i++) {
        double denominator = 1;
        weights[i] = lanes_of(1);
#pragma GCC unroll 6
        for (int j = 0; j < STRETCH_KNOTS; j++)
            if (j != i) {
                weights[i] *= place - places[j];
                denominator *= places[i] - places[j];
            }
        weights[i] *= 1 / denominator;
    }
}

static lanes interpolate(const stretch_value *value, const lanes *weights) {
    lanes sum = value->knots[0] * weights[0];
#pragma GCC unroll 5
    for (int knot = 1; knot < STRETCH_KNOTS; knot++)
        sum += value->knots[knot] * weights[knot];
    return sum;
}

/* Kepler's equation, by Halley's method. The last step's cube is the error. */
static lanes solve_phase(const orbit_stretch *stretch, const lanes *weights, lanes Phi_r) {
    lanes lag[RADIAL_SERIES_LIMIT], q;
    for (int n = 1; n < stretch->harmonics; n++)
        lag[n] = interpolate(&stretch->lag[n], weights);
    for (int lane = 0; lane < LANES; lane++) {
        const double place = fabs(Phi_r[lane]) * (2 * STRETCH_GUESSES),
                     *near = stretch->guesses + (int)place;
        q[lane] = copysign(near[0] + (place - (int)place) * (near[1] - near[0]), Phi_r[lane]);
    }
    for (int iteration = 0; iteration < 8; iteration++) {
        const complex_lanes turn = lanes_circle(q);
        complex_lanes wave = turn, before = {lanes_of(1), lanes_of(0)};
        lanes miss = q - Phi_r, slope = {0}, bend = {0};
        for (int n = 1; n < stretch->harmonics; n++) {
            miss += lag[n] * wave.im;
            slope += (double)n * lag[n] * wave.re;
            bend += (double)(n * n) * lag[n] * wave.im;
            const complex_lanes next = {2 * turn.re * wave.re - before.re,
                                        2 * turn.re * wave.im - before.im};
            before = wave, wave = next;
        }
        slope = 1 + 2 * M_PI * slope;
        const lanes step = miss * slope / (slope * slope + 2 * M_PI * M_PI * bend * miss);
        q -= step;
        if (!lanes_any_above(lanes_abs(step), lanes_of(1e-4)))
            break;
    }
    return q;
}

HOT_KERNEL void stretch_strain(const orbit_stretch *stretch, const observer *view, size_t count,
                               const double *t, double *h_plus, double *h_cross) {
    for (size_t first = 0; first < count; first += LANES) {
        lanes weights[STRETCH_KNOTS];
        const lane_mask wanted = (lane_mask)(lanes_counting_from((double)first) < (double)count);
        find_weights(stretch, lanes_select(wanted, lanes_load(t + first), lanes_of(t[first])),
                     weights);
        const lanes Phi_r =
            lanes_fraction(stretch->Phi_r + interpolate(&stretch->Phi_r_change, weights));
        const complex_lanes turn = lanes_circle(solve_phase(stretch, weights, Phi_r));
        source_lanes body = {.r = interpolate(&stretch->r[0], weights),
                             .sin_theta = lanes_of(1),
                             .phi = lanes_fraction(stretch->Phi_phi +
                                                   interpolate(&stretch->Phi_phi_change, weights)),
                             .E = interpolate(&stretch->E, weights),
                             .L = interpolate(&stretch->L, weights)};
        complex_lanes wave = turn, before = {lanes_of(1), lanes_of(0)};
        for (int n = 1; n < stretch->harmonics; n++) {
            const lanes r_n = interpolate(&stretch->r[n], weights);
            body.r += r_n * wave.re;
            body.r_rate -= (double)n * r_n * wave.im;
            body.phi += interpolate(&stretch->swing[n], weights) * wave.im;
            const complex_lanes next = {2 * turn.re * wave.re - before.re,
                                        2 * turn.re * wave.im - before.im};
            before = wave, wave = next;
        }
        body.r_rate *= interpolate(&stretch->upsilon_r, weights);
        const complex_lanes h = quadrupole_strain(view, &body);
        lanes_store(h_plus + first, h.re);
        lanes_store(h_cross + first, h.im);
    }
}
