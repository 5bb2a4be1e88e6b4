/* A template's whitened samples, made as the data's were: TDI in time, and then the filter. */
#ifndef KERRNIT_ONLINE_PRODUCTS_SAMPLES_H
#define KERRNIT_ONLINE_PRODUCTS_SAMPLES_H

#include "online/detector/listener.h"
#include "online/products/template.h"

/* It must stay where it was opened. */
typedef struct {
    signal_template *h;
    double margin; /* as in channel_stream */
    channel_sum sum;
} template_sampler;

/* Close it after a failure too. */
kerrnit_status sampler_open(signal_template *h, synthesis_precision precision,
                            template_sampler *self, kerrnit_error *error);
void sampler_close(template_sampler *self);

/* Takes whitened samples of A + iE, in order, but for a factor of the root of their spacing. */
typedef void (*sample_taker)(void *context, size_t first, size_t count,
                             const double complex *values);

kerrnit_status sampler_run(template_sampler *self, size_t first, size_t count, sample_taker take,
                           void *context, kerrnit_error *error);

typedef struct {
    double d_h, h_h;
} inner_products;

/* Adds the sampled stretches' share of the products. The data's pairs may be
 * NULL. */
kerrnit_status add_samples(signal_template *h, const float *pairs, inner_products *sums,
                           kerrnit_error *error);

#endif
