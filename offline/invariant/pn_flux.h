/* The correction of order eps to the fluxes, from post-Newtonian theory. In units of the total mass
   a flux is nu^2 F (1 + nu delta), where F is the Teukolsky flux of the geodesic that has the
   binary's Omega_phi and radial action. docs/invariant.md has the formulas. */
#ifndef KERRNIT_OFFLINE_INVARIANT_PN_FLUX_H
#define KERRNIT_OFFLINE_INVARIANT_PN_FLUX_H

/* delta_L corrects the flux of L, and delta_R corrects Omega_r^2 times that of radial action. */
typedef enum { DELTA_L, DELTA_R } pn_flux;

enum { PN_ORDERS = 4 }; /* 2.5, 3, 3.5 and 4 */

void pn_flux_correction(pn_flux flux, double a, double p, double e, double delta[PN_ORDERS]);

#endif
