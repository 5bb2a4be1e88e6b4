/* An abrupt end of the data or of a source spreads each voice over many frequencies, where the
   noise is another. So around it the derivatives are made as samples, and filtered as data are. */
#ifndef KERRNIT_ONLINE_INFERENCE_EDGE_H
#define KERRNIT_ONLINE_INFERENCE_EDGE_H

#include "online/inference/gradient.h"
#include "online/products/gauss.h"
#include "online/products/observation.h"

/* It must stay where it was opened. */
typedef struct {
    observation seen;
    size_t parameters;
    time_span wanted;
    time_span summed; /* which has margins for the filter and the differences */

    size_t first, count; /* of the samples that are read */
    parameter_row (
        *row)[2]; /* the derivatives of A and E at each, before gradient.h's differences */
} sampled_edge;

/* About the times whose voices are needed. */
time_span edge_reach(const heard_source *run, const observation *whole, time_span wanted);

/* For voices up to the frequency `top`, in Hz. Close it after a failure too. */
kerrnit_status edge_open(const heard_source *run, const observation *whole, time_span wanted,
                         double top, size_t parameters, sampled_edge *self, kerrnit_error *error);
void edge_close(sampled_edge *self);

/* Sums the gradient's voices in a panel, with the slopes at its points. False if memory has run
   out. */
bool edge_add_panel(sampled_edge *self, voice_gradient *gradient, time_span panel,
                    const slow_slopes slopes[PANEL_POINTS]);

/* Whitens the samples, and adds what the voices' share leaves of each. */
kerrnit_status edge_finish(sampled_edge *self, const window *share, information *sum,
                           stop_poll *stop, kerrnit_error *error);

#endif
