/* The whitening filter, applied to samples by FFTs of overlapping stretches. */
#ifndef KERRNIT_ONLINE_PRODUCTS_FILTERING_H
#define KERRNIT_ONLINE_PRODUCTS_FILTERING_H

#include <complex.h>

#include "common/threads/stop_poll.h"
#include "online/products/observation.h"

/* A + iE at t = 0, dt, 2 dt, ..., and 0 outside `samples`. */
typedef struct {
    size_t samples;
    double dt;
    double margin; /* how many seconds to read on each side of those that are wanted */

    void *context;
    kerrnit_status (*read)(void *context, size_t first, size_t count, double complex *values,
                           kerrnit_error *error);

    /* Takes them, in order, once they are windowed and filtered, in units of 1 / sqrt(s). */
    void (*take)(void *context, size_t first, size_t count, const double complex *values);
} channel_stream;

/* Passes the samples first ... first + count - 1 to the stream's `take`. */
kerrnit_status filter_stream(const observation *seen, const channel_stream *stream, size_t first,
                             size_t count, stop_poll *stop, kerrnit_error *error);

#endif
