/* The force that a metric perturbation exerts on the particle. */
#ifndef KERRNIT_OFFLINE_SELFFORCE_ACCELERATION_H
#define KERRNIT_OFFLINE_SELFFORCE_ACCELERATION_H

#include "offline/selfforce/fields.h"

/* The covariant a_t, a_r and a_phi, and then h_uu. */
enum { H_UU = COORDINATES, QUANTITIES };

typedef struct {
    dd of[QUANTITIES];
} perturbation_effect;

typedef struct {
    dd r, Delta;
    dd u[COORDINATES], u_covariant[COORDINATES];
    dd u_rate[COORDINATES]; /* the ordinary derivative of u^a along the geodesic */
} particle;

/* At any of a grid's `count` points. */
void particle_at(const source_orbit *orbit, const source_grid *grid, int point, particle *at);

void effect_of_fields(double a, const particle *at, const field_modes *fields,
                      perturbation_effect *effect);

/* Inside the orbit, the gauge vector t (alpha d/dt - beta d/dphi) makes time asymptotically flat.
 */
typedef struct {
    dd alpha, beta;
    dd mean_u_t; /* over proper time */
} completion;

/* False if memory runs out. */
bool completion_of(source_orbit *orbit, completion *found);

/* Of the stationary piece that the Hertz potential leaves out: that gauge term inside (side 0), and
   the particle's mass and angular momentum outside. */
void effect_of_completion(const source_orbit *orbit, const completion *gauge, int side,
                          const particle *at, perturbation_effect *effect);

#endif
