/* How a force changes the elements of an inclined orbit: section 2.2 of Lynch, van de Meent and
   Warburton, arXiv:2112.05651. Rates are in Mino time and per unit mass ratio, and all are regular
   at e = 0 and over the poles. */
#ifndef KERRNIT_COMMON_OSCULATING_GENERIC_FORCING_H
#define KERRNIT_COMMON_OSCULATING_GENERIC_FORCING_H

#include "common/force/force.h"
#include "common/geodesic/generic.h"

/* A point of a geodesic, at quasi-Keplerian phases. */
typedef struct {
    const generic_orbit *orbit;
    double cos_r, sin_r, cos_z, sin_z; /* of psi_r and psi_z */
    phase_space_point point;
    double Delta, Sigma;
    double psi_r_rate, psi_z_rate, t_rate;
    /* Of phi less atan2(sin(psi_z), x cos(psi_z)), which holds all of its swing past a pole. */
    double smooth_phi_rate;
} generic_point;

generic_point generic_point_at(const generic_orbit *orbit, double psi_r, double psi_z);

/* What the force does to the constants, and to the velocity at fixed position. */
typedef struct {
    double E, L, K;
    double r_rate, z_rate;
} velocity_change;

/* From the covariant components and the Killing tensor, as in the paper. */
velocity_change change_from_components(const generic_point *at, point_acceleration force);

/* From the components on Kinnersley's null tetrad: Gair, Flanagan, Drasco, Hinderer and Babak,
   arXiv:1012.5111. */
velocity_change change_from_tetrad(const generic_point *at, point_acceleration force);

/* The forced part of each rate. iota is the inclination, with x = cos(iota). */
typedef struct {
    double p, e, iota;
    double e_psi_r, psi_z, smooth_phi;         /* e_psi_r is e times the rate of psi_r */
    double radial_ln_kappa, radial_m, polar_m; /* of the phase maps */
} element_change;

element_change element_change_of(const generic_point *at, velocity_change change);

#endif
