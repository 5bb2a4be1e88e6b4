/* Gaussian noise. Blocks of it are drawn in frequency, and each fades into the next at constant
   power. So it is not periodic, and its cost and memory do not depend on the length's factors. */
#include <stdlib.h>

#include "common/math/fftw_lock.h"
#include "common/math/hot_kernel.h"
#include "common/threads/stop_poll.h"
#include "online/detector/lisa.h"

/* A block lasts this many periods of f_min, within limits in samples, and a fade this part of it.
   The density is then smoothed over a part of f_min. */
enum { BLOCK_PERIODS = 13, LEAST_BLOCK = 64, LARGEST_BLOCK = 1 << 22, FADES_IN_A_BLOCK = 8 };

/* SplitMix64, of Steele, Lea and Flood (2014). It jumps to any place in its sequence, so a bin's
   draw depends on nothing but the seed, the channel, the block and the bin. */
static inline uint64_t random_bits(uint64_t start, uint64_t place) {
    uint64_t z = start + (place + 1) * 0x9e3779b97f4a7c15;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
}

typedef struct {
    const kerrnit_lisa *lisa;
    const kerrnit_series *series;
    size_t samples;
    double dt;
    size_t size, fade; /* of a block, in samples */
    double *rms;       /* of each bin */
    double *rise;      /* of a fade */
    double complex *spectrum, *block;
    fftw_plan plan;
    stop_poll stop;
} noise_work;

/* Each bin is an independent complex normal deviate, by Box and Muller's method. The samples' real
   and imaginary parts are then two independent channels. */
HOT_KERNEL static void draw_spectrum(const noise_work *self, uint64_t start) {
    for (size_t bin = 0; bin < self->size; bin += FLOATS) {
        integers upper = {0};
        residues angle = {0};
        for (size_t lane = 0; lane < FLOATS; lane++) {
            const uint64_t bits = random_bits(start, bin + lane);
            upper[lane] = (int32_t)(bits >> 33);
            angle[lane] = (uint32_t)bits;
        }
        const floats uniform = (floats_from(upper) + 0.5f) * 0x1p-31f;
        const floats rough = floats_rough_log2(uniform); /* one step of Newton's makes it 3e-5 */
        const floats log = (float)M_LN2 * rough + uniform * floats_exp2(-rough) - 1;
        const complex_floats z = floats_polar(floats_sqrt(floats_abs(log)), residue_turns(angle));
        for (size_t lane = 0; lane < FLOATS; lane++)
            self->spectrum[bin + lane] = self->rms[bin + lane] * CMPLX(z.re[lane], z.im[lane]);
    }
}

/* Adds the block, whose fade in ends at the sample `first`, to each channel that holds some of it.
   It is A + iE, or T and a part that is not used. */
static void add_block(const noise_work *self, kerrnit_channel real_part, size_t first) {
    for (size_t i = 0; i < self->fade; i++) {
        self->block[i] *= self->rise[i];
        self->block[self->size - 1 - i] *= self->rise[i];
    }
    const size_t from = first > 0 ? first - self->fade : 0;
    const size_t end = first + self->size - self->fade;
    const size_t count = (end < self->samples ? end : self->samples) - from;
    const double complex *values = self->block + (first > 0 ? 0 : self->fade);
    for (kerrnit_channel channel = 0; channel <= KERRNIT_CHANNEL_Z; channel++) {
        const double of_real = channel_part(channel, real_part);
        const double of_imaginary =
            real_part == KERRNIT_CHANNEL_A ? channel_part(channel, KERRNIT_CHANNEL_E) : 0;
        double *sum = self->series->channel[channel];
        if (sum && (of_real != 0 || of_imaginary != 0))
            for (size_t i = 0; i < count; i++)
                sum[from + i] += of_real * creal(values[i]) + of_imaginary * cimag(values[i]);
    }
}

static kerrnit_status add_noise(noise_work *self, kerrnit_channel real_part, uint64_t seed,
                                kerrnit_error *error) {
    const double duration = (double)self->size * self->dt;
    for (size_t bin = 1; 2 * bin <= self->size && !stop_latched_at(&self->stop, bin); bin++) {
        const double f = (double)bin / duration;
        const noise_parts parts = noise_at(&self->lisa->noise, f);
        const double density = real_part == KERRNIT_CHANNEL_T
                                   ? parts.q_squared * parts.T
                                   : lisa_noise_of_A(self->lisa, f, parts);
        self->rms[bin] = self->rms[self->size - bin] = sqrt(density / duration);
    }
    const uint64_t start = random_bits(random_bits(seed, 0), real_part);
    for (size_t first = 0; first < self->samples + self->fade; first += self->size - self->fade) {
        if (stop_latched(&self->stop))
            return interrupted("the noise", error);
        draw_spectrum(self, random_bits(start, first));
        fftw_execute(self->plan);
        add_block(self, real_part, first);
    }
    return KERRNIT_OK;
}

static kerrnit_status add_channels(noise_work *self, uint64_t seed, kerrnit_error *error) {
    for (size_t i = 0; i < self->fade; i++) /* its square and its mirror image's add up to 1 */
        self->rise[i] = sin(M_PI_2 * smooth_rise((double)i + 0.5, (double)self->fade));
    if (series_needs(self->series, false))
        TRY(add_noise(self, KERRNIT_CHANNEL_A, seed, error));
    if (series_needs(self->series, true))
        TRY(add_noise(self, KERRNIT_CHANNEL_T, seed, error));
    return KERRNIT_OK;
}

kerrnit_status kerrnit_lisa_add_noise(const kerrnit_lisa *lisa, uint64_t seed, size_t samples,
                                      double dt, const kerrnit_series *series,
                                      bool (*should_stop)(void *context), void *context,
                                      kerrnit_error *error) {
    if (!(dt > 0 && isfinite(dt)))
        return bad_input(error, "dt = %g is out of range: need a positive number of seconds", dt);
    TRY(check_series(series, samples, error));
    for (kerrnit_channel channel = 0; channel <= KERRNIT_CHANNEL_Z; channel++)
        if (series->channel[channel])
            TRY(lisa_check_noise(lisa, channel, error));
    noise_work self = {lisa, series, samples, dt, LEAST_BLOCK, .stop = {should_stop, context}};
    const double long_enough = BLOCK_PERIODS / (lisa->parameters.f_min * dt);
    while (self.size < LARGEST_BLOCK &&
           (double)self.size < fmin(long_enough, 1.5 * (double)samples))
        self.size *= 2;
    self.fade = self.size / FADES_IN_A_BLOCK;
    self.rms = calloc(self.size + self.fade, sizeof *self.rms);
    self.spectrum = self.rms ? fftw_alloc_complex(2 * self.size) : NULL;
    if (self.spectrum) {
        self.rise = self.rms + self.size;
        self.block = self.spectrum + self.size;
        self.plan = fft_plan(self.size, 1, self.spectrum, self.block, FFTW_BACKWARD);
    }
    const kerrnit_status status =
        self.plan ? add_channels(&self, seed, error) : out_of_memory(error);
    fft_plan_free(self.plan);
    fftw_free(self.spectrum);
    free(self.rms);
    return status;
}
