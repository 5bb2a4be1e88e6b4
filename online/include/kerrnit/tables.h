#pragma once
#include "kerrnit/base.h"

/* ---- Forces ---- */

typedef struct kerrnit_force kerrnit_force;

typedef enum { KERRNIT_FULL, KERRNIT_DISSIPATIVE, KERRNIT_CONSERVATIVE } kerrnit_part;

/* The covariant self-acceleration, per unit mass ratio. */
typedef struct {
    double a_t, a_r, a_phi;
} kerrnit_acceleration;

/* The orbits on which a force is known, with y = sqrt(p_sep(e) / p). */
typedef struct {
    double y_min, y_max, p_max, e_max;
    bool inclined; /* whether it covers |x| < 1 */
} kerrnit_domain;

typedef struct {
    const char *spec;        /* as it was opened */
    const char *description; /* one line: what it is, and in which gauge */
    double a;
    kerrnit_part part;
    kerrnit_domain domain;
    bool is_self_force; /* false for the analytic test force and for a user's function */
} kerrnit_force_info;

/* Opens "gsf", "gsf-plain", "FILE.h5", "plain:FILE.h5", "lorenz:DIR" or "analytic" for the spin a.
   Threads may share a force. */
KERRNIT_API kerrnit_status kerrnit_force_open(const char *spec, double a, kerrnit_part part,
                                              kerrnit_force **force, kerrnit_error *error);

/* A user's force on the equatorial geodesic (a, p, e, x = 1), at `count` values of q_r. It returns
   0 on success. */
typedef int (*kerrnit_force_function)(void *context, kerrnit_orbit orbit, size_t count,
                                      const double *q_r, kerrnit_acceleration *acceleration);

/* Wraps a function, which must be smooth on `domain`. Its derivatives in p and e are finite
   differences, and it is projected so that a.u = 0. */
KERRNIT_API kerrnit_status kerrnit_force_from_function(kerrnit_force_function function,
                                                       void *context, double a, kerrnit_part part,
                                                       kerrnit_domain domain, kerrnit_force **force,
                                                       kerrnit_error *error);

KERRNIT_API void kerrnit_force_close(kerrnit_force *force);

/* The strings live as long as the force. */
KERRNIT_API kerrnit_force_info kerrnit_force_describe(const kerrnit_force *force);

/* The force on the equatorial orbit (p, e, x = 1), at `count` values of q_r. */
KERRNIT_API kerrnit_status kerrnit_force_sample(const kerrnit_force *force, double p, double e,
                                                size_t count, const double *q_r,
                                                kerrnit_acceleration *acceleration,
                                                kerrnit_error *error);

/* ---- NIT tables ---- */

typedef struct kerrnit_tables kerrnit_tables;

/* The terms of the averaged equations at one orbit, in Mino time and per unit mass ratio. */
typedef struct {
    double upsilon_r, upsilon_t, upsilon_phi;
    double F1_p, F1_e, f1_r, F2_p, F2_e, s1_t, s1_phi;
    double Y_p, Y_e; /* the transformation, at the q_r that was asked for */
    double dE_dt, dL_dt;
} kerrnit_coefficients;

typedef struct {
    const char *force;       /* the spec that the table was built from */
    const char *description; /* of that force */
    double a, y_min, y_max, e_max;
    int n_y, n_e;
    kerrnit_part part;
    bool is_self_force;
} kerrnit_tables_info;

/* Opens a table file, and reads its parts as they are needed. Threads may share a table. */
KERRNIT_API kerrnit_status kerrnit_tables_open(const char *path, kerrnit_tables **tables,
                                               kerrnit_error *error);
KERRNIT_API void kerrnit_tables_close(kerrnit_tables *tables);

/* The strings live as long as the table. */
KERRNIT_API kerrnit_tables_info kerrnit_tables_describe(const kerrnit_tables *tables);

KERRNIT_API kerrnit_status kerrnit_tables_coefficients(const kerrnit_tables *tables, double p,
                                                       double e, double q_r,
                                                       kerrnit_coefficients *coefficients,
                                                       kerrnit_error *error);

/* The self-force correction rho to (Omega_r / Omega_phi)^2 on the circular geodesic of radius r,
   at fixed (M + mu) Omega_phi and in asymptotically flat time. */
KERRNIT_API kerrnit_status kerrnit_tables_periapsis(const kerrnit_tables *tables, double r,
                                                    double *rho, kerrnit_error *error);
