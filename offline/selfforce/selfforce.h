/* The first-order gravitational self-force on an equatorial Kerr geodesic, in the no-string
   outgoing radiation gauge with asymptotically flat time, per unit mass ratio. docs/self-force.md
   has the method, which is that of van de Meent, arXiv:1606.06297. */
#ifndef KERRNIT_OFFLINE_SELFFORCE_SELFFORCE_H
#define KERRNIT_OFFLINE_SELFFORCE_SELFFORCE_H

#include "common/error.h"
#include "common/threads/team.h"

#define SELF_FORCE_SPIN_LIMIT 0.99
#define SELF_FORCE_E_LIMIT 0.8

enum { SELF_FORCE_POINTS_LIMIT = 128 };

typedef enum { ARITHMETIC_AUTOMATIC, ARITHMETIC_DOUBLE, ARITHMETIC_EXTENDED } arithmetic;

typedef struct {
    double a, p, e;
    double tolerance; /* of each component, relative to its largest size on the orbit */
    int points;  /* the result has a multiple of this many if it can; 0 gives enough for averages */
    int l_max;   /* 0 chooses it from the tolerance */
    int l_limit; /* the most that it may then be; 0 for no limit */
    arithmetic precision;
    team team; /* shares the modes */
} self_force_request;

typedef struct {
    int points;                                /* q_r = 2 pi i / points */
    double values[SELF_FORCE_POINTS_LIMIT][4]; /* a_t, a_r, a_phi and h_uu */
    double error;                              /* an estimate of what the tolerance bounds */
    double interpolation_error; /* what self_force_at adds to it between the points */
    double U1, U1_error;        /* the redshift's correction at fixed frequencies */
    double Edot, Ldot;          /* the mean losses that the local force causes */
    int l_max;
    bool extended; /* whether it took double-double */
    long modes;
} self_force;

kerrnit_status self_force_check(const self_force_request *request, kerrnit_error *error);

/* Gives the best result that it can, even if its error is above the tolerance. The bits are the
   same for a team of any size. */
kerrnit_status self_force_compute(const self_force_request *request, self_force *result,
                                  kerrnit_error *error);

/* The same, but it fails unless the tolerance holds at all of the request's points. */
kerrnit_status self_force_converge(const self_force_request *request, self_force *result,
                                   kerrnit_error *error);

/* Roughly, on one core of today. */
double self_force_seconds(const self_force_request *request);

/* At q_r = 2 pi index / count: one of the points, or else their Fourier series. */
void self_force_at(const self_force *result, int index, int count, double values[4]);

#endif
