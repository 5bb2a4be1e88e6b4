#pragma once
#include "kerrnit/base.h"
#include "kerrnit/tables.h"

/* ---- Inspirals ----

   Later releases take new fields out of `reserved`, so these structs keep their size and layout. */

typedef enum { KERRNIT_NIT, KERRNIT_ADIABATIC, KERRNIT_OSCULATING } kerrnit_method;

/* Which elements p0 and e0 are. The default is the method's own. */
typedef enum {
    KERRNIT_INITIAL_DEFAULT,
    KERRNIT_INITIAL_AVERAGED,
    KERRNIT_INITIAL_OSCULATING
} kerrnit_initial;

/* The variables of an osculating run. The default is the faster for the orbit and force. */
typedef enum {
    KERRNIT_FORMULATION_DEFAULT,
    KERRNIT_ACTION_ANGLE,
    KERRNIT_NULL_TETRAD
} kerrnit_formulation;

/* Why a run ended. */
typedef enum {
    KERRNIT_STOP_NONE, /* it has not ended yet */
    KERRNIT_STOP_T_END,
    KERRNIT_STOP_P_END,
    KERRNIT_STOP_SEPARATRIX, /* at the table's y_max, or at y = 0.998 for an osculating run */
    KERRNIT_STOP_DOMAIN,     /* at any other edge of the table or force */
    KERRNIT_STOP_BREAKDOWN,  /* the second-order terms are no longer a correction */
    KERRNIT_STOP_ERROR
} kerrnit_stop;

/* The names that the programs use, such as "nit", "averaged", "null-tetrad" and "t_end". A value
   past the last gives NULL, so a loop from 0 lists them all. */
KERRNIT_API const char *kerrnit_method_name(kerrnit_method method);
KERRNIT_API const char *kerrnit_initial_name(kerrnit_initial initial);
KERRNIT_API const char *kerrnit_formulation_name(kerrnit_formulation formulation);
KERRNIT_API const char *kerrnit_stop_name(kerrnit_stop stop);

/* Start from kerrnit_inspiral_defaults(), whose values are in brackets. The tables and the force
   must outlive the run. */
typedef struct {
    kerrnit_method method;        /* [NIT] */
    const kerrnit_tables *tables; /* for the NIT and adiabatic methods */
    const kerrnit_force *force;   /* for the osculating method */
    double mass_ratio;            /* from 0 to 0.1; 0 needs a finite t_end */

    /* The start is (p0, e0), or (duration, e0), or (omega_r0, omega_phi0). [all NaN: not given] */
    double p0, e0;
    double duration;             /* from the start to the run's own end, with t_end ignored */
    double omega_r0, omega_phi0; /* with the self-force included */
    double x0;                   /* [1] */
    double qr0, qz0, phi0;       /* [0] */
    kerrnit_initial initial;

    double t_end;     /* negative runs backwards, and -INFINITY as far as it can [INFINITY] */
    double p_end;     /* [0: none] */
    double breakdown; /* the largest share of second-order terms in dy/dt [0.5; INFINITY: off] */

    double tolerance; /* from 1e-13 to 1e-3 [0: the method's own] */
    kerrnit_formulation formulation;
    bool flat_time; /* asymptotically flat time, in place of the gauge's own [false] */
    const kerrnit_tables *adiabatic_tables; /* takes F1 from here [NULL: from `tables`] */
    double conservative_scale;              /* multiplies the conservative force [1] */

    bool keep_steps; /* store the solution, so that it can be evaluated in any order [false] */

    /* Asked every few milliseconds, on the calling thread. True gives KERRNIT_INTERRUPTED. */
    bool (*should_stop)(void *context);
    void *context;

    double reserved[16];
} kerrnit_inspiral_parameters;

KERRNIT_API kerrnit_inspiral_parameters kerrnit_inspiral_defaults(void);

/* The method's own elements, and the phases that grow uniformly in t on a geodesic. In an
   equatorial run, Phi_z and omega_z are 0. */
typedef struct {
    double t, p, e, x;
    double Phi_r, Phi_z, Phi_phi;
    double omega_r, omega_z, omega_phi;
    double qr_drift;    /* q_r - (the integral of upsilon_r over lambda), less its start */
    double lambda, q_r; /* Mino time, and the radial phase in it */
    double reserved[3];
} kerrnit_state;

/* The true position and velocity, and the geodesic that is tangent there. */
typedef struct {
    double t, r, z, phi;
    double dr_dt, dz_dt, dphi_dt;
    double p, e, x, E, L, Q;
    double reserved[3];
} kerrnit_point;

