/* What the band's edges cost a source. */
#ifndef KERRNIT_ONLINE_PRODUCTS_BAND_H
#define KERRNIT_ONLINE_PRODUCTS_BAND_H

#include "online/detector/heard.h"

/* Warns if f_min, or the widest band's top, costs 1% of the SNR. The outcome may be NULL. */
void heard_warn_of_band(const heard_source *run, kerrnit_source_outcome *outcome);

#endif
