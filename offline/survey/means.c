#include "offline/survey/means.h"

#include "common/geodesic/radial_series.h"

static dual mean_of(dual_lanes sum, double count) {
    return scale(1 / count, ((dual){lanes_sum(sum.v), lanes_sum(sum.dp), lanes_sum(sum.de)}));
}

/* J is the mean of (dr/dlambda)^2 / Delta, over Upsilon_r. The derivatives need a few more points
   than the values. */
HOT_KERNEL bool orbit_means_init(orbit_means *self, kerrnit_orbit elements) {
    equatorial_orbit *orbit = &self->orbit;
    if (!equatorial_orbit_of(elements, orbit))
        return false;
    const int blocks = 1 + midpoint_blocks(orbit), count = blocks * LANES;
    dual_lanes t = {0}, phi = {0}, tau = {0}, action = {0};
    for (int block = 0; block < blocks; block++) {
        equatorial_points at;
        locate_midpoints(orbit, block, blocks, &at);
        const dual_lanes r2 = square(at.r);
        t = add(t, at.s_t);
        phi = add(phi, at.s_phi);
        tau = add(tau, r2);
        action = add(action, mul(square(mul(mul(r2, at.chi_rate), at.sin_chi)), at.inverse_Delta));
    }
    self->upsilon_t = mean_of(t, count);
    self->upsilon_phi = mean_of(phi, count);
    self->omega_r = quotient(orbit->upsilon_r, self->upsilon_t);
    self->omega_phi = quotient(self->upsilon_phi, self->upsilon_t);
    self->z = quotient(mean_of(tau, count), self->upsilon_t);
    self->J_over_e2 = quotient(mean_of(action, count), mul(square(orbit->p), orbit->upsilon_r));
    return true;
}
