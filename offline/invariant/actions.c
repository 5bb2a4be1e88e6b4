#include "offline/invariant/actions.h"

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
