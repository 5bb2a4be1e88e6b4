/* The waves of one geodesic, as one observer sees them. All l of one (m, k, n) share the phase
   Phi = m Phi_phi + k Phi_z + n Phi_r, so they add up to a *voice*. Over the harmonics whose
   harmonic_sign is positive,

       h_plus - i h_cross = (mu / D) times the sum of U exp(-i Phi) + conj(V exp(-i Phi)),

   where U is the sum over l of A_lmn Y_lm, and V that of (-1)^l A_lmn conj(Y_l,-m). */
#ifndef KERRNIT_COMMON_VOICES_VOICES_H
#define KERRNIT_COMMON_VOICES_VOICES_H

#include <complex.h>

#include "common/threads/stop_poll.h"
#include "common/voices/harmonic_set.h"

typedef struct {
    double complex U, V;
} voice;

static inline double voice_power(voice self) {
    return creal(self.U) * creal(self.U) + cimag(self.U) * cimag(self.U) +
           creal(self.V) * creal(self.V) + cimag(self.V) * cimag(self.V);
}

static inline int least_l(int m) {
    return m > 2 ? m : m < -2 ? -m : 2;
}

/* Writes the factors of A_lmn in U and V, for `count` values of l from least_l(m), with m >= 0.
   They hold the view's direction, psi and choice of modes, but not its scale. False if all are 0.
 */
bool voice_factors(const kerrnit_waveform_parameters *view, int m, int count, voice *factors);

/* The sum of |Y_lm|^2 over some harmonics. */
double harmonics_power(double theta, size_t count, const kerrnit_mode *modes);

/* One geodesic's voices. All zeros is an empty one. */
typedef struct {
    harmonic_set harmonics; /* all others are 0 */
    voice *voices;          /* by their numbers in that */
    size_t capacity;
    double mode_error; /* roughly, of one (l, m) however weak, as the root of a sum over n */
} voice_spectrum;

/* Adds the row of a new (m, k), with `count` > 0 voices from `first`, and gives them to fill in.
   They are zeros, and stay in place until the next call. NULL if memory has run out. */
voice *spectrum_add_row(voice_spectrum *self, harmonic first, int count);
void spectrum_free(voice_spectrum *self);

static inline voice spectrum_voice(const voice_spectrum *self, harmonic index) {
    const size_t number = harmonic_set_find(&self->harmonics, index);
    return number == SIZE_MAX ? (voice){0} : self->voices[number];
}

/* Of |U|^2 + |V|^2 over a spectrum's voices: as it is, and times omega^2. */
typedef struct {
    double power, flux;
} node_totals;

node_totals spectrum_totals(const voice_spectrum *self, triple omega);

/* A voice's share of a spectrum, as in spectra_request, from its power. */
static inline double voice_share(node_totals totals, double power, double omega) {
    return totals.flux > 0 ? power * (1 / totals.power + omega * omega / totals.flux) : 0;
}

/* The angular frequency that has under a thousandth of the power above it. */
double spectrum_highest_frequency(const voice_spectrum *self, triple omega);

static inline voice weighted_voice(const voice_spectrum *spectra, size_t count,
                                   const double *weights, harmonic index) {
    voice sum = {0};
    for (size_t j = 0; j < count; j++) {
        const voice one = spectrum_voice(&spectra[j], index);
        sum.U += weights[j] * one.U;
        sum.V += weights[j] * one.V;
    }
    return sum;
}

/* Makes `all` the set of the harmonics that any of `count` spectra has. False if memory has run
   out. Free the set after a failure too. */
bool spectra_union(const voice_spectrum *spectra, size_t count, harmonic_set *all);

/* What a source of amplitudes is asked for: the spectra of geodesics along one run. */
typedef struct {
    size_t count;
    const kerrnit_orbit *orbits; /* all of one spin */
    const kerrnit_waveform_parameters *view;

    /* A voice may be left out if its share is under this. That is its part of the power of all
       modes, plus its part of the power weighted by omega^2. */
    double floor;

    int threads; /* at least 1; any number gives the same bits */
    stop_poll *stop;
} spectra_request;

#endif
