/* Where a fast-spinning hole rings, the fluxes have ripples that are too fine for the main knots.
   A small spline of its own holds what those miss of F1, in a box, and fades out around it. */
#ifndef KERRNIT_ONLINE_TABLES_RIPPLES_H
#define KERRNIT_ONLINE_TABLES_RIPPLES_H

#include "online/tables/cubes.h"

/* A run's place in that spline. */
typedef struct {
    spline_view view;
    double share; /* of the ripples at the run's spin: 0 for most */
} ripple_view;

void ripple_view_bind(ripple_view *self, const cube_store *store, orbit_place at);

/* Adds the values of the ripples' layer. The view's share must not be 0. */
kerrnit_status ripples_add(ripple_view *self, const cube_store *store, double u, double e,
                           double values[RIPPLE_VALUES], kerrnit_error *error);

#endif
