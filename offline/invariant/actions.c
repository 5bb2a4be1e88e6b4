#include "offline/invariant/actions.h"

#include "offline/midpoints.h"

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

static double bracket(dual f, dual g) {
    return f.dp * g.de - f.de * g.dp;
}

/* With K = H1 + Omega L, L1 = L - dK/dOmega at fixed J, and Omega_r gains dK/dJ at fixed Omega. The
   term Omega L comes from the total mass in the label. */
conservative_shifts conservative_shifts_of(const orbit_means *means,
                                           const chebyshev_series *redshift) {
    const equatorial_orbit *orbit = &means->orbit;
    const dual omega = means->omega_phi, J = mul(square(orbit->e), means->J_over_e2);
    const dual H1 = mul(chebyshev_slopes(redshift, 0, grid_plane_point(&redshift->grid, orbit)),
                        complement(1, means->z));
    const dual K = add(H1, mul(omega, orbit->L));
    const double D = bracket(omega, J);
    return (conservative_shifts){.H1 = H1.v,
                                 .L1 = orbit->L.v - bracket(K, J) / D,
                                 .sigma = 1 + bracket(omega, K) / (D * means->omega_r.v)};
}
