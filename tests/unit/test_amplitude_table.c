/* The shipped amplitude table, on orbits that are not its nodes. The validation has many more. */
#include <gsl/gsl_integration.h>
#include <pthread.h>
#include <stdlib.h>

#include "common/geodesic/equatorial.h"
#include "online/amplitudes/amplitude_table.h"
#include "online/voices/exact_spectra.h"
#include "tests/support/check.h"

static const kerrnit_waveform_parameters edge_on = {.theta = M_PI_2, .phi = 0.3, .psi = 0.2};

static int open_table(void **table) {
    return (int)kerrnit_amplitude_table_open(NULL, (kerrnit_amplitude_table **)table, NULL);
}

static int close_table(void **table) {
    kerrnit_amplitude_table_close(*table);
    return 0;
}

static kerrnit_orbit orbit_at(double a, double y, double e) {
    return orbit_at_y((kerrnit_orbit){.a = a, .e = e, .x = 1}, y);
}

/* With a NULL table, it is solved. */
static voice_spectrum spectrum_of(const kerrnit_amplitude_table *table, kerrnit_orbit orbit,
                                  const kerrnit_waveform_parameters *view, double floor) {
    stop_poll never = {0};
    const spectra_request request = {1, &orbit, view, floor, 1, &never};
    voice_spectrum spectrum = {0};
    kerrnit_error error;
    assert_ok(table ? amplitude_table_spectra(table, &request, &spectrum, &error)
                    : exact_spectra(&request, &spectrum, &error),
              error);
    return spectrum;
}

static kerrnit_geodesic geodesic_of(kerrnit_orbit orbit) {
    kerrnit_geodesic geodesic;
    kerrnit_error error;
    assert_ok(kerrnit_geodesic_solve(orbit, &geodesic, &error), error);
    return geodesic;
}

static double frequency_of(harmonic index, const kerrnit_geodesic *geodesic) {
    return index.m * geodesic->omega_phi + index.n * geodesic->omega_r;
}

typedef double weighting(double omega);

static double flat(double omega) {
    (void)omega;
    return 1;
}

static double as_flux(double omega) {
    return omega * omega;
}

/* For M = 1e7. The heavier the source, the more LISA favours its weak, high harmonics. */
static double as_lisa(double omega) {
    return 1 / kerrnit_noise_density(KERRNIT_NOISE_LISA, omega / (2 * M_PI * 49.25));
}

/* The weighted sum over the voices of |one - other|^2. */
static double distance(const voice_spectrum *one, const voice_spectrum *other, kerrnit_orbit orbit,
                       weighting *weight) {
    const kerrnit_geodesic geodesic = geodesic_of(orbit);
    double sum = 0;
    for (int side = 0; side < 2; side++) {
        const voice_spectrum *own = side ? other : one, *its = side ? one : other;
        for (harmonic_cursor at = cursor_over(&own->harmonics); next_harmonic(&at);) {
            const voice first = own->voices[at.number], second = spectrum_voice(its, at.index);
            if (side == 0 || voice_power(second) == 0)
                sum += voice_power((voice){first.U - second.U, first.V - second.V}) *
                       weight(frequency_of(at.index, &geodesic));
        }
    }
    return sum;
}

static double power_of(const voice_spectrum *spectrum, kerrnit_orbit orbit, weighting *weight) {
    const kerrnit_geodesic geodesic = geodesic_of(orbit);
    double sum = 0;
    for (harmonic_cursor at = cursor_over(&spectrum->harmonics); next_harmonic(&at);)
        sum += voice_power(spectrum->voices[at.number]) * weight(frequency_of(at.index, &geodesic));
    return sum;
}

static double mismatch(const voice_spectrum *found, const voice_spectrum *exact,
                       kerrnit_orbit orbit, weighting *weight) {
    return distance(found, exact, orbit, weight) / power_of(exact, orbit, weight) / 2;
}

