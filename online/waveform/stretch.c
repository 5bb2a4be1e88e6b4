#include "online/waveform/stretch.h"

#include "common/geodesic/equatorial.h"

/* Chebyshev points of [-1, 1], ends included, so that neighbouring stretches agree. */
static const double places[STRETCH_KNOTS] = {
    -1, -0.8090169943749475, -0.3090169943749475, 0.3090169943749475, 0.8090169943749475, 1};

/* Cosine series by the midpoint rule. The rates' are then integrated term by term. */
HOT_KERNEL static void expand_orbit(const equatorial_orbit *orbit, int knot,
                                    orbit_stretch *stretch) {
    const int count = stretch->harmonics;
    lanes sums[STRETCH_HARMONIC_LIMIT][3];
    memset(sums, 0, (size_t)count * sizeof *sums);
    for (int first = 0; first < count; first += LANES) {
        const complex_lanes q = lanes_circle(lanes_counting_from(first + 0.5) / (2.0 * count));
        equatorial_points at = {.cos_q = q.re, .sin_q = q.im};
        equatorial_points_locate(orbit, &at);
        lanes wave = lanes_of(1), before = q.re;
        for (int k = 0; k < count; k++) {
            sums[k][0] += wave * at.r.v;
            sums[k][1] += wave * at.s_t.v;
            sums[k][2] += wave * at.s_phi.v;
            const lanes next = 2 * q.re * wave - before;
            before = wave, wave = next;
        }
    }
    const double t_total = lanes_sum(sums[0][1]), omega_phi = lanes_sum(sums[0][2]) / t_total;
    stretch->r[0].knots[knot] = lanes_sum(sums[0][0]) / count;
    for (int k = 1; k < count; k++) {
        const double t_part = lanes_sum(sums[k][1]);
        stretch->r[k].knots[knot] = 2 * lanes_sum(sums[k][0]) / count;
        stretch->lag[k].knots[knot] = t_part / (M_PI * k * t_total);
        stretch->swing[k].knots[knot] =
            (lanes_sum(sums[k][2]) - omega_phi * t_part) / (M_PI * k * count * orbit->upsilon_r.v);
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
        for (int k = 1; k < stretch->harmonics; k++) {
            sum += stretch->lag[k].knots[STRETCH_KNOTS / 2] * wave;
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
    kerrnit_state states[STRETCH_KNOTS];
    TRY(trajectory_states(path, STRETCH_KNOTS, times, states, error));
    stretch->start = start;
    stretch->end = end;
    stretch->Phi_r = remainder(states[0].Phi_r, 2 * M_PI) / (2 * M_PI);
    stretch->Phi_phi = remainder(states[0].Phi_phi, 2 * M_PI) / (2 * M_PI);
    for (int knot = 0; knot < STRETCH_KNOTS; knot++) {
        const kerrnit_state *state = &states[knot];
        equatorial_orbit orbit;
        if (!equatorial_orbit_init(&orbit, path->a, state->p, state->e))
            return failure(error, "p = %.15g, e = %.15g is no stable orbit", state->p, state->e);
        if (knot == 0)
            stretch->harmonics = 8 * (int)fmin(STRETCH_HARMONIC_LIMIT / 8.0,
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
    lanes lag[STRETCH_HARMONIC_LIMIT], q;
    for (int k = 1; k < stretch->harmonics; k++)
        lag[k] = interpolate(&stretch->lag[k], weights);
    for (int lane = 0; lane < LANES; lane++) {
        const double place = fabs(Phi_r[lane]) * (2 * STRETCH_GUESSES),
                     *near = stretch->guesses + (int)place;
        q[lane] = copysign(near[0] + (place - (int)place) * (near[1] - near[0]), Phi_r[lane]);
    }
    for (int iteration = 0; iteration < 8; iteration++) {
        const complex_lanes turn = lanes_circle(q);
        complex_lanes wave = turn, before = {lanes_of(1), lanes_of(0)};
        lanes miss = q - Phi_r, slope = {0}, bend = {0};
        for (int k = 1; k < stretch->harmonics; k++) {
            miss += lag[k] * wave.im;
            slope += (double)k * lag[k] * wave.re;
            bend += (double)(k * k) * lag[k] * wave.im;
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
        for (int k = 1; k < stretch->harmonics; k++) {
            const lanes r_k = interpolate(&stretch->r[k], weights);
            body.r += r_k * wave.re;
            body.r_rate -= (double)k * r_k * wave.im;
            body.phi += interpolate(&stretch->swing[k], weights) * wave.im;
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
