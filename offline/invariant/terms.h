/* The terms of the gauge-invariant post-adiabatic model, from balance laws for L and the radial
   action. docs/invariant.md has the equations. */
#ifndef KERRNIT_OFFLINE_INVARIANT_TERMS_H
#define KERRNIT_OFFLINE_INVARIANT_TERMS_H

#include "common/averaging/terms.h"
#include "offline/invariant/actions.h"
#include "offline/invariant/pn_flux.h"
#include "offline/survey/fit.h"

/* What the model is made from, at one spin. */
typedef struct {
    chebyshev_series redshift;
    /* Of SURVEY_FLUXES or SURVEY_SPIN_FLUXES. */
    fitted_fluxes (*fluxes)(const void *context, survey_quantity quantity, orbit_place at);
    const void *context;
    double e_known, u_known; /* past this e, and under this u, post-adiabatic terms are continued */
} invariant_inputs;

/* In Mino time, with the rates of p. */
typedef struct {
    double of_order[PN_ORDERS][TERM_COUNT]; /* at chi2 = 0 */
    double by_chi2[TERM_COUNT];
} invariant_terms;

static inline orbit_place at_u(orbit_place at, double u) {
    return (orbit_place){at.a, u, at.e, at.x};
}

static inline orbit_place at_e(orbit_place at, double e) {
    return (orbit_place){at.a, at.u, e, at.x};
}

/* Fails if a term is not finite. */
kerrnit_status invariant_terms_at(const invariant_inputs *inputs, orbit_place at,
                                  invariant_terms *terms, kerrnit_error *error);

/* The Upsilons and F1, with 0 for the rest. They are NaN unless the orbit is bound and stable. */
void invariant_adiabatic_terms(orbit_place at, fitted_fluxes fluxes, double terms[TERM_COUNT]);

#endif