typedef struct {
    kerrnit_method method; /* these four have their defaults resolved */
    kerrnit_initial initial;
    kerrnit_formulation formulation;
    double tolerance;
    bool inclined;        /* |x0| < 1 */
    double a, p0, e0, x0; /* the start, in the elements that `initial` names */
    double omega_r0, omega_phi0;
    bool twin_orbit; /* frequency matching found an orbit that shares them with another */
    kerrnit_stop stop;
    size_t steps, evaluations; /* of the solver and of the equations, so far */
    double reserved[8];
} kerrnit_inspiral_info;

typedef enum { KERRNIT_TIME, KERRNIT_MINO_TIME } kerrnit_clock;

/* A run advances as its results are asked for, in constant memory unless it keeps its steps. One
   thread uses it at a time. */
typedef struct kerrnit_inspiral kerrnit_inspiral;

/* Checks the parameters and finds the start. */
KERRNIT_API kerrnit_status kerrnit_inspiral_open(const kerrnit_inspiral_parameters *parameters,
                                                 kerrnit_inspiral **run, kerrnit_error *error);
KERRNIT_API void kerrnit_inspiral_close(kerrnit_inspiral *run);
KERRNIT_API kerrnit_inspiral_info kerrnit_inspiral_describe(const kerrnit_inspiral *run);

/* One line for each thing that the user should be told, or NULL past the last. Ask after the end:
   the stops `domain` and `breakdown` warn, and so does a twin orbit. */
KERRNIT_API const char *kerrnit_inspiral_warning(const kerrnit_inspiral *run, size_t index);

/* Where the clock will stand at the end, without advancing the run: exact for the averaged
   methods, and a quick estimate for an osculating run. It is negative for a backward run. */
KERRNIT_API kerrnit_status kerrnit_inspiral_span(const kerrnit_inspiral *run, kerrnit_clock clock,
                                                 double *span, kerrnit_error *error);

/* Gives the next rows, at most `capacity`: those at 0, spacing, 2 spacing, ... on the clock
   (negated in a backward run) and at the end, or the solver's steps if spacing is 0. A count below
   the capacity means that the last row has been given. Every call on a run takes the same clock
   and spacing. Either of `states` and `points` may be NULL. */
KERRNIT_API kerrnit_status kerrnit_inspiral_read(kerrnit_inspiral *run, kerrnit_clock clock,
                                                 double spacing, size_t capacity,
                                                 kerrnit_state *states, kerrnit_point *points,
                                                 size_t *count, kerrnit_error *error);

/* Gives the run at `count` times, which must follow its direction, also from call to call, unless
   it keeps its steps. It stops at the first time past the end, and *done says how many it gave; if
   `done` is NULL, such a time is bad input. Either of `states` and `points` may be NULL. */
KERRNIT_API kerrnit_status kerrnit_inspiral_evaluate(kerrnit_inspiral *run, kerrnit_clock clock,
                                                     size_t count, const double *times,
                                                     kerrnit_state *states, kerrnit_point *points,
                                                     size_t *done, kerrnit_error *error);

/* Runs to the end. `last` may be NULL. */
KERRNIT_API kerrnit_status kerrnit_inspiral_finish(kerrnit_inspiral *run, kerrnit_state *last,
                                                   kerrnit_error *error);

/* A whole run, for its last state alone. `info` may be NULL. */
KERRNIT_API kerrnit_status kerrnit_inspiral_final(const kerrnit_inspiral_parameters *parameters,
                                                  kerrnit_state *last, kerrnit_inspiral_info *info,
                                                  kerrnit_error *error);

/* What differs between the runs of a batch. Every field is used: t_end = INFINITY is no limit. */
typedef struct {
    double p0, e0, mass_ratio, qr0, phi0, t_end;
    double reserved[2];
} kerrnit_batch_row;

typedef struct {
    kerrnit_status status;
    kerrnit_stop stop;  /* KERRNIT_STOP_ERROR unless the status is KERRNIT_OK */
    kerrnit_state last; /* NaN after an error */
} kerrnit_batch_result;

/* Runs each row with the other parameters of `shared`, on `threads` threads (0: one for each
   core). A row that fails has its own status, and its message in row_errors[i] unless that is
   NULL. The call itself fails only if `shared` is wrong, or it is interrupted. */
KERRNIT_API kerrnit_status kerrnit_inspiral_batch(const kerrnit_inspiral_parameters *shared,
                                                  size_t count, const kerrnit_batch_row *rows,
                                                  int threads, kerrnit_batch_result *results,
                                                  kerrnit_error *row_errors, kerrnit_error *error);
