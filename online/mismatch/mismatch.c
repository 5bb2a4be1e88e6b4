/* The mismatch of two sampled waveforms. Both are padded with zeros to their joint length, so that
   a shift in time never wraps around. */
#include <stdlib.h>

#include "online/detector/whitening.h"
#include "online/mismatch/correlation.h"
#include "online/mismatch/long_fft.h"
#include "online/mismatch/sampling.h"

enum { RAMP_PERIODS = 10 };

typedef struct {
    size_t size;
    double complex *spectra[2];
    double *coarse;
    long_fft transform;
    stop_poll *stop;
} workspace;

kerrnit_mismatch_options kerrnit_mismatch_defaults(void) {
    return (kerrnit_mismatch_options){.noise = KERRNIT_NOISE_FLAT, .time_unit = NAN};
}

/* The smallest even size of at least `least` whose only factors are 2, 3 and 5. */
static size_t fast_size(size_t least) {
    size_t best = 2 * least;
    for (size_t fives = 2; fives < best; fives *= 5)
        for (size_t threes = fives; threes < best; threes *= 3) {
            size_t size = threes;
            while (size < least)
                size *= 2;
            best = size < best ? size : best;
        }
    return best;
}

static double squared_modulus(double complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

/* A signal as it is transformed: over its largest value, so that no square overflows or vanishes,
   and tapered over `ramp` samples inside its first and last that are not 0. */
typedef struct {
    even_signal signal;
    double largest;
    size_t first, end;
    double ramp;
} scaled_signal;

static double complex sample_of(const even_signal *signal, size_t j) {
    const ptrdiff_t at = (ptrdiff_t)j * signal->stride;
    return signal->h_plus[at] + I * (signal->h_cross ? signal->h_cross[at] : 0);
}

static void read_padded(const void *context, size_t first, size_t count, double complex *samples) {
    const scaled_signal *self = context;
    for (size_t j = first; j < first + count; j++) {
        const double inside =
            fmin((double)j - (double)self->first + 1, (double)self->end - (double)j);
        *samples++ = inside > 0 ? sample_of(&self->signal, j) / self->largest *
                                      smooth_rise(inside, self->ramp)
                                : 0;
    }
}

static scaled_signal scaled_of(even_signal signal, stop_poll *stop) {
    scaled_signal self = {.signal = signal};
    for (size_t j = 0; j < signal.count && !stop_latched_at(stop, j); j++) {
        const double complex h = sample_of(&signal, j);
        self.first = self.largest > 0 ? self.first : j;
        self.largest = fmax(self.largest, fmax(fabs(creal(h)), fabs(cimag(h))));
        self.end = h != 0 ? j + 1 : self.end;
    }
    return self;
}

/* LISA's noise falls steeply with the frequency, so what leaks from an abrupt end can outweigh a
   slow signal. The ramp lasts some periods of the signal's rms frequency. */
static double ramp_for(const scaled_signal *self, stop_poll *stop) {
    double power = 0, change = 0;
    for (size_t j = self->first; j + 1 < self->end && !stop_latched_at(stop, j); j++) {
        const double complex h = sample_of(&self->signal, j) / self->largest;
        power += squared_modulus(h);
        change += squared_modulus(sample_of(&self->signal, j + 1) / self->largest - h);
    }
    return fmin(RAMP_PERIODS * 2 * M_PI * sqrt(power / change),
                ((double)self->end - (double)self->first) / 2);
}

/* Leaves the cross spectrum in spectra[0]. */
static kerrnit_status cross_signals(const workspace *work, const even_signal signals[2],
                                    kerrnit_mismatch_options options, kerrnit_error *error) {
    double complex *a = work->spectra[0], *b = work->spectra[1];
    scaled_signal scaled[2] = {scaled_of(signals[0], work->stop),
                               scaled_of(signals[1], work->stop)};
    if (options.noise != KERRNIT_NOISE_FLAT)
        scaled[0].ramp = scaled[1].ramp =
            fmin(ramp_for(&scaled[0], work->stop), ramp_for(&scaled[1], work->stop));
    for (int i = 0; i < 2; i++)
        long_fft_run(&work->transform, read_padded, &scaled[i], work->spectra[i], work->stop);
    const double df = 1 / ((double)work->size * signals[0].step * options.time_unit);
    long double norms[2] = {0};
    for (size_t bin = 0; bin < work->size && !stop_latched_at(work->stop, bin); bin++) {
        const double f = df * (double)(2 * bin < work->size ? bin : work->size - bin);
        const double weight = 1 / kerrnit_noise_density(options.noise, f);
        norms[0] += weight * squared_modulus(a[bin]);
        norms[1] += weight * squared_modulus(b[bin]);
        a[bin] *= weight * conj(b[bin]);
    }
    for (int i = 0; i < 2; i++)
        if (!(norms[i] > 0))
            return bad_input(error, "the %s waveform is zero throughout, so it has no mismatch",
                             i == 0 ? "first" : "second");
    const double scale = (double)(1 / sqrtl(norms[0] * norms[1]));
    for (size_t bin = 0; bin < work->size && !stop_latched_at(work->stop, bin); bin++)
        a[bin] *= scale;
    return KERRNIT_OK;
}

typedef struct {
    const workspace *work;
    bool positive;
} half_spectrum;

/* The forward transform of the conjugate has the modulus of the backward one. */
static void read_half(const void *context, size_t first, size_t count, double complex *samples) {
    const half_spectrum *self = context;
    for (size_t bin = first; bin < first + count; bin++) {
        const double share = positive_share(bin, self->work->size);
        *samples++ = (self->positive ? share : 1 - share) * conj(self->work->spectra[0][bin]);
    }
}

static void correlate_at_whole_lags(const workspace *work) {
    double complex *part = work->spectra[1];
    for (int positive = 0; positive < 2; positive++) {
        long_fft_run(&work->transform, read_half, &(half_spectrum){work, positive}, part,
                     work->stop);
        for (size_t j = 0; j < work->size && !stop_latched_at(work->stop, j); j++)
            work->coarse[j] += sqrt(squared_modulus(part[j]));
    }
}

static kerrnit_status compare(const workspace *work, const even_signal signals[2],
                              kerrnit_mismatch_options options, kerrnit_mismatch_result *result,
                              kerrnit_error *error) {
    TRY(cross_signals(work, signals, options, error));
    correlate_at_whole_lags(work);
    const cross_spectrum cross = {work->size, work->spectra[0], work->stop};
    const double lag = (signals[1].start - signals[0].start) / signals[0].step;
    const bool meet = lag < (double)signals[0].count && -lag < (double)signals[1].count;
    *result = (kerrnit_mismatch_result){
        .mismatch = fmax(0, 1 - correlation_peak(cross, work->coarse, meet ? lag : 0)),
        .mismatch_unshifted = meet ? fmax(0, 1 - correlation_at(cross, lag)) : 1,
        .samples_a = signals[0].count,
        .samples_b = signals[1].count};
    return KERRNIT_OK;
}

static kerrnit_status check_options(kerrnit_mismatch_options options, kerrnit_error *error) {
    if ((unsigned)options.noise > KERRNIT_NOISE_LISA_GALAXY)
        return bad_input(error, "noise = %d is unknown; it must be a kerrnit_noise",
                         (int)options.noise);
    if (options.noise != KERRNIT_NOISE_FLAT &&
        !(options.time_unit > 0 && isfinite(options.time_unit)))
        return bad_input(error,
                         "time_unit = %g, but LISA's noise needs the unit of t in seconds, which "
                         "must be above 0",
                         options.time_unit);
    return KERRNIT_OK;
}

static kerrnit_status find_mismatch(const kerrnit_signal given[2], kerrnit_mismatch_options options,
                                    stop_poll *stop, kerrnit_mismatch_result *result,
                                    kerrnit_error *error) {
    even_signal signals[2];
    TRY(sampling_find(given, signals, stop, error));
    if (options.common_span)
        TRY(sampling_keep_common_span(signals, error));

    const size_t size = fast_size(signals[0].count + signals[1].count);
    workspace work = {.size = size,
                      .spectra = {fftw_alloc_complex(size), fftw_alloc_complex(size)},
                      .coarse = calloc(size, sizeof(double)),
                      .stop = stop};
    const bool ready = work.spectra[0] && work.spectra[1] && work.coarse &&
                       long_fft_open(size, work.spectra[0], &work.transform);
    const kerrnit_status status =
        ready ? compare(&work, signals, options, result, error) : out_of_memory(error);
    long_fft_close(&work.transform);
    fftw_free(work.spectra[0]);
    fftw_free(work.spectra[1]);
    free(work.coarse);
    return status;
}

kerrnit_status kerrnit_mismatch(kerrnit_signal a, kerrnit_signal b,
                                kerrnit_mismatch_options options, kerrnit_mismatch_result *result,
                                kerrnit_error *error) {
    TRY(check_options(options, error));
    stop_poll stop = {.should_stop = options.should_stop, .context = options.context};
    const kerrnit_status status =
        find_mismatch((kerrnit_signal[]){a, b}, options, &stop, result, error);
    return stop.latched ? interrupted("the mismatch", error) : status;
}
