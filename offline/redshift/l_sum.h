/* One attempt at the redshift: the walk over the modes up to an l_max, and their regularised sum.
 */
#ifndef KERRNIT_OFFLINE_REDSHIFT_L_SUM_H
#define KERRNIT_OFFLINE_REDSHIFT_L_SUM_H

#include "offline/redshift/redshift.h"
#include "offline/teukolsky/orbit.h"

typedef struct {
    source_orbit *orbit;
    team members;
    int l_max, l_both; /* above l_both, each point gets only its better side */
    int samples;       /* values of q_r in the mean; a multiple of 4, or 2 for a circular orbit */
    double tolerance;  /* relative to the scale */
    double scale;
} l_sum_request;

typedef struct {
    double U1;
    double tail_error, sampling_error,
        walk_error; /* from l_max, the samples, and the modes' sums */
    long modes;
} l_sum;

/* The walk's error is infinite if it did not end within the limits of the modes. */
kerrnit_status l_sum_compute(const l_sum_request *request, l_sum *sum, kerrnit_error *error);

#endif
