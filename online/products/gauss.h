/* A *panel* is a stretch of time in which slow functions are the cubics through four Gauss points.
 */
#ifndef KERRNIT_ONLINE_PRODUCTS_GAUSS_H
#define KERRNIT_ONLINE_PRODUCTS_GAUSS_H

#include "common/math/floats.h"

enum { PANEL_POINTS = 4 };

/* From -1 to 1. The weights add up to 1. */
static const double GAUSS_POINTS[PANEL_POINTS] = {-0.86113631159405258, -0.33998104358485626,
                                                  0.33998104358485626, 0.86113631159405258};
static const double GAUSS_WEIGHTS[PANEL_POINTS] = {0.17392742256872693, 0.32607257743127307,
                                                   0.32607257743127307, 0.17392742256872693};

static inline double panel_time(double from, double to, int j) {
    return from + (to - from) * (1 + GAUSS_POINTS[j]) / 2;
}

/* l_j(x), the cubic that is 1 at point j and 0 at the others. */
static inline double panel_basis(int j, double x) {
    double value = 1;
    for (int i = 0; i < PANEL_POINTS; i++)
        value *= i == j ? 1 : (x - GAUSS_POINTS[i]) / (GAUSS_POINTS[j] - GAUSS_POINTS[i]);
    return value;
}

/* The same at eight x. */
static inline floats panel_bases(int j, floats x) {
    floats value = floats_of(1);
#pragma GCC unroll 4
    for (int i = 0; i < PANEL_POINTS; i++)
        if (i != j)
            value *=
                (x - (float)GAUSS_POINTS[i]) * (float)(1 / (GAUSS_POINTS[j] - GAUSS_POINTS[i]));
    return value;
}

#endif
