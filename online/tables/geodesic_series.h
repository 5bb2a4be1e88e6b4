/* The transformation of a model that has no gauge: Y and X are 0, and the oscillating parts of t
   and phi are the geodesic's. */
#ifndef KERRNIT_ONLINE_TABLES_GEODESIC_SERIES_H
#define KERRNIT_ONLINE_TABLES_GEODESIC_SERIES_H

#include "common/averaging/transformation.h"
#include "common/error.h"

/* At u = ln(p / p_sep - 1). */
kerrnit_status geodesic_series(double a, double u, double e, transformation_series *series,
                               kerrnit_error *error);

#endif
