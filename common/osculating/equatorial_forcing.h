/* The right-hand sides of the equatorial osculating equations in action angles (Lynch, van de Meent
   and Warburton, arXiv:2112.05651, section 2.3), per unit mass ratio and in Mino time:

       p' = eps F_p,   e' = eps F_e,   q_r' = Upsilon_r + eps f_r,   t' = s_t,   phi' = s_phi.

   f_r grows like 1/e, so e f_r stands in for it. */
#ifndef KERRNIT_COMMON_OSCULATING_EQUATORIAL_FORCING_H
#define KERRNIT_COMMON_OSCULATING_EQUATORIAL_FORCING_H

#include "common/force/force.h"

/* A force on one orbit, ready to be sampled. */
typedef struct {
    const kerrnit_force *force;
    const equatorial_orbit *orbit;
    const void *workspace;
    dual L_aE_by_p, L_aE_by_e2; /* the derivatives of L_aE = L - a E in p and in e^2 */
    dual inverse_p, Y;          /* Y = L_aE^2 / p */
} equatorial_forcing;

/* s_t and s_phi are in equatorial_points. */
typedef struct {
    dual_lanes F_p, F_e;
    lanes e_f_r;
} forcing_terms;

/* The orbit and the workspace (from force_workspace) must outlive `forcing`. */
void equatorial_forcing_prepare(equatorial_forcing *forcing, const kerrnit_force *force,
                                const equatorial_orbit *orbit, void *workspace);

/* Fills in `points` and `terms`, from the cos_q and sin_q of `points`. */
void equatorial_forcing_sample(const equatorial_forcing *forcing, equatorial_points *points,
                               forcing_terms *terms);

#endif
