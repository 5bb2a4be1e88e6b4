/* Sums every voice of a chorus at each sample, in doubles. It shares nothing else with the
   synthesis, and so is its test. */
#ifndef KERRNIT_ONLINE_VOICES_DIRECT_SUM_H
#define KERRNIT_ONLINE_VOICES_DIRECT_SUM_H

#include "online/voices/chorus.h"
#include "online/voices/sink.h"

typedef struct {
    const chorus *voices;
    double step; /* even sample i is at t = i step */
    sample_range range;

    /* If not 0, each span of this many even samples is summed at a few points, and interpolated.
       That is quicker for waves that are far slower than the sampling, and leaves no seams. */
    size_t span;
} direct_request;

/* The longest such span, and at least 1. */
size_t seamless_span(const chorus *voices, double step);

kerrnit_status direct_sum(direct_request request, int threads, stop_poll *stop,
                          kerrnit_error *error);

#endif
