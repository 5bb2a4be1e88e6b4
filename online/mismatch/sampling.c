#include "online/mismatch/sampling.h"

#include <math.h>

/* How far a time may lie from the grid, in steps: enough for times that were rounded in print. */
static const double ROUNDING_LIMIT = 1e-3;

static kerrnit_status check_values(kerrnit_signal signal, stop_poll *stop, kerrnit_error *error) {
    if (signal.count < 3 || signal.count > KERRNIT_SIGNAL_LIMIT)
        return bad_input(error, "it has %zu samples; a mismatch takes from 3 to %d", signal.count,
                         KERRNIT_SIGNAL_LIMIT);
    if (!signal.t || !signal.h_plus)
        return bad_input(error, "its t and h_plus must not be NULL");
    for (size_t j = 0; j < signal.count && !stop_latched_at(stop, j); j++)
        if (!isfinite(signal.t[j]) || !isfinite(signal.h_plus[j]) ||
            (signal.h_cross && !isfinite(signal.h_cross[j])))
            return bad_input(error, "its sample %zu is not a finite number", j + 1);
    return KERRNIT_OK;
}

static kerrnit_status refuse_uneven(kerrnit_signal signal, kerrnit_error *error) {
    const double *t = signal.t;
    size_t odd = 1;
    for (size_t j = 2; j < signal.count; j++) {
        if (fabs(t[j] - t[j - 1] - (t[1] - t[0])) > fabs(t[odd] - t[odd - 1] - (t[1] - t[0])))
            odd = j;
        if (fabs(t[odd] - t[odd - 1] - (t[1] - t[0])) > ROUNDING_LIMIT * fabs(t[1] - t[0]))
            break;
    }
    return bad_input(
        error,
        "its sampling is uneven: the first step is %.10g, but the step after t = %.10g "
        "is %.10g; a mismatch needs equal, non-zero steps",
        t[1] - t[0], t[odd - 1], t[odd] - t[odd - 1]);
}

/* `jitter` becomes at least the largest distance of a time from the grid. */
static kerrnit_status find_grid(kerrnit_signal signal, even_signal *even, double *jitter,
                                stop_poll *stop, kerrnit_error *error) {
    TRY(check_values(signal, stop, error));
    const double *t = signal.t;
    const size_t last = signal.count - 1;
    const double step = (t[last - 1] - t[0]) / (double)(last - 1);
    for (size_t j = 0; j < last && !stop_latched_at(stop, j); j++) {
        const double distance = fabs(t[j] - t[0] - (double)j * step);
        if (!(distance < ROUNDING_LIMIT * fabs(step)))
            return refuse_uneven(signal, error);
        *jitter = fmax(*jitter, distance);
    }
    /* A run's last row is at its end, which is usually short of a whole step. */
    const double last_step = (t[last] - t[last - 1]) / step;
    if (!(last_step >= 0 && last_step < 1 + 2 * ROUNDING_LIMIT))
        return refuse_uneven(signal, error);
    const size_t count = last_step > 1 - 2 * ROUNDING_LIMIT ? last + 1 : last;
    const size_t earliest = step > 0 ? 0 : count - 1;
    *even = (even_signal){.count = count,
                          .start = t[0] + (double)earliest * step,
                          .step = fabs(step),
                          .stride = step > 0 ? 1 : -1,
                          .h_plus = signal.h_plus + earliest,
                          .h_cross = signal.h_cross ? signal.h_cross + earliest : NULL};
    return KERRNIT_OK;
}

kerrnit_status sampling_find(const kerrnit_signal signals[2], even_signal even[2], stop_poll *stop,
                             kerrnit_error *error) {
    double jitter = 0;
    TRY_IN(find_grid(signals[0], &even[0], &jitter, stop, error), error, "the first waveform");
    TRY_IN(find_grid(signals[1], &even[1], &jitter, stop, error), error, "the second waveform");
    const double shorter = fmin((double)even[0].count, (double)even[1].count);
    const double drift = fabs(even[0].step - even[1].step) * shorter;
    if (drift > 1e-6 * even[0].step + 4 * jitter)
        return bad_input(error,
                         "the sampling differs: the first waveform has the step dt = %.15g, and "
                         "the second %.15g; make both with the same dt",
                         even[0].step, even[1].step);
    return KERRNIT_OK;
}

static double last_time(const even_signal *signal) {
    return signal->start + (double)(signal->count - 1) * signal->step;
}

kerrnit_status sampling_keep_common_span(even_signal even[2], kerrnit_error *error) {
    const double start = fmax(even[0].start, even[1].start);
    const double end = fmin(last_time(&even[0]), last_time(&even[1]));
    if (end - start < 2 * even[0].step)
        return bad_input(error,
                         "the waveforms have no span in common: t runs from %g to %g in the first, "
                         "and from %g to %g in the second",
                         even[0].start, last_time(&even[0]), even[1].start, last_time(&even[1]));
    for (even_signal *signal = even; signal < even + 2; signal++) {
        const ptrdiff_t skipped = lround((start - signal->start) / signal->step);
        signal->count -= (size_t)(skipped + lround((last_time(signal) - end) / signal->step));
        signal->start += (double)skipped * signal->step;
        signal->h_plus += skipped * signal->stride;
        if (signal->h_cross)
            signal->h_cross += skipped * signal->stride;
    }
    return KERRNIT_OK;
}
