/* An inclined orbit's losses in a form for a table. The rates of p, e and x follow from these three
   by algebra in which nothing cancels at e = 0, x = 0, x = 1 or -1, or large p. */
#ifndef KERRNIT_OFFLINE_FLUXES_REGULAR_LOSSES_H
#define KERRNIT_OFFLINE_FLUXES_REGULAR_LOSSES_H

#include "offline/fluxes/fluxes.h"

/* A dot is a loss, so xdot is -dx/dt. */
typedef struct {
    double ell;  /* the loss of ell = L / x */
    double well; /* that of the radial potential R(r) at a fixed r = p, over e^2 */
    double tilt; /* -xdot / (1 - x^2) */
    flux_result fluxes;
} regular_losses;

/* It needs e > 0 and |x| < 1, and keeps its accuracy however close to those the orbit is, but that
   rounding limits the relative error of `well` to fluxes.radial_error. */
kerrnit_status regular_losses_sum(const solver_request *request, regular_losses *losses,
                                  kerrnit_error *error);

#endif
