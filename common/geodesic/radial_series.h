/* An equatorial geodesic as cosine series in the Mino phase q_r. */
#ifndef KERRNIT_COMMON_GEODESIC_RADIAL_SERIES_H
#define KERRNIT_COMMON_GEODESIC_RADIAL_SERIES_H

#include "common/geodesic/equatorial.h"

enum { RADIAL_SERIES_LIMIT = 512 };

/* The factors of one cos(n q_r) in r, dt/dlambda and dphi/dlambda. Those of n = 0 are the means. */
typedef struct {
    double r, t, phi;
} radial_term;

/* By the midpoint rule. `count` is a multiple of LANES, up to RADIAL_SERIES_LIMIT. */
void radial_series_find(const equatorial_orbit *orbit, int count, radial_term *series);

#endif
