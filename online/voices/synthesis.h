/* Sums a chorus at evenly spaced times, by one FFT for each block of samples: see chirp.h. The
   blocks depend only on the run and the spacing, so any range of samples, on any number of threads,
   has the same bits. */
#ifndef KERRNIT_ONLINE_VOICES_SYNTHESIS_H
#define KERRNIT_ONLINE_VOICES_SYNTHESIS_H

#include "online/voices/block_fit.h"

/* One thread uses it at a time. What the plan points to must outlive it. */
typedef struct synthesis synthesis;

kerrnit_status synthesis_open(const synthesis_plan *plan, synthesis **opened, kerrnit_error *error);
void synthesis_close(synthesis *self);

/* Samples whose source time is outside the run are 0. Uneven ones are summed voice by voice. */
kerrnit_status synthesis_give(synthesis *self, sample_range range, stop_poll *stop,
                              kerrnit_error *error);

#endif
