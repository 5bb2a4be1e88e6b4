/* An equatorial geodesic as means and cosine series in the Mino phase q_r. */
#ifndef KERRNIT_COMMON_GEODESIC_RADIAL_SERIES_H
#define KERRNIT_COMMON_GEODESIC_RADIAL_SERIES_H

#include "common/geodesic/equatorial.h"
#include "common/math/circle.h"

/* A mean over q_r is taken by the midpoint rule on half of the orbit, which converges
   exponentially. This many blocks of LANES points give it to rounding. */
static inline int midpoint_blocks(const equatorial_orbit *orbit) {
    return 1 + (int)(24 / equatorial_harmonic_decay(orbit)) / LANES;
}

static inline void locate_midpoints(const equatorial_orbit *orbit, int block, int blocks,
                                    equatorial_points *points) {
    const complex_lanes q =
        lanes_circle(lanes_counting_from(block * LANES + 0.5) / (2.0 * blocks * LANES));
    points->cos_q = q.re;
    points->sin_q = q.im;
    equatorial_points_locate(orbit, points);
}

enum { RADIAL_SERIES_LIMIT = 512 };

/* The factors of one cos(n q_r) in r, dt/dlambda and dphi/dlambda. Those of n = 0 are the means. */
typedef struct {
    double r, t, phi;
} radial_term;

/* `count` is a multiple of LANES, up to RADIAL_SERIES_LIMIT. */
void radial_series_find(const equatorial_orbit *orbit, int count, radial_term *series);

#endif
