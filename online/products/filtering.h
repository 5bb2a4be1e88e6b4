/* Whitens samples, by FFTs of overlapping stretches. Channels x become F w (x - drift) / (1 - K),
   with the drift and the K of drift.h. That is F x, away from the window's ramps. */
#ifndef KERRNIT_ONLINE_PRODUCTS_FILTERING_H
#define KERRNIT_ONLINE_PRODUCTS_FILTERING_H

#include <complex.h>

#include "common/threads/stop_poll.h"
#include "online/products/observation.h"

/* A + iE at the data's times. */
typedef struct {
    double margin; /* how many seconds to read on each side of those that are wanted */

    /* Applies the transpose, to whitened samples by their own numbers. The sum of the result times
       any x is that of those samples times the whitened x. */
    bool is_transposed;

    void *context;
    kerrnit_status (*read)(void *context, size_t first, size_t count, double complex *values,
                           kerrnit_error *error);

    /* Takes whitened samples in order, but for a factor of the root of their spacing. */
    void (*take)(void *context, size_t first, size_t count, const double complex *values);
} channel_stream;

/* Passes the whitened samples first ... first + count - 1 to the stream's `take`. */
kerrnit_status filter_stream(const observation *seen, const channel_stream *stream, size_t first,
                             size_t count, stop_poll *stop, kerrnit_error *error);

#endif
