/* The first-order correction U1 to the generalised redshift, the mean dt/dtau, at fixed frequencies
   (Barack and Sago, arXiv:1101.3331; van de Meent and Shah, arXiv:1506.04755). It is half the mean
   dt/dtau times the mean regularised h_ab u^a u^b, and needs no derivative of the metric. */
#ifndef KERRNIT_OFFLINE_REDSHIFT_REDSHIFT_H
#define KERRNIT_OFFLINE_REDSHIFT_REDSHIFT_H

#include "offline/teukolsky/request.h"

#define REDSHIFT_E_LIMIT 0.9

typedef struct {
    double U1, error; /* absolute */
    double scale;     /* what the tolerance is relative to */
    int l_max;
    long modes;
} redshift_result;

/* The tolerance is relative to U1. That passes through zero at high spin, so it is held to a tenth
   of 1 - <dtau/dt> where that is larger. This gives the best result that it can, even if its error
   is above the tolerance, or infinite. Unless `budget` is 0, l_max is kept so low that
   redshift_seconds stays under it. */
kerrnit_status redshift_compute(const solver_request *request, double budget,
                                redshift_result *result, kerrnit_error *error);

/* The same, but it fails if the tolerance is not reached. */
kerrnit_status redshift_converge(const solver_request *request, redshift_result *result,
                                 kerrnit_error *error);

/* Roughly, on one core of today. */
double redshift_seconds(const solver_request *request, double budget);

#endif
