/* The first-order gravitational self-force on an equatorial Kerr geodesic, in the no-string
   outgoing radiation gauge with asymptotically flat time, per unit mass ratio. docs/self-force.md
   has the method, which is that of van de Meent, arXiv:1606.06297. */
#ifndef KERRNIT_OFFLINE_SELFFORCE_SELFFORCE_H
#define KERRNIT_OFFLINE_SELFFORCE_SELFFORCE_H

#include "offline/teukolsky/request.h"

enum { SELF_FORCE_POINTS_LIMIT = 128 };

typedef enum { ARITHMETIC_AUTOMATIC, ARITHMETIC_DOUBLE, ARITHMETIC_EXTENDED } arithmetic;

typedef struct {
    int points;  /* the result has a multiple of this many if it can; 0 gives enough for averages */
    int l_max;   /* 0 chooses it from the tolerance */
    int l_limit; /* the most that it may then be; 0 for no limit */
    arithmetic precision;
} self_force_options;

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

/* The tolerance bounds each component's error, over its largest size on the orbit. This gives the
 * best result that it can, even if its error is above that. */
kerrnit_status self_force_compute(const solver_request *request, self_force_options options,
                                  self_force *result, kerrnit_error *error);

/* The same, but it fails unless the tolerance holds at all of the options' points. */
kerrnit_status self_force_converge(const solver_request *request, self_force_options options,
                                   self_force *result, kerrnit_error *error);

/* Roughly, on one core of today. */
double self_force_seconds(const solver_request *request, self_force_options options);

/* At q_r = 2 pi index / count: one of the points, or else their Fourier series. */
void self_force_at(const self_force *result, int index, int count, double values[4]);

#endif
