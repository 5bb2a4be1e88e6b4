/* Inspirals, one at a time or in a batch. */
#ifndef KERRNIT_INSPIRALS_H
#define KERRNIT_INSPIRALS_H

#include <kerrnit/tables.h>

/* ---- Inspirals ---- */

/* Which equations a run solves. The first two are the averaged methods. */
typedef enum {
    KERRNIT_NIT,       /* the post-adiabatic averaged equations */
    KERRNIT_ADIABATIC, /* the same without their post-adiabatic terms */
    KERRNIT_OSCULATING /* a force, followed along every orbit */
} kerrnit_method;

/* Which elements p0 and e0 are. */
typedef enum {
    KERRNIT_INITIAL_DEFAULT,   /* the method's own */
    KERRNIT_INITIAL_AVERAGED,  /* with their oscillation over an orbit taken out */
    KERRNIT_INITIAL_OSCULATING /* those of the tangent geodesic */
} kerrnit_initial;

/* The variables of an osculating run. */
typedef enum {
    KERRNIT_FORMULATION_DEFAULT, /* the faster for the orbit and force */
    KERRNIT_ACTION_ANGLE,        /* the phases that grow evenly in Mino time */
    KERRNIT_NULL_TETRAD /* the quasi-Keplerian angles of Gair and others, arXiv:1012.5111 */
} kerrnit_formulation;

/* Why a run ended. */
typedef enum {
    KERRNIT_STOP_NONE,       /* it has not ended yet */
    KERRNIT_STOP_T_END,      /* at the parameters' t_end */
    KERRNIT_STOP_P_END,      /* at their p_end */
    KERRNIT_STOP_SEPARATRIX, /* at the table's y_max, or at y = 0.998 for an osculating run */
    KERRNIT_STOP_DOMAIN,     /* at any other edge of the table or force */
    KERRNIT_STOP_BREAKDOWN,  /* the second-order terms are no longer a correction */
    KERRNIT_STOP_ERROR       /* it failed */
} kerrnit_stop;

/* The names that the programs use, such as "nit", "averaged", "null-tetrad" and "t_end". A value
   past the last gives NULL, so a loop from 0 lists them all. */
KERRNIT_API const char *kerrnit_method_name(kerrnit_method method);
KERRNIT_API const char *kerrnit_initial_name(kerrnit_initial initial);
KERRNIT_API const char *kerrnit_formulation_name(kerrnit_formulation formulation);
KERRNIT_API const char *kerrnit_stop_name(kerrnit_stop stop);

/* A user's further mean losses on the orbit (a, p, e, x = 1), in the units of kerrnit_fluxes: they
   add -mass_ratio Edot to dE/dt, and likewise for L. They must be smooth, and Edot - Omega_phi Ldot
   must vanish like e^2. It is called only on orbits that the tables cover, and returns 0 on
   success. */
typedef int (*kerrnit_flux_function)(void *context, kerrnit_orbit orbit, double *Edot,
                                     double *Ldot);

/* Start from kerrnit_inspiral_defaults(), whose values are in brackets. The tables and the force
   must outlive the run. */
typedef struct {
    kerrnit_method method;        /* which equations to solve [NIT] */
    const kerrnit_tables *tables; /* for the NIT and adiabatic methods [NULL: the shipped ones] */
    const kerrnit_force *force;   /* for the osculating method */
    double a;                     /* the primary's spin [NaN: that of the tables or the force] */
    double mass_ratio;            /* mu / M, from 0 to 0.1; 0 needs a finite t_end */

    /* The start is (p0, e0), (duration, e0), (duration, e_final) or (omega_r0, omega_phi0).
       [all NaN: not given] */
    double p0, e0;
    double duration;             /* from the start to the run's own end, with t_end ignored */
    double e_final;              /* where an averaged run ends, after `duration` */
    double omega_r0, omega_phi0; /* with the self-force included */
    double x0;                   /* the cosine of the inclination; 1 or -1 on tables [1] */
    double qr0, qz0, phi0;       /* the first Mino-time phases, and azimuth [0] */
    double Phi_r0, Phi_phi0;     /* in place of qr0 and phi0 [NaN] */
    kerrnit_initial initial;

    /* Without this, a duration under one orbit is refused, as a slip of units. [false] */
    bool duration_has_unit;

    double t_end; /* negative runs backwards, and -INFINITY as far as it can [INFINITY] */
    double p_end; /* stop at this p [0: none] */

    /* The largest fraction by which second-order terms may change dy/dt, or the force may slow t or
       a phase in Mino time. [0.5; INFINITY: off] */
    double breakdown;

    double tolerance;                /* from 1e-13 to 1e-3 [0: the method's own] */
    kerrnit_formulation formulation; /* of an osculating run [the default] */
    bool flat_time; /* asymptotically flat time, in place of the gauge's own [false] */
    const kerrnit_tables *adiabatic_tables; /* takes F1 from here [NULL: from `tables`] */
    double conservative_scale;              /* multiplies the conservative force [1] */

    bool keep_steps; /* store the solution, so that it can be evaluated in any order [false] */

    /* Asked every few milliseconds, on the calling thread, by every call on the run or on its
       waveform. True gives KERRNIT_INTERRUPTED. */
    bool (*should_stop)(void *context);
    void *context;

    /* These two need the NIT method on the invariant tables. */
    double chi2;     /* the secondary's spin along the orbit's angular momentum, -1 to 1 [0] */
    double pn_order; /* of the fluxes' correction: 2.5, 3, 3.5 or 4 [0: 4] */

    /* An averaged run's mean losses of E and L are the tables' times
       1 + flux_amplitude (p / 10)^flux_power, plus extra_flux. A batch calls that on each thread.
     */
    double flux_amplitude, flux_power; /* [0] */
    kerrnit_flux_function extra_flux;  /* [NULL] */
    void *extra_flux_context;
} kerrnit_inspiral_parameters;

