/* Where a fast-spinning hole rings, the fluxes have ripples that are too fine for the main knots.
   A small spline of its own holds what those miss of F1, in a box, and fades out around it. */
#ifndef KERRNIT_ONLINE_TABLES_RIPPLES_H
#define KERRNIT_ONLINE_TABLES_RIPPLES_H

#include "online/tables/invariant.h"

/* A run's place in that spline. */
typedef struct {
    const spline_cell *cells[SPLINE_AXES];
    double spin_weights[SPLINE_ORDER];
    double share; /* of the ripples at the run's spin: 0 for most */
} ripple_view;

ripple_view ripple_view_at(const cube_store *store, double w);

/* Adds to the scaled F1_u and F1_e / e. The view's share must not be 0. */
kerrnit_status ripples_add(cube_store *store, ripple_view *view, double u, double e,
                           double values[RIPPLE_VALUES], kerrnit_error *error);

#endif