/* The last orbit is where the hole rings. */
static void it_agrees_with_the_solver(void **table) {
    const double places[][3] = {{0.3, 0.07, 0.4},  {0.99, 0.4, 0.3},  {-0.99, 0.998, 0.2},
                                {0.5, 0.8, 0.45},  {0.9, 0.99, 0.15}, {0.63, 0.6, 0.53},
                                {0.99, 0.9, 0.1},  {0.915, 0.5, 0.6}, {0.915, 0.55, 0.82},
                                {0.93, 0.85, 0.55}};
    for (size_t i = 0; i < COUNT(places); i++) {
        const kerrnit_orbit orbit = orbit_at(places[i][0], places[i][1], places[i][2]);
        voice_spectrum found = spectrum_of(*table, orbit, &edge_on, 1e-12);
        voice_spectrum exact = spectrum_of(NULL, orbit, &edge_on, 1e-11);
        assert_near(mismatch(&found, &exact, orbit, flat), 0, 1e-6);
        assert_near(mismatch(&found, &exact, orbit, as_flux), 0,
                    i + 1 < COUNT(places) ? 1e-6 : 1e-5);
        assert_near(mismatch(&found, &exact, orbit, as_lisa), 0, 1e-5);
        spectrum_free(&found);
        spectrum_free(&exact);
    }
}

/* Gauss's rule integrates over the sky. */
static void it_gives_back_the_fluxes(void **table) {
    const kerrnit_orbit orbit = {0.9, 7.1, 0.48, 1};
    const kerrnit_geodesic geodesic = geodesic_of(orbit);
    enum { ANGLES = 24 };
    gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(ANGLES);
    double Edot = 0, Ldot = 0;
    for (size_t i = 0; i < ANGLES; i++) {
        double cos_theta, weight;
        gsl_integration_glfixed_point(-1, 1, i, &cos_theta, &weight, rule);
        const kerrnit_waveform_parameters view = {.theta = acos(cos_theta)};
        voice_spectrum found = spectrum_of(*table, orbit, &view, 1e-10);
        for (harmonic_cursor at = cursor_over(&found.harmonics); next_harmonic(&at);) {
            const double omega = frequency_of(at.index, &geodesic);
            const double power = weight * voice_power(found.voices[at.number]) / 8;
            Edot += omega * omega * power;
            Ldot += at.index.m * omega * power;
        }
        spectrum_free(&found);
    }
    gsl_integration_glfixed_table_free(rule);
    kerrnit_fluxes fluxes;
    kerrnit_error error;
    assert_ok(kerrnit_fluxes_solve(orbit, NULL, &fluxes, &error), error);
    assert_close(Edot, fluxes.Edot_inf, 5e-5);
    assert_close(Ldot, fluxes.Ldot_inf, 5e-5);
}

/* Peters and Mathews, Phys. Rev. 131, 435, give the power of each harmonic of a Kepler orbit. */
static double kepler_power(int multiple, double e) {
    const double n = multiple, J0 = jn(multiple, n * e);
    const double below = jn(multiple - 1, n * e), above = jn(multiple + 1, n * e);
    const double two_below = jn(multiple - 2, n * e), two_above = jn(multiple + 2, n * e);
    const double even = two_below - 2 * e * below + 2 / n * J0 + 2 * e * above - two_above;
    const double odd = two_below - 2 * J0 + two_above;
    return pow(n, 4) / 32 * (even * even + (1 - e * e) * odd * odd + 4 / (3 * n * n) * J0 * J0);
}

/* A harmonic's flux, over that of the Kepler orbit with the same p and e. */
static double over_kepler(const kerrnit_amplitude_table *table, kerrnit_orbit orbit, int multiple) {
    const double axis = orbit.p / (1 - orbit.e * orbit.e);
    double power = 0;
    for (int m = 0; m <= 2; m += 2) {
        const kerrnit_mode mode = {2, m};
        const kerrnit_waveform_parameters view = {.theta = 1, .modes = &mode, .mode_count = 1};
        voice factor;
        voice_factors(&view, m, 1, &factor);
        voice_spectrum found = spectrum_of(table, orbit, &view, 1e-12);
        for (int sign = -1; sign <= 1; sign += 2)
            power += pow(
                cabs(spectrum_voice(&found, (harmonic){m, 0, sign * multiple - m}).U / factor.U),
                2);
        spectrum_free(&found);
    }
    const double flux = multiple * multiple * power / (8 * M_PI * pow(axis, 3));
    return flux / (6.4 * pow(axis, -5) * kepler_power(multiple, orbit.e));
}

