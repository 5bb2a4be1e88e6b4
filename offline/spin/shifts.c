#include "offline/spin/shifts.h"

#include "common/geodesic/radial_series.h"

/* The shifts that follow from a choice of beta and zeta. Returns what is left of the last condition
   on the radial potential, which is linear in the two and must vanish. */
static dual complete(const equatorial_orbit *orbit, spin_shifts *self) {
    const double a = orbit->a;
    const dual w = inverse(orbit->p), G = orbit->L_less_aE, G2 = square(G), E = orbit->E;
    const dual eta_w = mul(complement(1, square(orbit->e)), w);
    const dual b = mul(eta_w, complement(1, mul(mul(G2, w), eta_w))); /* 1 - E^2 */
    const dual s = add(scale(2, w), self->u3), zeta_u3 = mul(self->zeta, self->u3);

    /* gamma = a s b / 2 + 2 beta - 2 zeta G^2 u3 / p */
    self->gamma = add(scale(a / 2, mul(s, b)), scale(2, sub(self->beta, mul(zeta_u3, mul(G2, w)))));
    /* d_E = -b (gamma - 3 beta + zeta) / (2 E) */
    self->d_E =
        quotient(mul(b, add(sub(self->gamma, scale(3, self->beta)), self->zeta)), scale(-2, E));
    /* d_G = (G / 2) [gamma + E / G - a (s^2 - 1 / G^2)] */
    self->d_L_less_aE =
        scale(0.5, add(E, mul(G, sub(self->gamma, scale(a, sub(square(s), inverse(G2)))))));
    self->d_L_total = add(add(self->d_L_less_aE, scale(a, self->d_E)), E);

    /* (gamma - beta) s + zeta u3 - [a (s - b / 2) + (G + a E) d_G + a G d_E] / G^2 */
    const dual bracket = add(scale(a, add(sub(s, scale(0.5, b)), mul(G, self->d_E))),
                             mul(orbit->L, self->d_L_less_aE));
    return sub(add(mul(sub(self->gamma, self->beta), s), zeta_u3), quotient(bracket, G2));
}

/* The condition leaves one choice, which is the labelling. Keeping zeta = 0 scales a geodesic, and
   has no pole at the separatrix. Keeping beta = 0 has no needless terms at large p. This blends the
   two with a weight that is 1 on the separatrix, and falls as 16 / p^2. */
spin_shifts spin_shifts_of(const equatorial_orbit *orbit) {
    const dual one = dual_constant(1);
    const dual u3 = add(quotient(orbit->A, scale(2, square(orbit->L_less_aE))), inverse(orbit->p));
    const dual neither = complete(orbit, &(spin_shifts){.u3 = u3});
    const dual by_beta = sub(neither, complete(orbit, &(spin_shifts){.u3 = u3, .beta = one}));
    const dual by_zeta = sub(neither, complete(orbit, &(spin_shifts){.u3 = u3, .zeta = one}));
    const dual z = inverse(mul(orbit->p, u3));
    const dual weight = square(mul(z, complement(2, mul(complement(1, square(orbit->e)), z))));
    spin_shifts self = {.u3 = u3,
                        .beta = quotient(mul(weight, neither), by_beta),
                        .zeta = quotient(mul(complement(1, weight), neither), by_zeta)};
    complete(orbit, &self);
    return self;
}

spin_frequencies spin_frequencies_of(const equatorial_orbit *orbit, const spin_shifts *shifts) {
    const double a = orbit->a, G = orbit->L_less_aE.v, E = orbit->E.v, u3 = shifts->u3.v;
    const double beta = shifts->beta.v, d_G = shifts->d_L_less_aE.v, d_E = shifts->d_E.v;
    const double s = 2 / orbit->p.v + u3;
    const int blocks = midpoint_blocks(orbit);
    lanes nu_sum = {0}, t_sum = {0}, phi_sum = {0}, d_t_sum = {0}, d_phi_sum = {0}, turning = {0};
    for (int block = 0; block < blocks; block++) {
        equatorial_points at;
        locate_midpoints(orbit, block, blocks, &at);
        const lanes r = at.r.v, u = at.inverse_r.v, P = (E * r * r - a * G) * at.inverse_Delta.v;
        const lanes nu = -(shifts->gamma.v - beta + shifts->zeta.v * u3 / (u3 - u)) / 2;
        const lanes g = nu - a * u * (s + u) / 2;
        const lanes N =
            (r * r * (d_E + 2 * beta * E) - a * d_G - G * u - 2 * beta * r * (r - 1) * P) *
            at.inverse_Delta.v;
        nu_sum += nu;
        t_sum += at.s_t.v;
        phi_sum += at.s_phi.v;
        d_t_sum += g * at.s_t.v + a * d_G + (r * r + a * a) * N + 2 * beta * r * r * P;
        d_phi_sum += g * at.s_phi.v + d_G + a * N;
        turning += r * r / (r * r + G * G);
    }
    const double count = blocks * LANES, nu = lanes_sum(nu_sum) / count;
    const double upsilon_t = lanes_sum(t_sum) / count, upsilon_phi = lanes_sum(phi_sum) / count;
    const double omega_r = orbit->upsilon_r.v / upsilon_t, omega_phi = upsilon_phi / upsilon_t;
    /* The rate at which a parallel-transported frame turns. */
    const double omega_psi = (a + G * E) * lanes_sum(turning) / count / upsilon_t;
    spin_frequencies self = {.d_upsilon_r = -orbit->upsilon_r.v * nu,
                             .d_upsilon_t = lanes_sum(d_t_sum) / count - nu * upsilon_t,
                             .d_upsilon_phi = lanes_sum(d_phi_sum) / count - nu * upsilon_phi,
                             .H_s = omega_phi - omega_psi,
                             .d_J_r =
                                 (d_E - omega_phi * shifts->d_L_total.v + omega_psi) / omega_r};
    self.d_omega_r = (self.d_upsilon_r - omega_r * self.d_upsilon_t) / upsilon_t;
    self.d_omega_phi = (self.d_upsilon_phi - omega_phi * self.d_upsilon_t) / upsilon_t;
    return self;
}