/* The parameters to start from. */
KERRNIT_API kerrnit_inspiral_parameters kerrnit_inspiral_defaults(void);

/* A run at the time t. p, e and x are the method's own elements. In an equatorial run, Phi_z and
   omega_z are 0. */
typedef struct {
    double t, p, e, x;
    double Phi_r, Phi_z, Phi_phi;       /* the phases that grow uniformly in t on a geodesic */
    double omega_r, omega_z, omega_phi; /* their rates, in 1 / M */
    double qr_drift;    /* q_r - (the integral of upsilon_r over lambda), less its start */
    double lambda, q_r; /* Mino time, and the radial phase in it */
} kerrnit_state;

/* The true position and velocity, and the geodesic that is tangent there. */
typedef struct {
    double t, r, z, phi;          /* Boyer-Lindquist's, with z = cos(theta) */
    double dr_dt, dz_dt, dphi_dt; /* their rates */
    double p, e, x, E, L, Q;      /* the geodesic's elements and constants */
    double sin_theta, dtheta_dt;  /* these keep their digits at the poles */
    double q_r;                   /* the radial phase in Mino time */
} kerrnit_point;

/* How a run started, and how far it has come. Its method, initial, formulation and tolerance have
   their defaults resolved. */
typedef struct {
    kerrnit_method method;
    kerrnit_initial initial;
    kerrnit_formulation formulation;
    double tolerance;
    bool inclined;               /* |x0| < 1 */
    double a, p0, e0, x0;        /* the start, in the elements that `initial` names */
    double omega_r0, omega_phi0; /* the first frequencies, in 1 / M */
    bool twin_orbit;           /* frequency matching found an orbit that shares them with another */
    kerrnit_stop stop;         /* why it ended, if it has */
    size_t steps, evaluations; /* of the solver and of the equations, so far */
    bool continued;            /* it has been where the post-adiabatic terms are only continued */
} kerrnit_inspiral_info;

/* What the times of a run's rows are measured by. */
typedef enum {
    KERRNIT_TIME,     /* Boyer-Lindquist t, in M */
    KERRNIT_MINO_TIME /* lambda, in 1 / M */
} kerrnit_clock;

/* A run advances as its results are asked for, in constant memory unless it keeps its steps. One
   thread uses it at a time. */
typedef struct kerrnit_inspiral kerrnit_inspiral;

/* Checks the parameters and finds the start. */
KERRNIT_API kerrnit_status kerrnit_inspiral_open(const kerrnit_inspiral_parameters *parameters,
                                                 kerrnit_inspiral **run, kerrnit_error *error);
KERRNIT_API void kerrnit_inspiral_close(kerrnit_inspiral *run);
KERRNIT_API kerrnit_inspiral_info kerrnit_inspiral_describe(const kerrnit_inspiral *run);

/* One line for each thing that the user should be told, or NULL past the last. Ask after the end:
   the stops `domain` and `breakdown` warn, and so do a twin orbit, a start where averaging has
   broken down, and continued terms. The warnings of the run's force come last. */
KERRNIT_API const char *kerrnit_inspiral_warning(const kerrnit_inspiral *run, size_t index);

/* The span on a clock from the start to the end, without advancing the run: exact for the averaged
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

/* The rates dp_dt and de_dt of the elements, and omega_r and omega_phi of the phases, in t. */
typedef struct {
    double dp_dt, de_dt, omega_r, omega_phi;
} kerrnit_rates;

/* The right-hand sides of the averaged equations at the averaged elements (p0, e0), for another
   code's integrator. */
KERRNIT_API kerrnit_status kerrnit_inspiral_rates(const kerrnit_inspiral_parameters *parameters,
                                                  kerrnit_rates *rates, kerrnit_error *error);

/* One source of a population. Every field is used, as in kerrnit_inspiral_parameters, except that a
   row with both p0 and e0 starts there whatever its duration and e_final. */
typedef struct {
    double a, chi2, mass_ratio;         /* the two spins, and mu / M */
    double p0, e0, duration, e_final;   /* the start; NaN leaves one out */
    double qr0, phi0, Phi_r0, Phi_phi0; /* the first phases */
    double t_end;                       /* when to stop, in M */
    bool duration_has_unit;             /* a duration under one orbit is meant */
} kerrnit_population_row;

/* The row that holds the values of `shared`, for changing those that differ. */
KERRNIT_API kerrnit_population_row
kerrnit_population_defaults(const kerrnit_inspiral_parameters *shared);

/* One source's status, and the start and end of its run. */
typedef struct {
    kerrnit_status status;
    kerrnit_stop stop;    /* KERRNIT_STOP_ERROR unless the status is KERRNIT_OK */
    kerrnit_state last;   /* NaN after an error */
    double p0, e0;        /* as given or found */
    bool continued;       /* as in kerrnit_inspiral_info */
    bool end_was_ignored; /* the row had p0 and e0, and also a duration or an e_final */
} kerrnit_population_result;

/* Runs each row with the other parameters of `shared`, on `threads` threads (0: one for each
   core). A row that fails has its own status, and its message in row_errors[i] unless that is
   NULL. The call itself fails only if `shared` is wrong, or it is interrupted. */
KERRNIT_API kerrnit_status kerrnit_inspiral_population(
    const kerrnit_inspiral_parameters *shared, size_t count, const kerrnit_population_row *rows,
    int threads, kerrnit_population_result *results, kerrnit_error *row_errors,
    kerrnit_error *error);

#endif
