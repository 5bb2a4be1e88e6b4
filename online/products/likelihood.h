/* A likelihood's data, and what its two ways of evaluation share. */
#ifndef KERRNIT_ONLINE_PRODUCTS_LIKELIHOOD_H
#define KERRNIT_ONLINE_PRODUCTS_LIKELIHOOD_H

#include "online/products/products.h"

struct kerrnit_likelihood {
    observation seen;
    float *pairs; /* the whitened samples of A and E */
    double d_d;
    double excess; /* of that over the noise's, if there is noise */
    spectra_store *store;
    kerrnit_error warning; /* about the data, or empty */
};

/* As kerrnit_likelihood_open, for data whose gaps are in order. They may hold NaN there. */
kerrnit_status likelihood_open(const kerrnit_lisa *lisa, const kerrnit_data *data, size_t gap_count,
                               const time_span *gaps, kerrnit_likelihood **likelihood,
                               kerrnit_error *error);

/* Opens the template, and finds its value. Close it after a failure too. */
kerrnit_status likelihood_of(const kerrnit_likelihood *self, const kerrnit_source *source,
                             const kerrnit_model *model, signal_template *h,
                             kerrnit_likelihood_value *value, kerrnit_source_outcome *outcome,
                             kerrnit_error *error);

#endif
