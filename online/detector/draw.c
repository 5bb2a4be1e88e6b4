/* Gaussian noise, drawn in frequency. */
#include <complex.h>
#include <fftw3.h>
#include <limits.h>

#include "common/math/fftw_lock.h"
#include "common/threads/stop_poll.h"
#include "online/detector/lisa.h"
#include "online/detector/noise.h"

/* SplitMix64, of Steele, Lea and Flood (2014). It jumps to any place in its sequence, so a bin's
   draw depends on nothing but the seed, the channel and the bin. */
static uint64_t random_bits(uint64_t start, uint64_t place) {
    uint64_t z = start + (place + 1) * 0x9e3779b97f4a7c15;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
}

static double random_fraction(uint64_t start, uint64_t place) {
    return ((double)(random_bits(start, place) >> 12) + 0.5) * 0x1p-52;
}

typedef struct {
    const kerrnit_lisa *lisa;
    uint64_t seed;
    size_t samples;
    double dt;
    double complex *spectrum;
    fftw_plan plan; /* from the spectrum to the samples, in place */
    stop_poll stop;
} noise_work;

/* Each bin has a mean square of S / (2 T), for the duration T. */
static kerrnit_status draw(noise_work *self, kerrnit_channel part, kerrnit_error *error) {
    const uint64_t start = random_bits(random_bits(self->seed, 0), part);
    const double duration = (double)self->samples * self->dt;
    self->spectrum[0] = 0;
    for (size_t k = 1; 2 * k <= self->samples; k++) {
        const double f = (double)k / duration;
        const noise_parts parts = noise_at(&self->lisa->noise, f);
        const double density = part == KERRNIT_CHANNEL_T ? parts.q_squared * parts.T
                                                         : lisa_noise_of_A(self->lisa, f, parts);
        const double size = sqrt(-log(random_fraction(start, 2 * k)) * density / (2 * duration));
        const double angle = 2 * M_PI * random_fraction(start, 2 * k + 1);
        self->spectrum[k] =
            size * (2 * k == self->samples ? M_SQRT2 * cos(angle) : cos(angle) + I * sin(angle));
        if (stop_latched_at(&self->stop, k))
            return interrupted("the noise", error);
    }
    fftw_execute(self->plan);
    return KERRNIT_OK;
}

static kerrnit_status add_part(noise_work *self, kerrnit_channel part, const kerrnit_series *series,
                               kerrnit_error *error) {
    const double *drawn = NULL;
    for (kerrnit_channel channel = 0; channel <= KERRNIT_CHANNEL_Z; channel++) {
        const double weight = channel_part(channel, part);
        if (!series->channel[channel] || weight == 0)
            continue;
        if (!drawn)
            TRY(draw(self, part, error));
        drawn = (const double *)self->spectrum;
        for (size_t i = 0; i < self->samples; i++)
            series->channel[channel][i] += weight * drawn[i];
    }
    return KERRNIT_OK;
}

kerrnit_status kerrnit_lisa_add_noise(const kerrnit_lisa *lisa, uint64_t seed, size_t samples,
                                      double dt, const kerrnit_series *series,
                                      bool (*should_stop)(void *context), void *context,
                                      kerrnit_error *error) {
    if (!(dt > 0 && isfinite(dt)))
        return bad_input(error, "dt = %g is out of range: need a positive number of seconds", dt);
    if (samples < 2 || samples > INT_MAX)
        return bad_input(error, "the noise would have %zu samples: need 2 to %d", samples, INT_MAX);
    TRY(check_series(series, samples, error));
    for (kerrnit_channel channel = 0; channel <= KERRNIT_CHANNEL_Z; channel++)
        if (series->channel[channel])
            TRY(lisa_check_noise(lisa, channel, error));
    noise_work self = {lisa,
                       seed,
                       samples,
                       dt,
                       fftw_alloc_complex(samples / 2 + 1),
                       .stop = {should_stop, context}};
    if (!self.spectrum)
        return out_of_memory(error);
    fftw_planner_lock();
    self.plan =
        fftw_plan_dft_c2r_1d((int)samples, self.spectrum, (double *)self.spectrum, FFTW_ESTIMATE);
    fftw_planner_unlock();
    kerrnit_status status = KERRNIT_OK;
    for (kerrnit_channel part = 0; status == KERRNIT_OK && part <= KERRNIT_CHANNEL_T; part++)
        status = add_part(&self, part, series, error);
    fftw_planner_lock();
    fftw_destroy_plan(self.plan);
    fftw_planner_unlock();
    fftw_free(self.spectrum);
    return status;
}
