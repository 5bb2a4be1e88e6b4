/* Tables of the averaged equations. */
#ifndef KERRNIT_TABLES_H
#define KERRNIT_TABLES_H

#include <kerrnit/orbits.h>

/* ---- NIT tables ---- */

/* The terms of the averaged equations, over a range of orbits. */
typedef struct kerrnit_tables kerrnit_tables;

/* The terms of the averaged equations at one orbit, in Mino time and per unit mass ratio. */
typedef struct {
    double upsilon_r, upsilon_t, upsilon_phi; /* the geodesic's mean rates of q_r, t and phi */

    /* F1 are the adiabatic rates of p and e, and F2 the next order's, per mass ratio squared. f1_r,
       s1_t and s1_phi correct the three upsilons. */
    double F1_p, F1_e, f1_r, F2_p, F2_e, s1_t, s1_phi;

    double Y_p, Y_e;     /* the averaged p and e less the osculating ones, at the q_r asked for */
    double dE_dt, dL_dt; /* the mean rates of the specific E and L, in Boyer-Lindquist time */
} kerrnit_coefficients;

/* What a table was built from, and its grid. */
typedef struct {
    const char *force;          /* the spec that the table was built from */
    const char *description;    /* of that force */
    double a;                   /* NaN if the tables cover a range of spins */
    double y_min, y_max, e_max; /* the grid's edges, with y = sqrt(p_sep / p) */
    int n_y, n_e;               /* its rows and columns */
    kerrnit_part part;          /* of the force */
    bool is_self_force;         /* as in kerrnit_force_info */
    bool has_second_order;      /* whether F2 includes a user's second-order force */
    double interpolation_error; /* of F1_p and the frequencies: the largest of nine spot checks */
    bool invariant;      /* whether it is the gauge-invariant model, and not a force's averages */
    double a_min, a_max; /* the range of the primary's spin */
    double corner_e, corner_y; /* orbits with both e and y above these are left out */
} kerrnit_tables_info;

/* Start from kerrnit_tables_defaults(), whose values are in brackets. */
typedef struct {
    double y_min, y_max, e_max; /* the grid's edges, with y = sqrt(p_sep / p) [0.2, 0.998, 0.5] */
    int n_y, n_e;               /* its rows and columns [320, 500] */
    const char *second_order;   /* a file with an averaged second-order force, for F2 [NULL] */
    int threads;                /* any number gives the same bits [1; 0: one for each core] */

    /* Leave a file that is at the path, or that comes there meanwhile, and succeed. A cache on NFS
       needs this, as a reader on another node fails if its file is replaced. [false] */
    bool keep_existing;

    /* Asked every few milliseconds, on the calling thread. True gives KERRNIT_INTERRUPTED. */
    bool (*should_stop)(void *context);
    void *context;
} kerrnit_tables_parameters;

/* The parameters to start from. */
KERRNIT_API kerrnit_tables_parameters kerrnit_tables_defaults(void);

/* Averages a force on a grid, and writes the table file `path`, whole or not at all. It refuses
   a path that is one of its inputs. NULL parameters stand for the defaults. */
KERRNIT_API kerrnit_status kerrnit_tables_build_file(const kerrnit_force *force,
                                                     const kerrnit_tables_parameters *parameters,
                                                     const char *path, kerrnit_error *error);

/* Opens a table file, and reads its parts as they are needed. Threads may share a table. If the
   file is written to meanwhile, a call that needs another part fails. */
KERRNIT_API kerrnit_status kerrnit_tables_open(const char *path, kerrnit_tables **tables,
                                               kerrnit_error *error);
KERRNIT_API void kerrnit_tables_close(kerrnit_tables *tables);

/* The tables that ship, of the gauge-invariant model. Opening them once saves each later call from
   doing so. */
KERRNIT_API kerrnit_status kerrnit_tables_open_shipped(kerrnit_tables **tables,
                                                       kerrnit_error *error);

/* Reads every part now, and so finds any damage. The table then no longer depends on its file. */
KERRNIT_API kerrnit_status kerrnit_tables_load(const kerrnit_tables *tables, kerrnit_error *error);

/* One line for each thing that the user should be told, or NULL past the last. A coarse grid
   warns. */
KERRNIT_API const char *kerrnit_tables_warning(const kerrnit_tables *tables, size_t index);

/* The strings live as long as the table. */
KERRNIT_API kerrnit_tables_info kerrnit_tables_describe(const kerrnit_tables *tables);

/* ---- At one orbit ----

   Its x is 1 or -1. For tables of one spin, an `a` of NaN stands for that spin. */

/* The least and the largest p that the tables cover at the orbit's a, e and x. */
KERRNIT_API kerrnit_status kerrnit_tables_p_range(const kerrnit_tables *tables, kerrnit_orbit orbit,
                                                  double *least, double *largest,
                                                  kerrnit_error *error);

/* How far the orbit is, in ln(p / p_sep - 1) or in e, from where a run would leave the tables
   without plunging. It is negative beyond there. */
KERRNIT_API double kerrnit_tables_margin(const kerrnit_tables *tables, kerrnit_orbit orbit);

/* Whether a run warns here that the post-adiabatic terms have no data, and are continued. */
KERRNIT_API bool kerrnit_tables_continued(const kerrnit_tables *tables, kerrnit_orbit orbit);

/* Why the terms at this orbit are less accurate than elsewhere, or NULL if they are not. */
KERRNIT_API const char *kerrnit_tables_caution(const kerrnit_tables *tables, kerrnit_orbit orbit);

/* As in kerrnit_inspiral_parameters. Zeros serve tables of any kind. */
typedef struct {
    double chi2;     /* the secondary's spin, from -1 to 1 */
    double pn_order; /* of the fluxes' correction: 2.5, 3, 3.5 or 4; 0 stands for 4 */
} kerrnit_term_choice;

/* The terms at one orbit. */
KERRNIT_API kerrnit_status kerrnit_tables_coefficients(const kerrnit_tables *tables,
                                                       kerrnit_orbit orbit,
                                                       kerrnit_term_choice choice, double q_r,
                                                       kerrnit_coefficients *coefficients,
                                                       kerrnit_error *error);

/* The same, computed straight from a force. */
KERRNIT_API kerrnit_status kerrnit_force_coefficients(const kerrnit_force *force, double p,
                                                      double e, double q_r,
                                                      kerrnit_coefficients *coefficients,
                                                      kerrnit_error *error);

/* The self-force correction rho to (Omega_r / Omega_phi)^2 on an orbit with e = 0, at fixed
   (M + mu) Omega_phi and in asymptotically flat time. */
KERRNIT_API kerrnit_status kerrnit_tables_periapsis(const kerrnit_tables *tables,
                                                    kerrnit_orbit orbit, kerrnit_term_choice choice,
                                                    double *rho, kerrnit_error *error);

#endif
