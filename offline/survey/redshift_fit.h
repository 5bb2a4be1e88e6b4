/* Fits one series to the redshifts of all blocks, since the model takes two derivatives of it. */
#ifndef KERRNIT_OFFLINE_SURVEY_REDSHIFT_FIT_H
#define KERRNIT_OFFLINE_SURVEY_REDSHIFT_FIT_H

#include "offline/survey/nodes.h"

/* `box` is the extent of the blocks. The records must be sorted, and hold every node. The caller
   frees the coefficients, after a failure too. */
kerrnit_status redshift_fit(const survey_part *part, node_grid box, chebyshev_series *series,
                            kerrnit_error *error);

/* What is fitted is U1 times this: -z^2 / (2 (1 - z)), with z = <dtau/dt>. The product tends to 1/3
   far out, and stays between 0 and 1 but for the fastest spins. */
double redshift_fit_factor(orbit_place at);

#endif
