/* The sums of voices with three indices, over a run with a break. This program supplies a made-up
   trajectory and made-up amplitudes in place of the library's, so that the waves have a closed
   form. */
#include "online/voices/direct_sum.h"
#include "online/voices/exact_spectra.h"
#include "online/voices/synthesis.h"
#include "tests/support/check.h"

/* Each step is one piece. u, e and the frequencies change linearly within it. */
enum { STEPS = 2, SAMPLES = 15000 };
static const double step_time = 3e4, dt = 3.9;
static const struct {
    double u, e;
    triple omega;
} starts[STEPS] = {{0.5, 0.4, {0.031, 0.027, 0.019}}, {-0.1, 0.35, {0.037, 0.029, 0.022}}};
static const double u_change = -0.5, e_change = -0.1;
static const triple omega_change = {2e-3, 1.5e-3, 1e-3};

static triple phases_at(size_t step, double x) {
    triple Phi = {0.3, 1.1, 2.0};
    for (size_t i = 0; i <= step; i++) {
        const double part = i < step ? 1 : x;
        Phi = triple_plus(Phi, step_time * part,
                          triple_plus(starts[i].omega, part / 2, omega_change));
    }
    return Phi;
}

static kerrnit_orbit orbit_within(size_t step, double x) {
    return orbit_at_place(
        (orbit_place){0.5, starts[step].u + x * u_change, starts[step].e + x * e_change, 1});
}

static kerrnit_state state_within(size_t step, double x) {
    const triple Phi = phases_at(step, x), omega = triple_plus(starts[step].omega, x, omega_change);
    const kerrnit_orbit orbit = orbit_within(step, x);
    return (kerrnit_state){.t = ((double)step + x) * step_time,
                           .p = orbit.p,
                           .e = orbit.e,
                           .x = 1,
                           .Phi_r = Phi.r,
                           .Phi_z = Phi.z,
                           .Phi_phi = Phi.phi,
                           .omega_r = omega.r,
                           .omega_z = omega.z,
                           .omega_phi = omega.phi};
}

double trajectory_time_after(const trajectory *path, size_t steps) {
    (void)path;
    return (double)steps * step_time;
}

void trajectory_step_at(const trajectory *path, size_t index, trajectory_step *step) {
    *step = (trajectory_step){
        .t = {trajectory_time_after(path, index), step_time},
        .elements = {{starts[index].u, u_change}, {starts[index].e, e_change}, {1}},
        .phases = {phases_at(index, 0), triple_times(step_time, starts[index].omega),
                   triple_times(step_time / 2, omega_change)}};
}

trajectory_break trajectory_break_at(const trajectory *path, size_t index) {
    (void)path;
    return (trajectory_break){index + 1, state_within(index, 1), state_within(index + 1, 0)};
}

/* Only the start is asked for. */
kerrnit_status trajectory_states(const trajectory *path, size_t count, const double *times,
                                 kerrnit_state *states, kerrnit_error *error) {
    (void)path, (void)error;
    assert_true(count == 1 && *times == 0);
    *states = state_within(0, 0);
    return KERRNIT_OK;
}

enum { LAST_M = 3, LAST_K = 2, LAST_N = 5 };

static voice made_up_voice(harmonic index, kerrnit_orbit orbit) {
    const double size =
        pow(orbit.e, abs(index.n - index.k)) * pow(0.6, abs(index.m - 2) + abs(index.k)) / orbit.p;
    return (voice){size * cexp(I * (index.k + index.n * orbit.e)),
                   0.4 * size * cexp(I * (index.m - index.k * orbit.p / 3))};
}

/* The rows come in no order, and start at different n. */
kerrnit_status exact_spectra(const spectra_request *request, voice_spectrum *spectra,
                             kerrnit_error *error) {
    (void)error;
    for (size_t i = 0; i < request->count; i++)
        for (int k = LAST_K; k >= -LAST_K; k--)
            for (int m = k > 0 ? 0 : 1; m <= LAST_M; m++) {
                voice *row =
                    spectrum_add_row(&spectra[i], (harmonic){m, k, k - LAST_N}, 2 * LAST_N + 1);
                for (int n = k - LAST_N; n <= k + LAST_N; n++)
                    *row++ = made_up_voice((harmonic){m, k, n}, request->orbits[i]);
            }
    return KERRNIT_OK;
}

static double complex closed_form(double t) {
    const size_t step = t > step_time;
    const double x = t / step_time - (double)step;
    const triple Phi = phases_at(step, x);
    const kerrnit_orbit orbit = orbit_within(step, x);
    double complex h = 0;
    for (int k = -LAST_K; k <= LAST_K; k++)
        for (int m = k > 0 ? 0 : 1; m <= LAST_M; m++)
            for (int n = k - LAST_N; n <= k + LAST_N; n++) {
                const voice one = made_up_voice((harmonic){m, k, n}, orbit);
                const double complex turn = cexp(-I * (m * Phi.phi + k * Phi.z + n * Phi.r));
                h += one.U * turn + conj(one.V * turn);
            }
    return h;
}

/* At every sample near the break, and at some elsewhere. The rms error must meet the accuracy's
   bar. One sample's may be twice that, and twice again in a piece's outer intervals. */
static void check_errors(const double complex *h, double bar) {
    double worst = 0, square = 0, power = 0, count = 0;
    for (size_t i = 0; i < SAMPLES; i += fabs((double)i * dt - step_time) < 100 * dt ? 1 : 47) {
        const double complex expected = closed_form((double)i * dt);
        const double error = cabs(h[i] - expected);
        worst = fmax(worst, error);
        square += error * error;
        power += creal(expected * conj(expected));
        count++;
    }
    assert_near(sqrt(square / power), 0, bar);
    assert_near(worst / sqrt(power / count), 0, 4 * bar);
}

static void each_accuracy_meets_the_closed_form(void **state) {
    (void)state;
    static double complex h[SAMPLES];
    const sample_sink sink = {(double *)h, (double *)h + 1, 2, 1, 1};
    const trajectory path = {.a = 0.5, .direction = 1, .steps = STEPS, .breaks = STEPS - 1};
    const double bars[] = {[KERRNIT_ACCURACY_DEFAULT] = 1e-3,
                           [KERRNIT_ACCURACY_LOOSE] = 1e-2,
                           [KERRNIT_ACCURACY_TIGHT] = 1e-4,
                           [KERRNIT_ACCURACY_DIRECT] = 3e-5};
    for (kerrnit_accuracy accuracy = 0; accuracy < COUNT(bars); accuracy++) {
        const kerrnit_waveform_parameters view = {.amplitudes = KERRNIT_EXACT, .threads = 1};
        kerrnit_error error;
        stop_poll never = {0};
        chorus voices;
        assert_ok(chorus_open(&path, &view, accuracy_of(accuracy)->density, &voices, &error),
                  error);
        assert_int_equal(voices.pieces, STEPS);
        synthesis *sum;
        const synthesis_plan plan = {&voices, NULL, dt, accuracy_of(accuracy)->samples, 1};
        assert_ok(synthesis_open(&plan, &sum, &error), error);
        assert_ok(accuracy == KERRNIT_ACCURACY_DIRECT
                      ? direct_sum((direct_request){&voices, dt, {0, SAMPLES, NULL, sink}, 0}, 1,
                                   &never, &error)
                      : synthesis_give(sum, (sample_range){0, SAMPLES, NULL, sink}, &never, &error),
                  error);
        check_errors(h, bars[accuracy]);
        synthesis_close(sum);
        chorus_close(&voices);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_accuracy_meets_the_closed_form)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
