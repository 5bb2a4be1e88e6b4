#include "online/products/filtering.h"

#include "common/math/fftw_lock.h"
#include "online/products/drift.h"

/* In samples. The first bounds the memory where they are very fine. */
enum { WIDEST_MARGIN = 1 << 19, MARGINS_IN_A_STRETCH = 8 };

typedef struct {
    const observation *seen;
    const channel_stream *stream;
    size_t size, margin;
    double complex *values;
    double *weights;       /* the window, which also tapers the margins */
    whitening_row *filter; /* at each bin under the Nyquist frequency */
    fftw_plan plan;
} stretch;

/* The least 2^k or 3 2^k that holds so many. */
static size_t transform_size(size_t least) {
    size_t size = 4;
    while (size < least)
        size *= 2;
    return size / 4 * 3 >= least ? size / 4 * 3 : size;
}

/* An abrupt edge would ring at the band's bottom, where the filter is largest. The polynomial is as
   smooth as sin^2, and cheaper. */
static void taper_margins(const stretch *self, size_t length) {
    const size_t taper = self->margin / 2;
    double *w = self->weights;
    for (size_t i = taper; i < length - taper; i++)
        w[i] = 1;
    for (size_t i = 0; i < taper; i++) {
        const double x = (double)i / (double)taper;
        w[i] = w[length - 1 - i] = x * x * (3 - 2 * x);
    }
}

static void apply_weights(const stretch *self, size_t length) {
    for (size_t i = 0; i < length; i++)
        self->values[i] *= self->weights[i];
}

/* With the bins of f and -f exchanged, the same transform goes back. */
static void apply_filter(const stretch *self, bool lacks_drift) {
    const whitening *filter = self->seen->filter;
    const double unit = filter->unit / (double)self->size,
                 step = 1 / ((double)self->size * self->seen->spacing);
    double complex *bins = self->values;
    fftw_execute(self->plan);
    bins[0] = bins[self->size / 2] = 0;
    for (size_t k = 1; k < self->size / 2; k++) {
        const double K = lacks_drift ? drift_filter((double)k * step / filter->foot) : 0;
        double complex plus = bins[k], minus = bins[self->size - k];
        whiten_bins(self->filter[k], K > 0 ? unit / (1 - K) : unit, &plus, &minus);
        bins[k] = minus;
        bins[self->size - k] = plus;
    }
    fftw_execute(self->plan);
}

/* False if memory has run out. */
static bool whiten(const stretch *self, double start, size_t length) {
    const window *w = &self->seen->window;
    const bool has_ramp = !window_is_flat(w, start, start + (double)length * self->seen->spacing),
               is_transposed = self->stream->is_transposed;
    taper_margins(self, length);
    if (is_transposed) {
        apply_weights(self, length);
        apply_filter(self, has_ramp);
    }
    window_multiply(w, start, self->seen->spacing, length, self->weights);
    if (has_ramp && !remove_drift(length, self->seen->spacing * self->seen->filter->foot,
                                  self->weights, is_transposed, self->values))
        return false;
    apply_weights(self, length);
    if (!is_transposed)
        apply_filter(self, has_ramp);
    return true;
}

static kerrnit_status filter_stretch(const stretch *self, size_t first, size_t count,
                                     kerrnit_error *error) {
    const observation *seen = self->seen;
    const channel_stream *stream = self->stream;
    const size_t length = count + 2 * self->margin;
    const size_t lead = stream->is_transposed ? 0 : seen->lead;
    const size_t samples = stream->is_transposed ? seen->count : seen->samples;
    const double origin = (double)first - (double)(lead + self->margin);
    const double from = fmax(origin, 0), to = fmin(origin + (double)length, (double)samples);
    memset(self->values, 0, self->size * sizeof *self->values);
    if (to > from)
        TRY(stream->read(stream->context, (size_t)from, (size_t)(to - from),
                         self->values + (size_t)(from - origin), error));
    if (!whiten(self, observation_time(seen, first) - (double)self->margin * self->seen->spacing,
                length))
        return out_of_memory(error);
    stream->take(stream->context, first, count, self->values + self->margin);
    return KERRNIT_OK;
}

static kerrnit_status filter_stretches(const stretch *self, size_t first, size_t count,
                                       stop_poll *stop, kerrnit_error *error) {
    const size_t room = self->size - 2 * self->margin;
    const double step = 1 / ((double)self->size * self->seen->spacing);
    for (size_t k = 1; k < self->size / 2; k++)
        self->filter[k] = whitening_row_at(self->seen->filter, (double)k * step);
    for (size_t done = 0; done < count; done += room) {
        TRY(check_stop(stop, "the likelihood", error));
        TRY(filter_stretch(self, first + done, count - done < room ? count - done : room, error));
    }
    return KERRNIT_OK;
}

kerrnit_status filter_stream(const observation *seen, const channel_stream *stream, size_t first,
                             size_t count, stop_poll *stop, kerrnit_error *error) {
    const size_t margin = (size_t)fmin(ceil(stream->margin / seen->spacing), WIDEST_MARGIN);
    const size_t whole = count + 2 * margin, longest = MARGINS_IN_A_STRETCH * margin;
    stretch self = {seen, stream, transform_size(whole < longest ? whole : longest),
                    .margin = margin};
    self.values = fftw_alloc_complex(self.size);
    self.weights = malloc(self.size * sizeof *self.weights);
    self.filter = malloc(self.size / 2 * sizeof *self.filter);
    self.plan = fft_plan(self.size, 1, self.values, self.values, FFTW_FORWARD);
    const kerrnit_status status = self.plan && self.weights && self.filter
                                      ? filter_stretches(&self, first, count, stop, error)
                                      : out_of_memory(error);
    fft_plan_free(self.plan);
    fftw_free(self.values);
    free(self.weights);
    free(self.filter);
    return status;
}