/* The first correction goes as 1/p, and two orbits extrapolate it away. */
static void it_tends_to_the_quadrupole_formula(void **table) {
    const kerrnit_orbit far = orbit_at(-0.5, 0.05, 0.6), near = orbit_at(-0.5, 0.05 * M_SQRT2, 0.6);
    for (int multiple = 2; multiple <= 12; multiple += 5)
        assert_near(2 * over_kepler(*table, far, multiple) - over_kepler(*table, near, multiple), 1,
                    1e-3);
}

static void a_circular_orbit_has_one_voice_for_each_m(void **table) {
    const double places[][2] = {{-0.7, 0.1}, {0, 0.5}, {0.9, 0.998}, {0.99, 0.95}};
    for (size_t i = 0; i < COUNT(places); i++) {
        voice_spectrum found =
            spectrum_of(*table, orbit_at(places[i][0], places[i][1], 0), &edge_on, 1e-21);
        assert_true(found.harmonics.count > 3);
        int m = 1;
        for (harmonic_cursor at = cursor_over(&found.harmonics); next_harmonic(&at); m++)
            assert_true(at.index.m == m && at.index.k == 0 && at.index.n == 0);
        spectrum_free(&found);
    }
}

static void a_floor_leaves_out_only_what_is_under_it(void **table) {
    const kerrnit_orbit orbits[] = {orbit_at(0.99, 0.998, 0), orbit_at(0.99, 0.998, 0.5),
                                    orbit_at(0.6, 0.9, 0.8), orbit_at(-0.9, 0.1, 0.9)};
    const double floor = 1e-6;
    for (const kerrnit_orbit *orbit = orbits; orbit < orbits + COUNT(orbits); orbit++) {
        voice_spectrum all = spectrum_of(*table, *orbit, &edge_on, 0);
        voice_spectrum few = spectrum_of(*table, *orbit, &edge_on, floor);
        const kerrnit_geodesic geodesic = geodesic_of(*orbit);
        const double power = power_of(&all, *orbit, flat), flux = power_of(&all, *orbit, as_flux);
        for (harmonic_cursor at = cursor_over(&all.harmonics); next_harmonic(&at);) {
            const double omega = frequency_of(at.index, &geodesic);
            const voice whole = all.voices[at.number], kept = spectrum_voice(&few, at.index);
            const double lost = voice_power((voice){whole.U - kept.U, whole.V - kept.V});
            assert_near(lost * (1 / power + omega * omega / flux), 0, floor);
        }
        assert_true(4 * few.harmonics.count < 3 * all.harmonics.count);
        spectrum_free(&all);
        spectrum_free(&few);
    }
}

/* Without the fades, a wave would jump by about 1e-4 at these faces. */
static void no_face_of_a_piece_shows(void **table) {
    const double step = 1e-7,
                 faces[][4] = {{0, 0.12, 0.7, 0.3}, {0, 0.14, 0.7, 0.3}, {0, 0.91, 0.9, 0.4},
                               {0, 0.92, 0.9, 0.4}, {1, 0.9, 0.49, 0.4}, {1, 0.9, 0.51, 0.4},
                               {2, 0.9, 0.9, 0.52}, {2, 0.9, 0.9, 0.54}};
    for (size_t i = 0; i < COUNT(faces); i++) {
        voice_spectrum sides[2];
        kerrnit_orbit orbit;
        for (int side = 0; side < 2; side++) {
            double place[3] = {faces[i][1], faces[i][2], faces[i][3]};
            place[(int)faces[i][0]] += side ? 2 * step : -2 * step;
            orbit = orbit_at(place[0], place[1], place[2]);
            sides[side] = spectrum_of(*table, orbit, &edge_on, 0);
        }
        assert_near(sqrt(2 * mismatch(&sides[0], &sides[1], orbit, flat)), 0, 1e-5);
        spectrum_free(&sides[0]);
        spectrum_free(&sides[1]);
    }
}

