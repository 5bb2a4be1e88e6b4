/* Places the knots of an axis, and finds the spline through values at its sites. */
#ifndef KERRNIT_OFFLINE_INVARIANT_KNOTS_H
#define KERRNIT_OFFLINE_INVARIANT_KNOTS_H

#include "common/tables/spline.h"

/* A knot at x. From one mark to the next, the spacing changes linearly. */
typedef struct {
    double x, spacing;
    bool seam;
} knot_mark;

/* The marks must rise. The first and the last are the axis's ends. */
kerrnit_status knots_place(const knot_mark *marks, int count, spline_axis *axis,
                           kerrnit_error *error);

/* Greville's site of one B-spline. Each end and each seam is a site, so a spline on one side of a
   seam does not depend on the values on the other. */
double knots_site(const spline_axis *axis, int index);

/* Turns values at the sites, as [outer][site][inner], into coefficients. */
kerrnit_status knots_interpolate(const spline_axis *axis, size_t outer, size_t inner,
                                 double *values, kerrnit_error *error);

#endif
