/* Means over q_r on a geodesic, by the midpoint rule on half of it, which converges exponentially.
 */
#ifndef KERRNIT_OFFLINE_MIDPOINTS_H
#define KERRNIT_OFFLINE_MIDPOINTS_H

#include "common/geodesic/equatorial.h"

/* How many blocks of LANES points give a mean to rounding. */
static inline int midpoint_blocks(const equatorial_orbit *orbit) {
    return 1 + (int)(24 / equatorial_harmonic_decay(orbit)) / LANES;
}

static inline void locate_midpoints(const equatorial_orbit *orbit, int block, int blocks,
                                    equatorial_points *points) {
    for (int lane = 0; lane < LANES; lane++) {
        const double q = M_PI * (block * LANES + lane + 0.5) / (blocks * LANES);
        points->cos_q[lane] = cos(q);
        points->sin_q[lane] = sin(q);
    }
    equatorial_points_locate(orbit, points);
}

#endif
