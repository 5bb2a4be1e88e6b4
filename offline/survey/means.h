/* The means over a geodesic on which the redshift bears, with their slopes in p and e. */
#ifndef KERRNIT_OFFLINE_SURVEY_MEANS_H
#define KERRNIT_OFFLINE_SURVEY_MEANS_H

#include "common/geodesic/equatorial.h"

typedef struct {
    equatorial_orbit orbit;
    dual upsilon_t, upsilon_phi, omega_r, omega_phi;
    dual z;         /* the mean of dtau/dt */
    dual J_over_e2; /* of the radial action */
} orbit_means;

/* False unless the orbit is stable and bound. */
bool orbit_means_init(orbit_means *self, kerrnit_orbit elements);

#endif
