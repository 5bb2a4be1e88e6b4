#include "common/averaging/spectra.h"

#include <fftw3.h>

#include "common/math/fftw_lock.h"
#include "common/osculating/equatorial_forcing.h"

/* A spectrum takes three signals in a row: its value and two derivatives. */
enum { F_P = 0, F_E = 3, S_T = 6, S_PHI = 9, E_F_R = 12, SIGNALS };
enum { SIZES = 12, LARGEST = 2048, PADDING = 8 };
static const int sizes[SIZES] = {16, 32, 48, 64, 96, 128, 192, 256, 384, 512, 1024, LARGEST};

/* What the last harmonics may be, relative to the largest. The averages err by about its square. */
static const double tail_wanted = 1e-6, tail_allowed = 1e-5;

typedef struct {
    fftw_plan plan;
    double cos_q[LARGEST], sin_q[LARGEST];
} sampling;

struct spectral_analyser {
    double samples[SIGNALS * LARGEST];
    double re[SIGNALS * (LARGEST / 2 + PADDING)], im[SIGNALS * (LARGEST / 2 + PADDING)];
    const kerrnit_force *force;
    void *workspace;
    sampling *samplings[SIZES];
};

kerrnit_status spectral_analyser_create(const kerrnit_force *force, spectral_analyser **analyser,
                                        kerrnit_error *error) {
    spectral_analyser *self = aligned_alloc(64, (sizeof *self / 64 + 1) * 64);
    void *workspace = force_workspace(force);
    if (!self || !workspace) {
        free(self);
        free(workspace);
        return out_of_memory(error);
    }
    self->force = force;
    self->workspace = workspace;
    memset((void *)self->samplings, 0, sizeof self->samplings);
    *analyser = self;
    return KERRNIT_OK;
}

void spectral_analyser_destroy(spectral_analyser *analyser) {
    if (!analyser)
        return;
    fftw_planner_lock();
    for (int size = 0; size < SIZES; size++)
        if (analyser->samplings[size]) {
            fftw_destroy_plan(analyser->samplings[size]->plan);
            free(analyser->samplings[size]);
        }
    fftw_planner_unlock();
    free(analyser->workspace);
    free(analyser);
}

const kerrnit_force *spectral_analyser_force(const spectral_analyser *analyser) {
    return analyser->force;
}

/* FFTW_ESTIMATE times nothing, so every rank and every run gets the same plan and the same bits. */
static sampling *sampling_create(spectral_analyser *self, int count) {
    sampling *made = malloc(sizeof *made);
    if (!made)
        return NULL;
    for (int j = 0; j < count; j++) {
        made->cos_q[j] = cos(2 * M_PI * j / count);
        made->sin_q[j] = sin(2 * M_PI * j / count);
    }
    fftw_planner_lock();
    made->plan = fftw_plan_guru_split_dft_r2c(1, &(fftw_iodim){count, 1, 1}, 1,
                                              &(fftw_iodim){SIGNALS, count, count / 2 + PADDING},
                                              self->samples, self->re, self->im, FFTW_ESTIMATE);
    fftw_planner_unlock();
    if (made->plan)
        return made;
    free(made);
    return NULL;
}

static void store_dual(double *signal, size_t count, const dual_lanes *value) {
    lanes_store(signal, value->v);
    lanes_store(signal + count, value->dp);
    lanes_store(signal + 2 * count, value->de);
}

