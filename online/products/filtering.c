#include "online/products/filtering.h"

#include <fftw3.h>

#include "common/math/fftw_lock.h"

/* In samples. The first bounds the memory where they are very fine. */
enum { WIDEST_MARGIN = 1 << 19, MARGINS_IN_A_STRETCH = 8 };

typedef struct {
    const observation *seen;
    const channel_stream *stream;
    size_t size, margin;
    double complex *values;
    fftw_plan forward, backward;
} stretch;

/* The least 2^k or 3 2^k that holds so many. */
static size_t transform_size(size_t least) {
    size_t size = 4;
    while (size < least)
        size *= 2;
    return size / 4 * 3 >= least ? size / 4 * 3 : size;
}

static void apply_window(const stretch *self, size_t first, size_t count, double complex *values) {
    const double ramp = self->seen->lisa->parameters.ramp;
    for (size_t i = 0; i < count; i++) {
        const double t = (double)(first + i) * self->stream->dt;
        if (t < ramp || t > self->seen->duration - ramp)
            values[i] *= observation_window(self->seen, t);
    }
}

/* An abrupt edge would ring at the band's bottom, where the filter is largest. The polynomial is as
   smooth as sin^2, and cheaper. */
static void taper_margins(const stretch *self, size_t length) {
    const size_t taper = self->margin / 2;
    for (size_t i = 0; i < taper; i++) {
        const double x = (double)i / (double)taper, factor = x * x * (3 - 2 * x);
        self->values[i] *= factor;
        self->values[length - 1 - i] *= factor;
    }
}

static void apply_filter(const stretch *self) {
    const whitening *filter = self->seen->filter;
    const double unit = filter->unit / (double)self->size,
                 step = 1 / ((double)self->size * self->stream->dt);
    fftw_execute(self->forward);
    self->values[0] = self->values[self->size / 2] = 0;
    for (size_t k = 1; k < self->size / 2; k++) {
        const double F = unit * whitening_at(filter, (double)k * step);
        self->values[k] *= F;
        self->values[self->size - k] *= F;
    }
    fftw_execute(self->backward);
}

static kerrnit_status filter_stretch(const stretch *self, size_t first, size_t count,
                                     kerrnit_error *error) {
    const channel_stream *stream = self->stream;
    const size_t before = first < self->margin ? first : self->margin;
    const size_t rest = stream->samples - first - count,
                 after = rest < self->margin ? rest : self->margin;
    double complex *read = self->values + self->margin - before;
    memset(self->values, 0, self->size * sizeof *self->values);
    TRY(stream->read(stream->context, first - before, before + count + after, read, error));
    apply_window(self, first - before, before + count + after, read);
    taper_margins(self, count + 2 * self->margin);
    apply_filter(self);
    stream->take(stream->context, first, count, self->values + self->margin);
    return KERRNIT_OK;
}

static kerrnit_status filter_stretches(const stretch *self, size_t first, size_t count,
                                       stop_poll *stop, kerrnit_error *error) {
    const size_t room = self->size - 2 * self->margin;
    for (size_t done = 0; done < count; done += room) {
        TRY(check_stop(stop, "the likelihood", error));
        TRY(filter_stretch(self, first + done, count - done < room ? count - done : room, error));
    }
    return KERRNIT_OK;
}

kerrnit_status filter_stream(const observation *seen, const channel_stream *stream, size_t first,
                             size_t count, stop_poll *stop, kerrnit_error *error) {
    const size_t margin = (size_t)fmin(ceil(stream->margin / stream->dt), WIDEST_MARGIN);
    const size_t whole = count + 2 * margin, longest = MARGINS_IN_A_STRETCH * margin;
    stretch self = {seen, stream, transform_size(whole < longest ? whole : longest),
                    .margin = margin};
    self.values = fftw_alloc_complex(self.size);
    fftw_planner_lock();
    if (self.values) {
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
    return status;
}
