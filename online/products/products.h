/* <d|h> and <h|h> of a template. */
#ifndef KERRNIT_ONLINE_PRODUCTS_PRODUCTS_H
#define KERRNIT_ONLINE_PRODUCTS_PRODUCTS_H

#include "online/products/samples.h"
#include "online/products/spectra.h"

/* Without a store and its pairs, <d|h> is 0. */
kerrnit_status template_products(signal_template *h, spectra_store *store, const float *pairs,
                                 inner_products *sums, kerrnit_error *error);

#endif
