/* The sources next to one, from which its derivatives follow. A waveform holds rounding and
   discrete choices, so only a few *slow variables* are differenced, which all voices share. Runs
   are compared at the same fraction of their lengths, where they stay alike up to the plunge. So
   the steps can be long enough to outweigh the rounding. */
#ifndef KERRNIT_ONLINE_INFERENCE_NEIGHBOURS_H
#define KERRNIT_ONLINE_INFERENCE_NEIGHBOURS_H

#include "online/inference/track.h"

enum {
    SLOW_PHI_PHI, /* the three phases */
    SLOW_PHI_Z,
    SLOW_PHI_R,
    SLOW_F_PHI, /* their frequencies, in Hz */
    SLOW_F_Z,
    SLOW_F_R,
    SLOW_LOG_GAIN, /* of the scale times the fade */
    SLOW_PSI,
    SLOW_THETA,
    SLOW_A,
    SLOW_U,
    SLOW_E,
    SLOW_QS, /* as the antenna's pattern has them */
    SLOW_PHIS,
    SLOW_VARIABLES
};

/* The derivative of each slow variable along each parameter, at a fixed time of the detector. */
typedef struct {
    double of[SLOW_VARIABLES][KERRNIT_PARAMETERS];
} slow_slopes;

enum { NEIGHBOURS = 5 };

/* The derivative of X is the sum of weight[i] (X of neighbour i, less X of the centre). With
   `doubt` for the weights, that sum is the derivative's error. */
typedef struct {
    kerrnit_parameter parameter;
    int count; /* 0 if the derivative is known exactly */
    source_track neighbour[NEIGHBOURS];
    double weight[NEIGHBOURS], doubt[NEIGHBOURS];
} difference;

typedef struct {
    kerrnit_source source; /* of the centre */
    kerrnit_model model;
    double seconds; /* for which each run is followed */
    source_track centre;
    double turn; /* of Phi_phi for each radian of psi, or 0 unless it is seen along its spin */
    size_t count;
    difference along[KERRNIT_PARAMETERS];
} neighbourhood;

/* For runs that are heard for up to so many seconds. Close it after a failure too. */
kerrnit_status neighbourhood_open(const kerrnit_lisa *lisa, const kerrnit_source *source,
                                  const kerrnit_model *model, double seconds, size_t count,
                                  const kerrnit_parameter *parameters, neighbourhood *self,
                                  kerrnit_error *error);
void neighbourhood_close(neighbourhood *self);

/* The slopes at the time t, and an estimate of their errors. */
kerrnit_status neighbourhood_slopes(const neighbourhood *self, double t, slow_slopes *slopes,
                                    slow_slopes *errors, kerrnit_error *error);

#endif
