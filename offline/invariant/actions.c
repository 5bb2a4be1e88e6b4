#include "offline/invariant/actions.h"

#include "offline/midpoints.h"

static dual mean_of(dual_lanes sum, double count) {
    return scale(1 / count, ((dual){lanes_sum(sum.v), lanes_sum(sum.dp), lanes_sum(sum.de)}));
}

/* J is the mean of (dr/dlambda)^2 / Delta, over Upsilon_r. The derivatives need a few more points
   than the values. */
HOT_KERNEL bool orbit_means_init(orbit_means *self, double a, double p, double e) {
    equatorial_orbit *orbit = &self->orbit;
    if (!equatorial_orbit_init(orbit, a, p, e))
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

static dual log_of_one_plus(dual x) {
    return dual_chain(log1p(x.v), 1 / (1 + x.v), x);
}

/* One step of Clenshaw's recurrence, which keeps the latest two sums. */
static void clenshaw_step(dual sums[2], dual x, dual coefficient) {
    const dual next = add(sub(coefficient, sums[1]), scale(2, mul(x, sums[0])));
    sums[1] = sums[0];
    sums[0] = next;
}

static dual clenshaw_sum(const dual sums[2], dual x) {
    return sub(sums[0], mul(x, sums[1]));
}

HOT_KERNEL static dual redshift_at(const redshift_slice *self, const equatorial_orbit *orbit) {
    const dual u = equatorial_orbit_u(orbit), nearness = dual_chain(exp(-u.v), -exp(-u.v), u);
    const dual U = shift(-1, scale(2 / (self->u_max - self->u_min), shift(-self->u_min, u)));
    const dual V = shift(-1, scale(2, quotient(log_of_one_plus(mul(orbit->e, nearness)),
                                               log_of_one_plus(scale(self->e_max, nearness)))));
    /* The sums over U are independent of each other, and so are taken in lanes. */
    dual outer[2] = {{0}};
    for (int first = (self->e_terms - 1) / LANES * LANES; first >= 0; first -= LANES) {
        const int width = self->e_terms - first < LANES ? self->e_terms - first : LANES;
        lanes sum = {0}, before = {0}, slope = {0}, slope_before = {0};
        for (int i = self->u_terms - 1; i >= 0; i--) {
            lanes coefficients = {0};
            for (int lane = 0; lane < width; lane++)
                coefficients[lane] = self->coefficients[i * self->e_terms + first + lane];
            const double twice = i ? 2 : 1;
            const lanes next = coefficients - before + twice * U.v * sum;
            const lanes next_slope = twice * sum - slope_before + twice * U.v * slope;
            before = sum, sum = next;
            slope_before = slope, slope = next_slope;
        }
        for (int lane = width - 1; lane >= 0; lane--)
            clenshaw_step(outer, V, dual_chain(sum[lane], slope[lane], U));
    }
    return clenshaw_sum(outer, V);
}

static double bracket(dual f, dual g) {
    return f.dp * g.de - f.de * g.dp;
}

/* With K = H1 + Omega L, L1 = L - dK/dOmega at fixed J, and Omega_r gains dK/dJ at fixed Omega. The
   term Omega L comes from the total mass in the label. */
conservative_shifts conservative_shifts_of(const orbit_means *means,
                                           const redshift_slice *redshift) {
    const equatorial_orbit *orbit = &means->orbit;
    const dual omega = means->omega_phi, J = mul(square(orbit->e), means->J_over_e2);
    const dual H1 = mul(redshift_at(redshift, orbit), complement(1, means->z));
    const dual K = add(H1, mul(omega, orbit->L));
    const double D = bracket(omega, J);
    return (conservative_shifts){.H1 = H1.v,
                                 .L1 = orbit->L.v - bracket(K, J) / D,
                                 .sigma = 1 + bracket(omega, K) / (D * means->omega_r.v)};
}
