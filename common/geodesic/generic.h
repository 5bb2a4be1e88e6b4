/* Bound Kerr geodesics of any inclination, in Mino time. The potentials are

       (dr/dlambda)^2 = beta (r1 - r)(r - r2)(r - r3)(r - r4),   beta = 1 - E^2,
       (dz/dlambda)^2 = (z_max^2 - z^2)(z_plus^2 - a^2 beta z^2). */
#ifndef KERRNIT_COMMON_GEODESIC_GENERIC_H
#define KERRNIT_COMMON_GEODESIC_GENERIC_H

#include "common/geodesic/elliptic.h"
#include "common/geodesic/orbit.h"

typedef struct {
    double a, p, e, x, z_max;
    double beta, E, L, Q;
    double ell; /* L / x, which is regular on polar orbits */
    double r1, r2, r3, r4, z_plus;
} generic_orbit;

/* The quasi-Keplerian phases, r = p / (1 + e cos(psi_r)) and z = z_max cos(psi_z), are the angles
   of jacobi_angle_at: psi_r / 2 at v = q_r / 2, and psi_z at v = q_z. */
typedef struct {
    elliptic functions;
    double kappa;
    double upsilon;
} phase_map;

/* False unless the orbit is bound and stable. x^2 + z_max^2 = 1. */
bool generic_orbit_of(kerrnit_orbit given, double z_max, generic_orbit *orbit);

/* The same for a user's orbit, with the cause of a refusal. */
kerrnit_status generic_orbit_check(kerrnit_orbit given, generic_orbit *orbit, kerrnit_error *error);

phase_map radial_phase_map(const generic_orbit *orbit);
phase_map polar_phase_map(const generic_orbit *orbit);

/* The frequencies, and the point at (q_r, q_z). p_sep is left as NaN; `point` may be NULL. */
void generic_orbit_solve(const generic_orbit *orbit, double q_r, double q_z,
                         kerrnit_geodesic *geodesic, kerrnit_geodesic_point *point);

#endif
