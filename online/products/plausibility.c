#include "online/products/plausibility.h"

#include <float.h>
#include <gsl/gsl_statistics_double.h>
#include <stdio.h>

#include "common/math/fftw_lock.h"

#define SEGMENT_SECONDS 1e5
enum { BANDS = 3, MOST_SEGMENTS = 12, LONGEST_SEGMENT = 1 << 20 };

/* In Hz. The galaxy lies between the first two, and the notches above the last. Noise may be
   between `least` and `most` times the detector's. */
static const struct {
    double foot, top, least, most;
} BAND[BANDS] = {{2e-4, 5e-4, 0, 10}, {5e-3, 1e-2, 0.5, 2}, {0.012, 0.024, 0.5, 2}};

/* Levels over the detector's noise. Hz give 8e28, or 1e18 without noise, and a strain gives 7e9. */
#define LEVEL_TO_REFUSE 1e6
#define LEAST_OF_HZ 1e15
#define MOST_OF_HZ 1e33

/* Data have no noise if all bands are under the first, or one is under the second. */
#define QUIET_LEVEL 0.01
#define SILENT_LEVEL 1e-4

/* In noise the ninth decile is 8 times the first quartile. A signal's lines spread far wider. */
#define WIDEST_SPREAD 24.0

/* The noise of A and E has no coherence, that of X and Y about -0.4, and a signal up to 1. */
#define MOST_COHERENCE 0.2
#define COHERENCE_OF_X_AND_Y (-0.4)

/* A likely cause gives each band's level to this factor. */
#define WORST_FIT 1.7

typedef struct {
    size_t first, bins;       /* in one segment */
    size_t count;             /* in all */
    double *ratios[2];        /* of the periodogram to the noise, in A and E */
    double complex coherence; /* the mean direction of A conj(E) */
    double level[2];
    bool is_noise;
} band_survey;

static double density(const kerrnit_lisa *lisa, int generation, double f) {
    noise_model model = lisa->noise;
    model.generation = generation;
    const noise_parts parts = noise_at(&model, f);
    return lisa_noise_of_A(lisa, f, parts) + NOTCH_WIDTH * NOTCH_WIDTH * parts.floor;
}

/* The values are the transform of A + iE, under a Hann window. */
static void add_bins(const observation *seen, const double complex *values, size_t size,
                     band_survey *band) {
    const double seconds = (double)size * seen->spacing;
    for (size_t k = band->first; k < band->first + band->bins; k++, band->count++) {
        const double complex A = values[k] + conj(values[size - k]),
                             E = -I * (values[k] - conj(values[size - k]));
        const double noise = density(seen->lisa, seen->lisa->noise.generation, (double)k / seconds);
        const double factor = 4.0 / 3 * seen->spacing / ((double)size * noise);
        band->ratios[0][band->count] = factor * creal(A * conj(A));
        band->ratios[1][band->count] = factor * creal(E * conj(E));
        band->coherence += A * conj(E) / (cabs(A * conj(E)) + DBL_MIN);
    }
}

static void add_segments(const observation *seen, const kerrnit_data *data, size_t size,
                         double complex *values, fftw_plan plan, band_survey bands[BANDS]) {
    const size_t step = size > data->samples / MOST_SEGMENTS ? size : data->samples / MOST_SEGMENTS;
    for (size_t first = 0, used = 0; used < MOST_SEGMENTS && first < data->samples;) {
        const time_span live = window_interval(&seen->window, (double)first * data->dt);
        const double start = fmax((double)first, ceil(live.start / data->dt));
        if (!((start + (double)size - 1) * data->dt < live.stop)) {
            first = (size_t)fmin(live.stop / data->dt + 1, (double)data->samples);
            continue;
        }
        first = (size_t)start;
        for (size_t i = 0; i < size; i++)
            values[i] = CMPLX(data->A[first + i], data->E[first + i]) *
                        smooth_rise((double)(i < size / 2 ? i : size - i), (double)size / 2);
        fftw_execute(plan);
        for (int i = 0; i < BANDS; i++)
            add_bins(seen, values, size, &bands[i]);
        first += step;
        used++;
    }
}

static void find_levels(band_survey *band) {
    band->is_noise = band->count > 0;
    band->coherence /= fmax((double)band->count, 1);
    for (int channel = 0; band->count > 0 && channel < 2; channel++) {
        double *ratios = band->ratios[channel];
        const size_t count = band->count;
        band->level[channel] = gsl_stats_select(ratios, 1, count, count / 2) / M_LN2;
        band->is_noise &= gsl_stats_select(ratios, 1, count, 9 * count / 10) <
                          WIDEST_SPREAD * gsl_stats_select(ratios, 1, count, count / 4);
    }
}

static kerrnit_status survey(const observation *seen, const kerrnit_data *data, size_t size,
                             band_survey bands[BANDS], kerrnit_error *error) {
    const double seconds = (double)size * data->dt;
    size_t ratios = 0;
    for (int i = 0; i < BANDS; i++) {
        const double first = ceil(fmax(BAND[i].foot, seen->filter->foot) * seconds + 1),
                     past = fmin(BAND[i].top, 0.8 * seen->filter->top) * seconds;
        bands[i] = (band_survey){(size_t)first, .bins = (size_t)fmax(past - first, 0)};
        ratios += bands[i].bins * 2 * MOST_SEGMENTS;
    }
    double complex *values = fftw_alloc_complex(size + ratios / 2);
    fftw_plan plan = fft_plan(size, 1, values, values, FFTW_FORWARD);
    if (plan) {
        double *next = (double *)(values + size);
        for (int i = 0; i < 2 * BANDS; next += bands[i++ / 2].bins * MOST_SEGMENTS)
            bands[i / 2].ratios[i % 2] = next;
        add_segments(seen, data, size, values, plan, bands);
        for (int i = 0; i < BANDS; i++)
            find_levels(&bands[i]);
    }
    fft_plan_free(plan);
    fftw_free(values);
    return plan ? KERRNIT_OK : out_of_memory(error);
}

