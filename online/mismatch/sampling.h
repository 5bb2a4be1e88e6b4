/* Finds the even grid of times on which two signals lie, or says why there is none. */
#ifndef KERRNIT_ONLINE_MISMATCH_SAMPLING_H
#define KERRNIT_ONLINE_MISMATCH_SAMPLING_H

#include "common/threads/stop_poll.h"

/* Samples in increasing time: the j-th is h_plus[j * stride], at start + j * step. */
typedef struct {
    size_t count;
    double start, step;
    ptrdiff_t stride;
    const double *h_plus, *h_cross;
} even_signal;

/* Once `stop` is latched, the result means nothing. */
kerrnit_status sampling_find(const kerrnit_signal signals[2], even_signal even[2], stop_poll *stop,
                             kerrnit_error *error);

/* Cuts both signals to the times that they share. */
kerrnit_status sampling_keep_common_span(even_signal even[2], kerrnit_error *error);

#endif
