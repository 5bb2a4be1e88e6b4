/* The one interface behind which every force stands. A force is prepared once for an equatorial
   orbit and then sampled on it, with derivatives in p and e. It is immutable once open: what
   changes lives in a workspace, one for each thread. */
#ifndef KERRNIT_COMMON_FORCE_FORCE_H
#define KERRNIT_COMMON_FORCE_FORCE_H

#include <pthread.h>

#include "common/geodesic/equatorial.h"

/* Covariant components, per unit mass ratio. a_t follows from a.u = 0: see force_a_t. */
typedef struct {
    dual_lanes a_r, a_phi;
} force_samples;

/* A point of any orbit, with its covariant four-velocity. sin_theta must not be 0. */
typedef struct {
    double a, r, cos_theta, sin_theta;
    double u_t, u_r, u_theta, u_phi;
} phase_space_point;

typedef struct {
    double a_t, a_r, a_theta, a_phi;
} point_acceleration;

/* Every method gives only the part of the force that force->info.part asks for, and works a little
   past the edges of the domain, where a solver's trial steps go. */
typedef struct {
    /* Optional. The workspace starts as zeros and persists between orbits. */
    void (*prepare)(const kerrnit_force *force, const equatorial_orbit *orbit, void *workspace);

    /* A force that fails gives NaN. */
    void (*sample)(const kerrnit_force *force, const equatorial_orbit *orbit, const void *workspace,
                   const equatorial_points *points, force_samples *samples);

    /* Only where the domain is inclined. */
    point_acceleration (*at_point)(const kerrnit_force *force, const phase_space_point *point);

    /* Only where the gauge's time is not asymptotically flat. Averaged over that time, this is
       alpha in dt_flat = (1 + eps alpha) dt. */
    void (*time_shift)(const kerrnit_force *force, const equatorial_orbit *orbit,
                       const equatorial_points *points, lanes *alpha);

    /* Optional. What the user should be told of the samples so far, or NULL. */
    const char *(*warning)(const kerrnit_force *force);

    /* Optional: releases force->data. Without it, that goes to free. */
    void (*close)(void *data);
} force_methods;

enum { FORCE_FILE_LIMIT = 16 };

struct kerrnit_force {
    kerrnit_force_info info;
    const force_methods *methods;
    void *data;
    size_t workspace_size;
    bool confined; /* past the edges of its domain, it gives only the values on them */

    /* The methods take the spin from the orbit. They serve info.a alone, unless one of these is
     * set. */
    bool covers_every_spin;
    kerrnit_status (*open_at_spin)(const kerrnit_force *force, double a, kerrnit_force **opened,
                                   kerrnit_error *error);

    /* What that has opened so far, as a list that the first force owns. */
    kerrnit_force *next_spin;
    pthread_mutex_t opening;

    char *files[FORCE_FILE_LIMIT]; /* that it was read from */
    char spec[];                   /* the text of info.spec */
};

/* A kind of force opens through a function like these. It finds info.a and info.part set and a
   domain of every equatorial orbit, and sets the rest. `data` is released if it fails. */
kerrnit_status analytic_force_open(kerrnit_force *force);
kerrnit_status lorenz_force_open(kerrnit_force *force, const char *folder, kerrnit_error *error);

/* A force as the functions above expect it. */
kerrnit_status force_allocate(const char *spec, double a, kerrnit_part part, kerrnit_force **force,
                              kerrnit_error *error);

/* The force that serves orbits of spin `a`, and that lives as long as `force`. Threads may ask at
 * once. */
kerrnit_status force_at_spin(const kerrnit_force *force, double a, const kerrnit_force **found,
                             kerrnit_error *error);

/* Records that the force was read from `path`, and refuses an output that would replace such a
 * file. */
kerrnit_status force_note_file(kerrnit_force *force, const char *path, kerrnit_error *error);
kerrnit_status refuse_output_onto_force(const char *output, const kerrnit_force *force,
                                        kerrnit_error *error);

/* NULL if memory runs out. Release it with free. */
static inline void *force_workspace(const kerrnit_force *force) {
    return lanes_calloc(force->workspace_size);
}

static inline void force_prepare(const kerrnit_force *force, const equatorial_orbit *orbit,
                                 void *workspace) {
    if (force->methods->prepare)
        force->methods->prepare(force, orbit, workspace);
}

static inline dual_lanes force_a_t(const equatorial_points *points, const force_samples *samples) {
    const dual_lanes work =
        add(mul(samples->a_r, points->r_rate), mul(samples->a_phi, points->s_phi));
    return quotient(scale(-1, work), points->s_t);
}

/* 1 where the force includes `part`, and 0 where it was left out. */
static inline double force_weight(const kerrnit_force *force, kerrnit_part part) {
    return force->info.part == KERRNIT_FULL || force->info.part == part;
}

#endif
