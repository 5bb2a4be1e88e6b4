/* Whether data can be this detector's. Their periodogram is compared with its noise in three bands,
   by quantiles, which hardly see a signal. */
#ifndef KERRNIT_ONLINE_PRODUCTS_PLAUSIBILITY_H
#define KERRNIT_ONLINE_PRODUCTS_PLAUSIBILITY_H

#include "online/products/observation.h"

/* Refuses data that cannot be, and gives a warning, or "", for those that are unlikely to be. Data
   without noise pass. */
kerrnit_status judge_data(const observation *seen, const kerrnit_data *data, kerrnit_error *warning,
                          kerrnit_error *error);

#endif
