/* Equatorial geodesics with x = 1 and a signed spin, as dual numbers in p and e: what forces, the
   osculating equations and the NIT are evaluated on. Everything here is regular at e = 0. */
#ifndef KERRNIT_COMMON_GEODESIC_EQUATORIAL_H
#define KERRNIT_COMMON_GEODESIC_EQUATORIAL_H

#include "common/geodesic/orbit.h"
#include "common/math/dual.h"

/* Enough for the largest nome that double precision can tell from the separatrix. */
enum { THETA_TERMS_MAX = 16 };

typedef struct {
    double a;
    dual p, e;
    dual E, L;
    dual L_less_aE;
    dual A, B; /* (d chi / d lambda)^2 = A - B cos(chi), where r = p / (1 + e cos(chi)) */
    dual upsilon_r;

    /* The nome of the radial elliptic functions, and the theta series that give chi(q_r). */
    dual nome, theta_ratio, theta[THETA_TERMS_MAX];
    int theta_terms;

    dual u; /* read it with equatorial_orbit_u */

    /* False at first. Until a caller sets it, a force may leave out its derivatives. */
    bool needs_force_derivatives;
} equatorial_orbit;

/* Points of an orbit, one in each lane. Derivatives are at fixed q_r. */
typedef struct {
    lanes cos_q, sin_q;
    dual_lanes cos_chi, sin_chi;
    dual_lanes r, inverse_r, Delta, inverse_Delta;
    dual_lanes chi_rate, r_rate, s_t, s_phi; /* of chi, r, t and phi, in Mino time */
} equatorial_points;

bool equatorial_orbit_kernel(double a, double p, double e, equatorial_orbit *orbit);

/* False unless the orbit is stable and bound, with x = 1: see orbit_mirror. */
static inline bool equatorial_orbit_of(kerrnit_orbit given, equatorial_orbit *orbit) {
    return given.x == 1 && equatorial_orbit_kernel(given.a, given.p, given.e, orbit);
}

/* The same. The orbit keeps u bit for bit, so that a force can reuse work along a table's row. */
bool equatorial_orbit_at(orbit_place place, equatorial_orbit *orbit);

/* The same, where place_separatrix is known, as it is down a column. */
bool equatorial_orbit_beside(generic_dual p_sep, orbit_place place, equatorial_orbit *orbit);

/* u = ln(p / p_sep - 1). This finds the separatrix unless the orbit was made from u. */
dual equatorial_orbit_u(const equatorial_orbit *orbit);

static inline kerrnit_orbit equatorial_elements(const equatorial_orbit *orbit) {
    return (kerrnit_orbit){orbit->a, orbit->p.v, orbit->e.v, 1};
}

/* Fills in `points` from its cos_q and sin_q. */
void equatorial_points_locate(const equatorial_orbit *orbit, equatorial_points *points);

/* Harmonic n of a function of r falls like exp(-n w). This is an estimate of w. */
double equatorial_harmonic_decay(const equatorial_orbit *orbit);

#endif