/* Returns alpha. */
HOT_KERNEL static double sample_orbit(spectral_analyser *self, const equatorial_forcing *forcing,
                                      const sampling *grid, size_t count) {
    lanes shifted_time = {0}, time = {0};
    for (size_t j = 0; j < count; j += LANES) {
        equatorial_points points;
        points.cos_q = lanes_load(grid->cos_q + j);
        points.sin_q = lanes_load(grid->sin_q + j);
        forcing_terms terms;
        equatorial_forcing_sample(forcing, &points, &terms);
        store_dual(self->samples + F_P * count + j, count, &terms.F_p);
        store_dual(self->samples + F_E * count + j, count, &terms.F_e);
        store_dual(self->samples + S_T * count + j, count, &points.s_t);
        store_dual(self->samples + S_PHI * count + j, count, &points.s_phi);
        lanes_store(self->samples + E_F_R * count + j, terms.e_f_r);
        time += points.s_t.v;
        if (self->force->methods->time_shift) {
            lanes alpha;
            self->force->methods->time_shift(self->force, forcing->orbit, &points, &alpha);
            shifted_time += alpha * points.s_t.v;
        }
    }
    return lanes_sum(shifted_time) / lanes_sum(time);
}

static harmonics harmonics_of(const spectral_analyser *self, int signal, int count) {
    const size_t offset = (size_t)signal * (size_t)(count / 2 + PADDING);
    return (harmonics){self->re + offset, self->im + offset};
}

static spectrum spectrum_of(const spectral_analyser *self, int signal, int count) {
    return (spectrum){harmonics_of(self, signal, count), harmonics_of(self, signal + 1, count),
                      harmonics_of(self, signal + 2, count)};
}

static double power(harmonics A, int n) {
    return A.re[n] * A.re[n] + A.im[n] * A.im[n];
}

/* Whether the last two harmonics are below `tail` of the first two. False for NaN. */
static bool has_converged(const forcing_spectra *spectra, double p, double tail) {
    const int last = spectra->count - 1;
    const harmonics F_p = spectra->F_p.v, F_e = spectra->F_e.v, s_t = spectra->s_t.v;
    const double force_head =
        power(F_p, 0) + power(F_p, 1) + p * p * (power(F_e, 0) + power(F_e, 1));
    const double force_tail =
        power(F_p, last) + power(F_p, last - 1) + p * p * (power(F_e, last) + power(F_e, last - 1));
    return force_tail <= tail * tail * force_head &&
           power(s_t, last) <= tail * tail * power(s_t, 0);
}

kerrnit_status spectral_analyser_run(spectral_analyser *analyser, equatorial_orbit *orbit,
                                     forcing_spectra *spectra, kerrnit_error *error) {
    orbit->needs_force_derivatives = true;
    equatorial_forcing forcing;
    equatorial_forcing_prepare(&forcing, analyser->force, orbit, analyser->workspace);
    const double expected = 2 * (16 / equatorial_harmonic_decay(orbit) + 3);
    for (int size = 0; size < SIZES; size++) {
        const int count = sizes[size];
        if (count < expected && count < LARGEST)
            continue;
        if (!analyser->samplings[size])
            analyser->samplings[size] = sampling_create(analyser, count);
        if (!analyser->samplings[size])
            return out_of_memory(error);
        *spectra = (forcing_spectra){
            .count = count / 2,
            .norm = 1.0 / count,
            .F_p = spectrum_of(analyser, F_P, count),
            .F_e = spectrum_of(analyser, F_E, count),
            .s_t = spectrum_of(analyser, S_T, count),
            .s_phi = spectrum_of(analyser, S_PHI, count),
            .e_f_r = harmonics_of(analyser, E_F_R, count),
            .alpha = sample_orbit(analyser, &forcing, analyser->samplings[size], (size_t)count)};
        fftw_execute(analyser->samplings[size]->plan);
        if (!isfinite(spectra->F_p.v.re[0] + spectra->F_p.dp.re[0] + spectra->F_p.de.re[0]))
            return failure(error, "the force is not finite at p = %.15g, e = %.15g", orbit->p.v,
                           orbit->e.v);
        if (has_converged(spectra, orbit->p.v, count < LARGEST ? tail_wanted : tail_allowed))
            return KERRNIT_OK;
    }
    return failure(error,
                   "the force's harmonics at p = %.15g, e = %.15g have not fallen to %g "
                   "after %d samples in q_r",
                   orbit->p.v, orbit->e.v, tail_allowed, LARGEST);
}