/* The worst factor between the levels, and those of data with that generation and spacing. */
static double misfit(const observation *seen, const band_survey bands[BANDS], double seconds,
                     int generation, double dt) {
    enum { POINTS = 8 };
    const double stretch = dt / seen->spacing;
    double worst = 0;
    for (const band_survey *band = bands; band < bands + BANDS; band++) {
        double expected = 0;
        for (int i = 0; band->count > 0 && i < POINTS; i++) {
            const double f =
                ((double)band->first + (double)band->bins * (i + 0.5) / POINTS) / seconds;
            expected += log(density(seen->lisa, generation, f / stretch) / stretch /
                            density(seen->lisa, seen->lisa->noise.generation, f));
        }
        /* The lowest band has few bins, and perhaps another galaxy. */
        for (int channel = 0; band->count > 0 && channel < 2; channel++)
            worst = fmax(worst, fabs(log(band->level[channel]) - expected / POINTS) /
                                    (band == bands ? 3 : 1));
    }
    return exp(worst);
}

static void name_cause(const observation *seen, const band_survey bands[BANDS], double seconds,
                       char *cause, size_t size) {
    static const double digits[] = {1, 1.5, 2, 2.5, 4, 5};
    const int own = seen->lisa->noise.generation;
    double best = WORST_FIT;
    (void)snprintf(cause, size, "check dt, the generation and the channels, or give their noise");
    if (misfit(seen, bands, seconds, 3 - own, seen->spacing) < best) {
        (void)snprintf(cause, size, "they look like TDI of generation %d", 3 - own);
        return;
    }
    for (int power = -1; power <= 1; power++)
        for (size_t i = 0; i < sizeof digits / sizeof *digits; i++) {
            const double dt = digits[i] * pow(10, power),
                         fit = misfit(seen, bands, seconds, own, dt);
            if (fit < best && dt != seen->spacing)
                (void)snprintf(cause, size, "they look like samples that are %g s apart", dt);
            best = fmin(best, fit);
        }
}

static void warn_of_noise(const observation *seen, const band_survey bands[BANDS], double seconds,
                          kerrnit_error *warning) {
    for (int i = 0; i < 2 * BANDS; i++) {
        const band_survey *band = &bands[i / 2];
        const double level = band->level[i % 2];
        const double scatter = 2 / sqrt((double)band->count), leeway = exp(3 * scatter);
        if (!band->is_noise || cabs(band->coherence) > MOST_COHERENCE + scatter ||
            (level * leeway >= BAND[i / 2].least && level <= BAND[i / 2].most * leeway))
            continue;
        char cause[100];
        name_cause(seen, bands, seconds, cause, sizeof cause);
        error_write(warning,
                    "with dt = %g s, the noise in %c from %g to %g mHz is %.2g times the "
                    "detector's: %s",
                    seen->spacing, "AE"[i % 2], 1e3 * BAND[i / 2].foot, 1e3 * BAND[i / 2].top,
                    level, cause);
        return;
    }
    const band_survey *middle = &bands[1];
    if (middle->is_noise && cabs(middle->coherence - COHERENCE_OF_X_AND_Y) < MOST_COHERENCE &&
        cabs(middle->coherence) > 4 / sqrt((double)middle->count))
        error_write(warning, "the two channels' noise is correlated, as that of X and Y is: they "
                             "must be A and E");
}

kerrnit_status judge_data(const observation *seen, const kerrnit_data *data, kerrnit_error *warning,
                          kerrnit_error *error) {
    double longest = 0, least = INFINITY, most = 0;
    for (size_t i = 0; i < seen->window.count; i++)
        longest = fmax(longest, seen->window.live[i].stop - seen->window.live[i].start);
    size_t size = LONGEST_SEGMENT;
    while (size > 2 && (double)(size + 1) * data->dt > fmin(longest, SEGMENT_SECONDS))
        size /= 2;
    band_survey bands[BANDS];
    TRY(survey(seen, data, size, bands, error));
    for (const band_survey *band = bands; band < bands + BANDS; band++)
        if (band->count > 0) {
            least = fmin(least, fmax(band->level[0], band->level[1]));
            most = fmax(most, fmax(band->level[0], band->level[1]));
        }
    if (most > LEVEL_TO_REFUSE)
        return bad_input(error,
                         "the data are %.2g times LISA's noise in power, and must be TDI in "
                         "fractional frequency: %s",
                         most,
                         most > LEAST_OF_HZ && most < MOST_OF_HZ
                             ? "if they are in Hz, divide them by the laser's frequency"
                             : "they may be a strain, or whitened, or in other units");
    if (most > QUIET_LEVEL && least > SILENT_LEVEL)
        warn_of_noise(seen, bands, (double)size * data->dt, warning);
    return KERRNIT_OK;
}
