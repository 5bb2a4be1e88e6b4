#pragma once
#include "kerrnit/base.h"

/* ---- Geodesics ---- */

typedef struct {
    double E, L, Q; /* per unit rest mass, and Carter's Q per its square */
    double p_sep;   /* the separatrix at the orbit's a, e and x */
    double upsilon_r, upsilon_z, upsilon_phi, upsilon_t; /* in Mino time */
    double omega_r, omega_z, omega_phi;                  /* in Boyer-Lindquist time */
} kerrnit_geodesic;

/* On a geodesic, t = upsilon_t lambda + delta_t and phi = upsilon_phi lambda + delta_phi. */
typedef struct {
    double r, z, delta_t, delta_phi;
} kerrnit_geodesic_point;

/* The constants and frequencies of a bound, stable orbit. */
KERRNIT_API kerrnit_status kerrnit_geodesic_solve(kerrnit_orbit orbit, kerrnit_geodesic *geodesic,
                                                  kerrnit_error *error);

/* The smallest p of a stable orbit. */
KERRNIT_API kerrnit_status kerrnit_separatrix(double a, double e, double x, double *p_sep,
                                              kerrnit_error *error);

/* The orbit at `count` pairs of Mino-time phases, which are 0 at periapsis and at the largest z.
   A NULL q_z stands for zeros. */
KERRNIT_API kerrnit_status kerrnit_geodesic_sample(kerrnit_orbit orbit, size_t count,
                                                   const double *q_r, const double *q_z,
                                                   kerrnit_geodesic_point *points,
                                                   kerrnit_error *error);
