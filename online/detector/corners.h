/* The fade's second derivative jumps at its start and at its end. Within the delays of TDI from
   such a *corner*, a voice's response continues the wrong side of it. At low frequencies TDI is a
   third derivative, so the error is a short pulse. That is loud, since the noise is least there. */
#ifndef KERRNIT_ONLINE_DETECTOR_CORNERS_H
#define KERRNIT_ONLINE_DETECTOR_CORNERS_H

#include "online/detector/heard.h"
#include "online/voices/synthesis.h"

/* Samples of X, Y and Z, in units of the source's scale. */
typedef struct {
    size_t first, count;
    double (*XYZ)[3];
} corner_samples;

/* All zeros is none. */
typedef struct {
    corner_samples start; /* what the voices' sum lacks there */
    corner_samples end; /* the channels themselves, since a run cannot be continued past its end */
} fade_corners;

/* The plan is that of the samples, but must give the strain. Free them after a failure too. */
kerrnit_status corners_find(const heard_source *heard, const synthesis_plan *plan,
                            fade_corners *self, kerrnit_error *error);
void corners_free(fade_corners *self);

/* Mends the samples from `first` on, which the sink holds: those of A + iE, or of T. */
void corners_mend(const fade_corners *self, kerrnit_channel real_part, size_t first, size_t count,
                  sample_sink sink);

#endif
