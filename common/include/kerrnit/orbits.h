/* Orbits, their geodesics, and forces on them. */
#ifndef KERRNIT_ORBITS_H
#define KERRNIT_ORBITS_H

#include <kerrnit/basics.h>

/* ---- Orbits ---- */

/* r runs from p/(1+e) to p/(1-e), and z = cos(theta) reaches sqrt(1-x^2). x < 0 is retrograde.
   The spin `a` is signed: (-a, x) is the mirror image of (a, -x). */
typedef struct {
    double a, p, e, x;
} kerrnit_orbit;

/* ---- Geodesics ---- */

/* An orbit's constants of motion, and its angular frequencies in r, z and phi. upsilon_t is the
   mean of dt/dlambda. */
typedef struct {
    double E, L, Q; /* per unit rest mass, and Carter's Q per its square */
    double p_sep;   /* the separatrix at the orbit's a, e and x */
    double upsilon_r, upsilon_z, upsilon_phi, upsilon_t; /* in Mino time */
    double omega_r, omega_z, omega_phi;                  /* in Boyer-Lindquist time */
} kerrnit_geodesic;

/* The Boyer-Lindquist r and z = cos(theta). On a geodesic, t = upsilon_t lambda + delta_t and phi =
   upsilon_phi lambda + delta_phi. */
typedef struct {
    double r, z, delta_t, delta_phi;
} kerrnit_geodesic_point;

/* The constants and frequencies of a bound, stable orbit. */
KERRNIT_API kerrnit_status kerrnit_geodesic_solve(kerrnit_orbit orbit, kerrnit_geodesic *geodesic,
                                                  kerrnit_error *error);

/* Gives p_sep, the smallest p of a stable orbit. */
KERRNIT_API kerrnit_status kerrnit_separatrix(double a, double e, double x, double *p_sep,
                                              kerrnit_error *error);

/* The orbit at `count` pairs of Mino-time phases, which are 0 at periapsis and at the largest z.
   A NULL q_z stands for zeros. */
KERRNIT_API kerrnit_status kerrnit_geodesic_sample(kerrnit_orbit orbit, size_t count,
                                                   const double *q_r, const double *q_z,
                                                   kerrnit_geodesic_point *points,
                                                   kerrnit_error *error);

/* ---- Forces ---- */

/* A force on the secondary, for one spin of the primary. */
typedef struct kerrnit_force kerrnit_force;

/* Which part of a force to keep. */
typedef enum {
    KERRNIT_FULL,        /* all of it */
    KERRNIT_DISSIPATIVE, /* the part that drives the inspiral */
    KERRNIT_CONSERVATIVE /* the part that shifts the frequencies */
} kerrnit_part;

/* "full", "dissipative" or "conservative", and NULL past the last. */
KERRNIT_API const char *kerrnit_part_name(kerrnit_part part);

/* The self-acceleration's covariant components a_t, a_r and a_phi, per unit mass ratio. */
typedef struct {
    double a_t, a_r, a_phi;
} kerrnit_acceleration;

/* The orbits on which a force is known: those up to p_max and e_max, with y = sqrt(p_sep(e) / p)
   from y_min to y_max. */
typedef struct {
    double y_min, y_max, p_max, e_max;
    bool inclined; /* whether it covers |x| < 1 */
} kerrnit_domain;

/* Every stable, bound, equatorial orbit. */
KERRNIT_API kerrnit_domain kerrnit_domain_defaults(void);

/* What a force is: its name, the primary's spin `a`, the part that it keeps, and its domain. */
typedef struct {
    const char *spec;        /* as it was opened */
    const char *description; /* one line: what it is, and in which gauge */
    double a;
    kerrnit_part part;
    kerrnit_domain domain;
    bool is_self_force; /* false for the analytic test force and for a user's function */
} kerrnit_force_info;

/* Opens the spec "gsf", "gsf-plain", "FILE.h5", "plain:FILE.h5", "lorenz:DIR" or "analytic" for the
   spin a. Threads may share a force. */
KERRNIT_API kerrnit_status kerrnit_force_open(const char *spec, double a, kerrnit_part part,
                                              kerrnit_force **force, kerrnit_error *error);

/* A user's force on the equatorial geodesic (a, p, e, x = 1), at `count` values of q_r. It returns
   0 on success. It may give NaN as a_t, which then follows from a.u = 0. */
typedef int (*kerrnit_force_function)(void *context, kerrnit_orbit orbit, size_t count,
                                      const double *q_r, kerrnit_acceleration *acceleration);

/* Wraps a function, which must be smooth on `domain`, and is called nowhere else. Its derivatives
   in p and e are finite differences, and it is projected so that a.u = 0. Calls that take `threads`
   call it on each. */
KERRNIT_API kerrnit_status kerrnit_force_from_function(kerrnit_force_function function,
                                                       void *context, double a, kerrnit_part part,
                                                       kerrnit_domain domain, kerrnit_force **force,
                                                       kerrnit_error *error);

/* The sum of two forces of one spin, on the orbits that both cover, and a force times a factor.
   What goes in must outlive the result. */
KERRNIT_API kerrnit_status kerrnit_force_sum(const kerrnit_force *first,
                                             const kerrnit_force *second, kerrnit_force **sum,
                                             kerrnit_error *error);
KERRNIT_API kerrnit_status kerrnit_force_scale(const kerrnit_force *force, double factor,
                                               kerrnit_force **scaled, kerrnit_error *error);

/* Frees a force. */
KERRNIT_API void kerrnit_force_close(kerrnit_force *force);

/* The strings live as long as the force. */
KERRNIT_API kerrnit_force_info kerrnit_force_describe(const kerrnit_force *force);

/* One line for each thing that the user should be told of the force's uses so far, or NULL past the
   last. A function warns once the projection has had to change it. */
KERRNIT_API const char *kerrnit_force_warning(const kerrnit_force *force, size_t index);

/* The force on the equatorial orbit (p, e, x = 1), at `count` values of q_r. */
KERRNIT_API kerrnit_status kerrnit_force_sample(const kerrnit_force *force, double p, double e,
                                                size_t count, const double *q_r,
                                                kerrnit_acceleration *acceleration,
                                                kerrnit_error *error);

#endif
