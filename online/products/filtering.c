#include "online/products/filtering.h"

#include <fftw3.h>

#include "common/math/fftw_lock.h"

/* In samples. The first bounds the memory where they are very fine. */
enum { WIDEST_MARGIN = 1 << 19, MARGINS_IN_A_STRETCH = 8 };

/* K is taken as 0 from this many times f_min. */
#define DRIFT_BAND 2.5

typedef struct {
    const observation *seen;
    const channel_stream *stream;
    double dt;
    size_t size, margin;
    double complex *values, *spare; /* the second is for the drift */
    double *weights;                /* the window, which also tapers the margins */
    fftw_plan forward, backward;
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
        self->values[i] = self->weights[i] > 0 ? self->weights[i] * self->values[i] : 0;
}

static double drift_filter(const stretch *self, size_t bin) {
    const double f = (double)bin / ((double)self->size * self->dt * self->seen->filter->foot);
    return f < DRIFT_BAND ? exp(-4 * f * f) : 0;
}

/* Applies K, times the size. */
static void smooth(const stretch *self, double complex *values) {
    fftw_execute_dft(self->forward, values, values);
    size_t bin = 1;
    for (double K; bin < self->size / 2 && (K = drift_filter(self, bin)) > 0; bin++) {
        values[bin] *= K;
        values[self->size - bin] *= K;
    }
    memset(values + bin, 0, (self->size + 1 - 2 * bin) * sizeof *values);
    fftw_execute_dft(self->backward, values, values);
}

/* From w x, this subtracts K(w x) w / K(w). Its transpose subtracts K(x w / K(w)) from x. */
static void remove_drift(const stretch *self, size_t length) {
    double complex *spare = self->spare, *x = self->values;
    double *w = self->weights;
    for (size_t i = 0; i < self->size; i++)
        spare[i] = i < length ? w[i] : 0;
    smooth(self, spare);
    const bool is_transposed = self->stream->is_transposed;
    for (size_t i = 0; i < length; i++) {
        const double ratio = w[i] > 0 ? w[i] / creal(spare[i]) : 0;
        spare[i] = is_transposed ? ratio * x[i] : x[i];
        w[i] = is_transposed ? w[i] : ratio;
    }
    memset(spare + length, 0, (self->size - length) * sizeof *spare);
    smooth(self, spare);
    for (size_t i = 0; i < length; i++)
        x[i] -= is_transposed ? spare[i] : w[i] * spare[i];
}

static void apply_filter(const stretch *self, bool lacks_drift) {
    const whitening *filter = self->seen->filter;
    const double unit = filter->unit / (double)self->size,
                 step = 1 / ((double)self->size * self->dt);
    fftw_execute(self->forward);
    self->values[0] = self->values[self->size / 2] = 0;
    for (size_t k = 1; k < self->size / 2; k++) {
        const double K = lacks_drift ? drift_filter(self, k) : 0;
        whiten_bins(filter, (double)k * step, K > 0 ? unit / (1 - K) : unit, &self->values[k],
                    &self->values[self->size - k]);
    }
    fftw_execute(self->backward);
}

static void whiten(const stretch *self, double start, size_t length) {
    const window *w = &self->seen->window;
    const bool has_ramp = !window_is_flat(w, start, start + (double)length * self->dt);
    taper_margins(self, length);
    if (self->stream->is_transposed) {
        apply_weights(self, length);
        apply_filter(self, has_ramp);
    }
    window_multiply(w, start, self->dt, length, self->weights);
    if (!self->stream->is_transposed)
        apply_weights(self, length);
    if (has_ramp)
        remove_drift(self, length);
    if (self->stream->is_transposed)
        apply_weights(self, length);
    else
        apply_filter(self, has_ramp);
}

static kerrnit_status filter_stretch(const stretch *self, size_t first, size_t count,
                                     kerrnit_error *error) {
    const observation *seen = self->seen;
    const channel_stream *stream = self->stream;
    const size_t length = count * stream->stride + 2 * self->margin;
    const size_t lead = stream->is_transposed ? 0 : seen->lead * stream->stride;
    const size_t samples = stream->is_transposed
                               ? seen->count
                               : (seen->samples - 1) * stream->stride / seen->stride + 1;
    const double origin = (double)(first * stream->stride) - (double)(lead + self->margin);
    const double from = fmax(origin, 0), to = fmin(origin + (double)length, (double)samples);
    memset(self->values, 0, self->size * sizeof *self->values);
    if (to > from)
        TRY(stream->read(stream->context, (size_t)from, (size_t)(to - from),
                         self->values + (size_t)(from - origin), error));
    whiten(self, observation_time(seen, first) - (double)self->margin * self->dt, length);
    double complex *wanted = self->values + self->margin;
    for (size_t i = 1; stream->stride > 1 && i < count; i++)
        wanted[i] = wanted[i * stream->stride];
    stream->take(stream->context, first, count, wanted);
    return KERRNIT_OK;
}

static kerrnit_status filter_stretches(const stretch *self, size_t first, size_t count,
                                       stop_poll *stop, kerrnit_error *error) {
    const size_t room = (self->size - 2 * self->margin) / self->stream->stride;
    for (size_t done = 0; done < count; done += room) {
        TRY(check_stop(stop, "the likelihood", error));
        TRY(filter_stretch(self, first + done, count - done < room ? count - done : room, error));
    }
    return KERRNIT_OK;
}

kerrnit_status filter_stream(const observation *seen, const channel_stream *stream, size_t first,
                             size_t count, stop_poll *stop, kerrnit_error *error) {
    const double dt = seen->spacing / (double)stream->stride;
    const size_t margin = (size_t)fmin(ceil(stream->margin / dt), WIDEST_MARGIN);
    const size_t whole = count * stream->stride + 2 * margin,
                 longest = MARGINS_IN_A_STRETCH * margin + stream->stride;
    stretch self = {seen, stream, dt, transform_size(whole < longest ? whole : longest),
                    .margin = margin};
    self.values = fftw_alloc_complex(self.size);
    self.spare = fftw_alloc_complex(self.size);
    self.weights = malloc(self.size * sizeof *self.weights);
    fftw_planner_lock();
    if (self.values && self.spare && self.weights) {
        const int size = (int)self.size;
        self.forward = fftw_plan_dft_1d(size, self.values, self.values, -1, FFTW_ESTIMATE);
        self.backward = fftw_plan_dft_1d(size, self.values, self.values, 1, FFTW_ESTIMATE);
    }
    fftw_planner_unlock();
    const kerrnit_status status = self.forward && self.backward
                                      ? filter_stretches(&self, first, count, stop, error)
                                      : out_of_memory(error);
    fftw_planner_lock();
    fftw_destroy_plan(self.forward);
    fftw_destroy_plan(self.backward);
    fftw_planner_unlock();
    fftw_free(self.values);
    fftw_free(self.spare);
    free(self.weights);
    return status;
}
