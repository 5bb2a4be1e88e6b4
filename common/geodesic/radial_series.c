#include "common/geodesic/radial_series.h"

#include "common/math/circle.h"

HOT_KERNEL void radial_series_find(const equatorial_orbit *orbit, int count, radial_term *series) {
    lanes sums[RADIAL_SERIES_LIMIT][3];
    memset(sums, 0, (size_t)count * sizeof *sums);
    for (int first = 0; first < count; first += LANES) {
        const complex_lanes q = lanes_circle(lanes_counting_from(first + 0.5) / (2.0 * count));
        equatorial_points at = {.cos_q = q.re, .sin_q = q.im};
        equatorial_points_locate(orbit, &at);
        lanes wave = lanes_of(1), before = q.re;
        for (int n = 0; n < count; n++) {
            sums[n][0] += wave * at.r.v;
            sums[n][1] += wave * at.s_t.v;
            sums[n][2] += wave * at.s_phi.v;
            const lanes next = 2 * q.re * wave - before;
            before = wave, wave = next;
        }
    }
    const double share = 1.0 / count;
    for (int n = 0; n < count; n++) {
        const double weight = n ? 2 * share : share;
        series[n] = (radial_term){weight * lanes_sum(sums[n][0]), weight * lanes_sum(sums[n][1]),
                                  weight * lanes_sum(sums[n][2])};
    }
}
