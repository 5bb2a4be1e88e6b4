/* An edge in time spreads a voice over frequencies where the noise is another. A segment's W_jk
   know nothing of that, so it is estimated here, for the bound on the error. */
#ifndef KERRNIT_ONLINE_INFERENCE_NEAR_LEAKS_H
#define KERRNIT_ONLINE_INFERENCE_NEAR_LEAKS_H

#include "online/inference/near.h"

/* Adds to each group's `weight` what an error leaks at the segment's own two ends. */
void leaks_of_cuts(const signal_template *h, near_segment *one);

/* Sets each group's `doubt` and `spill`, from the window's ramps and the fade in the segment. The
   groups must have their reference. */
void leaks_of_ends(const signal_template *h, near_segment *one);

#endif
