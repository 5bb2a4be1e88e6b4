/* Dual numbers: a value with its exact derivatives in the elements. Their operations have short
   names, and so a header of their own, dual.h. */
#ifndef KERRNIT_COMMON_MATH_DUAL_TYPES_H
#define KERRNIT_COMMON_MATH_DUAL_TYPES_H

#include "common/math/lanes.h"

typedef struct {
    double v, dp, de, dx;
} generic_dual;

/* The equatorial kernels hold x fixed, and do not pay for its slope. */
typedef struct {
    double v, dp, de;
} dual;

typedef struct {
    lanes v, dp, de;
} dual_lanes;

#endif