enum { RUN_ORBITS = 43, CALLERS = 3 };

typedef struct {
    const kerrnit_amplitude_table *table;
    int threads;
    voice_spectrum spectra[RUN_ORBITS];
    kerrnit_status status;
} caller;

static void *look_up_run(void *argument) {
    caller *self = argument;
    kerrnit_orbit orbits[RUN_ORBITS];
    for (int i = 0; i < RUN_ORBITS; i++)
        orbits[i] = orbit_at(0.4, 0.15 + 0.02 * i, 0.6 - 0.01 * i);
    const spectra_request request = {RUN_ORBITS, orbits, &edge_on, 1e-9, self->threads, NULL};
    self->status = amplitude_table_spectra(self->table, &request, self->spectra, NULL);
    return NULL;
}

static void threads_share_a_table_while_it_loads_and_give_the_same_bits(void **state) {
    (void)state;
    void *table;
    assert_int_equal(open_table(&table), KERRNIT_OK);
    caller callers[CALLERS];
    pthread_t threads[CALLERS];
    for (int i = 0; i < CALLERS; i++) {
        callers[i] = (caller){.table = table, .threads = 1 + i * i};
        assert_int_equal(pthread_create(&threads[i], NULL, look_up_run, &callers[i]), 0);
    }
    for (int i = 0; i < CALLERS; i++)
        pthread_join(threads[i], NULL);
    for (int i = CALLERS - 1; i >= 0; i--) {
        assert_int_equal(callers[i].status, KERRNIT_OK);
        for (int orbit = 0; orbit < RUN_ORBITS; orbit++) {
            voice_spectrum *found = &callers[i].spectra[orbit], *alone = &callers->spectra[orbit];
            assert_true(found->harmonics.count > 50 &&
                        found->harmonics.count == alone->harmonics.count);
            assert_memory_equal(found->voices, alone->voices,
                                found->harmonics.count * sizeof(voice));
            spectrum_free(found);
        }
    }
    close_table(&table);
}

static void an_orbit_outside_is_refused_with_the_range(void **table) {
    const struct {
        kerrnit_orbit orbit;
        const char *words;
    } cases[] = {{orbit_at(0.995, 0.5, 0.3), "a from -0.99 to 0.99"},
                 {orbit_at(0, 0.5, 0.91), "e from 0 to 0.9 at this spin"},
                 {orbit_at(0, 0.95, 0.85), "e from 0 to 0.81 at this p/p_sep"},
                 {orbit_at(0, 0.04, 0), "p from 6.02407 to 2400"},
                 {{0, 5, 0.3, 1}, "not a stable bound orbit"},
                 {{0, NAN, 0.3, 1}, "not a stable bound orbit"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        const kerrnit_orbit orbit = cases[i].orbit;
        const spectra_request request = {1, &orbit, &edge_on, 1e-9, 1, NULL};
        voice_spectrum spectrum = {0};
        kerrnit_error error;
        assert_bad_input(amplitude_table_spectra(*table, &request, &spectrum, &error), error,
                         cases[i].words);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_agrees_with_the_solver),
        cmocka_unit_test(it_gives_back_the_fluxes),
        cmocka_unit_test(it_tends_to_the_quadrupole_formula),
        cmocka_unit_test(a_circular_orbit_has_one_voice_for_each_m),
        cmocka_unit_test(a_floor_leaves_out_only_what_is_under_it),
        cmocka_unit_test(no_face_of_a_piece_shows),
        cmocka_unit_test(threads_share_a_table_while_it_loads_and_give_the_same_bits),
        cmocka_unit_test(an_orbit_outside_is_refused_with_the_range)};
    return cmocka_run_group_tests(tests, open_table, close_table);
}
