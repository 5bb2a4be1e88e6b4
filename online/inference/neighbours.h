/* The sources next to one, from which its derivatives follow. A waveform holds rounding and
   discrete choices, so only the slow functions of a run are differenced: its phases and its voices'
   amplitudes. Runs are compared at the same *fraction* of their lengths, where they stay alike up
   to the plunge. So the steps can be long enough to outweigh the rounding. */
#ifndef KERRNIT_ONLINE_INFERENCE_NEIGHBOURS_H
#define KERRNIT_ONLINE_INFERENCE_NEIGHBOURS_H

#include "online/detector/heard.h"

enum { NEIGHBOURS = 2 };

/* The derivative of X is the sum of weight[i] (X of neighbour i, less X of the centre). */
typedef struct {
    kerrnit_parameter parameter;
    int count; /* 0 if of_log_scale and of_Phi say it all */
    heard_source neighbour[NEIGHBOURS];
    double weight[NEIGHBOURS];
    double of_log_scale; /* derivatives that are known exactly */
    triple of_Phi;
} difference;

/* It must stay where it was opened. */
typedef struct {
    heard_source centre;
    size_t count;
    difference along[KERRNIT_PARAMETERS];
} neighbourhood;

/* The outcome may be NULL. Close it after a failure too. */
kerrnit_status neighbourhood_open(const kerrnit_lisa *lisa, const kerrnit_source *source,
                                  const kerrnit_model *model, double duration, size_t count,
                                  const kerrnit_parameter *parameters, neighbourhood *self,
                                  kerrnit_source_outcome *outcome, kerrnit_error *error);
void neighbourhood_close(neighbourhood *self);

#endif
