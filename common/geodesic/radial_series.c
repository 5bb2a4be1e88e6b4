#include "common/geodesic/radial_series.h"

HOT_KERNEL void radial_series_find(const equatorial_orbit *orbit, int count, radial_term *series) {
    lanes sums[RADIAL_SERIES_LIMIT][3];
    memset(sums, 0, (size_t)count * sizeof *sums);
    for (int block = 0; block < count / LANES; block++) {
        equatorial_points at;
        locate_midpoints(orbit, block, count / LANES, &at);
        lanes wave = lanes_of(1), before = at.cos_q;
        for (int n = 0; n < count; n++) {
            sums[n][0] += wave * at.r.v;
            sums[n][1] += wave * at.s_t.v;
            sums[n][2] += wave * at.s_phi.v;
            const lanes next = 2 * at.cos_q * wave - before;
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
