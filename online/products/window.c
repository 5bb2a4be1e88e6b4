#include "online/products/window.h"

#include "online/products/gauss.h"

#define LONGEST_SHORT_GAP 86400.0

kerrnit_status window_open(const kerrnit_lisa *lisa, double duration, size_t gap_count,
                           const time_span *gaps, window *self, kerrnit_error *error) {
    *self = (window){.live = malloc((gap_count + 1) * sizeof *self->live)};
    if (!self->live)
        return out_of_memory(error);
    const double ramp = lisa->parameters.ramp;
    double start = FIRST_LIVE;
    for (size_t i = 0; i <= gap_count; i++) {
        const time_span gap = i < gap_count ? gaps[i] : (time_span){duration, duration};
        const double stop = fmin(gap.start, duration);
        if (stop > start)
            self->live[self->count++] = (live_interval){start, stop, ramp, ramp};
        start = fmax(start, gap.stop);
    }
    return KERRNIT_OK;
}

void window_close(window *self) {
    free(self->live);
    *self = (window){0};
}

/* The number of the first interval that stops after t. */
static size_t interval_after(const window *self, double t) {
    size_t low = 0, high = self->count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (self->live[middle].stop > t)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

double window_at(const window *self, double t) {
    const size_t i = interval_after(self, t);
    if (i == self->count)
        return 0;
    const live_interval *live = &self->live[i];
    return smooth_rise(t - live->start, live->rise) * smooth_rise(live->stop - t, live->fall);
}

window_piece window_piece_from(const window *self, double t) {
    const size_t i = interval_after(self, t);
    if (i == self->count || t < self->live[i].start)
        return (window_piece){i == self->count ? INFINITY : self->live[i].start, INFINITY, false};
    const live_interval *live = &self->live[i];
    const double risen = live->start + live->rise, falling = live->stop - live->fall;
    const double stop = fmin(t < risen ? risen : INFINITY, t < falling ? falling : live->stop);
    const double ramp =
        fmin(t < risen ? live->rise : INFINITY, t < falling ? INFINITY : live->fall);
    return (window_piece){stop, fmin(ramp, isinf(ramp) ? ramp : live->stop - live->start), true};
}

void window_multiply(const window *self, double start, double step, size_t count, double *values) {
    for (size_t i = 0, stop; i < count; i = stop) {
        const window_piece piece = window_piece_from(self, start + (double)i * step);
        stop = (size_t)fmax(fmin(ceil((piece.stop - start) / step), (double)count), (double)i + 1);
        if (!piece.is_live)
            memset(values + i, 0, (stop - i) * sizeof *values);
        for (; isfinite(piece.ramp) && i < stop; i++)
            values[i] *= window_at(self, start + (double)i * step);
    }
}

bool window_is_flat(const window *self, double from, double to) {
    const window_piece piece = window_piece_from(self, from);
    return piece.is_live && isinf(piece.ramp) && piece.stop >= to;
}

time_span window_interval(const window *self, double t) {
    const size_t i = interval_after(self, t);
    return i < self->count ? (time_span){self->live[i].start, self->live[i].stop}
                           : (time_span){INFINITY, INFINITY};
}

static bool breaks_before(const window *self, size_t i) {
    return i == 0 || i == self->count ||
           self->live[i].start - self->live[i - 1].stop > LONGEST_SHORT_GAP;
}

time_span window_unbroken(const window *self, double t) {
    size_t first = interval_after(self, t), last = first;
    if (first == self->count)
        return (time_span){INFINITY, INFINITY};
    while (!breaks_before(self, first))
        first--;
    while (!breaks_before(self, last + 1))
        last++;
    return (time_span){self->live[first].start, self->live[last].stop};
}

double window_next_break(const window *self, double t) {
    const time_span span = window_unbroken(self, t);
    if (t < span.start)
        return span.start;
    const double risen = span.start + self->live->rise, falling = span.stop - self->live->fall;
    return fmin(t < risen ? risen : INFINITY, t < falling ? falling : span.stop);
}

double weighting_at(weighting self, double t) {
    const double w = window_at(self.data, t);
    return w * w * (self.share ? window_at(self.share, t) : 1);
}

window_piece weighting_piece_from(weighting self, double t) {
    const window_piece data = window_piece_from(self.data, t);
    const window_piece share = self.share ? window_piece_from(self.share, t) : data;
    return (window_piece){fmin(data.stop, share.stop), fmin(data.ramp, share.ramp),
                          data.is_live && share.is_live};
}

void weighting_moments(weighting self, double from, double to, double moments[3]) {
    moments[0] = moments[1] = moments[2] = 0;
    double stop = from;
    while (stop < to) {
        const double start = stop;
        const window_piece piece = weighting_piece_from(self, start);
        stop = fmin(fmin(piece.stop, start + piece.ramp / 4), to);
        for (int j = 0; piece.is_live && j < PANEL_POINTS; j++) {
            const double t = panel_time(start, stop, j), x = (2 * t - from - to) / (to - from);
            const double seconds =
                GAUSS_WEIGHTS[j] * (stop - start) * (isinf(piece.ramp) ? 1 : weighting_at(self, t));
            moments[0] += seconds;
            moments[1] += seconds * x;
            moments[2] += seconds * x * x;
        }
    }
}

double window_power(const window *self, double from, double to) {
    double moments[3];
    weighting_moments((weighting){self, NULL}, from, to, moments);
    return moments[0];
}

void kerrnit_lisa_window(const kerrnit_lisa *lisa, size_t samples, double dt, double *values) {
    const double ramp = lisa->parameters.ramp;
    live_interval all = {FIRST_LIVE, (double)(samples - 1) * dt, ramp, ramp};
    for (size_t i = 0; i < samples; i++)
        values[i] = window_at(&(window){1, &all}, (double)i * dt);
}
