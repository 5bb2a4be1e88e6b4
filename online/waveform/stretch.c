#include "online/waveform/stretch.h"

/* Chebyshev points of [-1, 1], ends included, so that neighbouring stretches agree. */
static const double places[STRETCH_KNOTS] = {
    -1, -0.8090169943749475, -0.3090169943749475, 0.3090169943749475, 0.8090169943749475, 1};

static const wobble_term *terms_of(const orbit_stretch *stretch, int n) {
    return stretch->terms + (size_t)n * STRETCH_KNOTS;
}

HOT_KERNEL static void tabulate_guesses(orbit_stretch *stretch) {
    double Phi[STRETCH_GUESSES + LANES];
    for (int first = 0; first <= STRETCH_GUESSES; first += LANES) {
        lanes sum = lanes_counting_from(first) / (2.0 * STRETCH_GUESSES);
        wave_ladder at = first_wave(sum);
        for (int n = 1; n < stretch->harmonics; n++, at = next_wave(at))
            sum += terms_of(stretch, n)[STRETCH_KNOTS / 2].lag * at.wave.im;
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
    stretch->Phi_r = angle_turns(states[0].Phi_r);
    stretch->Phi_phi = angle_turns(states[0].Phi_phi);
    for (int knot = 0; knot < STRETCH_KNOTS; knot++) {
        const kerrnit_state *state = &states[knot];
        equatorial_orbit orbit;
        if (!equatorial_orbit_of((kerrnit_orbit){path->a, state->p, state->e, state->x}, &orbit))
            return failure(error, "p = %.15g, e = %.15g is no stable orbit", state->p, state->e);
        if (knot == 0)
            stretch->harmonics = wobble_length(&orbit);
        stretch->Phi_r_change[knot] = (state->Phi_r - states[0].Phi_r) / (2 * M_PI);
        stretch->Phi_phi_change[knot] = (state->Phi_phi - states[0].Phi_phi) / (2 * M_PI);
        wobble_find(&orbit, stretch->harmonics, STRETCH_KNOTS, stretch->terms + knot);
        stretch->E[knot] = orbit.E.v;
        stretch->L[knot] = orbit.L.v;
        stretch->upsilon_r[knot] = orbit.upsilon_r.v;
    }
    tabulate_guesses(stretch);
    return KERRNIT_OK;
}

static lanes interpolate(const stretch_value value, const lanes *weights) {
    lanes sum = value[0] * weights[0];
#pragma GCC unroll 5
    for (int knot = 1; knot < STRETCH_KNOTS; knot++)
        sum += value[knot] * weights[knot];
    return sum;
}

/* Kepler's equation, by Halley's method. The last step's cube is the error. */
static lanes solve_phase(const orbit_stretch *stretch, const lanes *weights, lanes Phi_r) {
    lanes lag[RADIAL_SERIES_LIMIT], q;
    for (int n = 1; n < stretch->harmonics; n++)
        lag[n] = wobble_between(STRETCH_KNOTS, terms_of(stretch, n), weights).lag;
    for (int lane = 0; lane < LANES; lane++) {
        const double place = fabs(Phi_r[lane]) * (2 * STRETCH_GUESSES),
                     *near = stretch->guesses + (int)place;
        q[lane] = copysign(near[0] + (place - (int)place) * (near[1] - near[0]), Phi_r[lane]);
    }
    for (int iteration = 0; iteration < 8; iteration++) {
        wave_ladder at = first_wave(q);
        lanes miss = q - Phi_r, slope = {0}, bend = {0};
        for (int n = 1; n < stretch->harmonics; n++, at = next_wave(at)) {
            miss += lag[n] * at.wave.im;
            slope += (double)n * lag[n] * at.wave.re;
            bend += (double)(n * n) * lag[n] * at.wave.im;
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
    const double length = stretch->end - stretch->start, per_time = length == 0 ? 0 : 2 / length;
    for (size_t first = 0; first < count; first += LANES) {
        lanes weights[STRETCH_KNOTS];
        const lane_mask wanted = (lane_mask)(lanes_counting_from((double)first) < (double)count);
        const lanes times = lanes_select(wanted, lanes_load(t + first), lanes_of(t[first]));
        lagrange_weights(STRETCH_KNOTS, places, (times - stretch->start) * per_time - 1, weights);
        const lanes Phi_r =
            lanes_fraction(stretch->Phi_r + interpolate(stretch->Phi_r_change, weights));
        wave_ladder at = first_wave(solve_phase(stretch, weights, Phi_r));
        source_lanes body = {
            .r = wobble_between(STRETCH_KNOTS, stretch->terms, weights).r,
            .sin_theta = lanes_of(1),
            .phi = lanes_fraction(stretch->Phi_phi + interpolate(stretch->Phi_phi_change, weights)),
            .E = interpolate(stretch->E, weights),
            .L = interpolate(stretch->L, weights)};
        for (int n = 1; n < stretch->harmonics; n++, at = next_wave(at)) {
            const wobble_lanes term = wobble_between(STRETCH_KNOTS, terms_of(stretch, n), weights);
            body.r += term.r * at.wave.re;
            body.r_rate -= (double)n * term.r * at.wave.im;
            body.phi += term.swing * at.wave.im;
        }
        body.r_rate *= interpolate(stretch->upsilon_r, weights);
        const complex_lanes h = quadrupole_strain(view, &body);
        lanes_store(h_plus + first, h.re);
        lanes_store(h_cross + first, h.im);
    }
}
