/* The operations on dual numbers. They take two of the same kind; `spread` turns a `dual` into
   lanes. */
#ifndef KERRNIT_COMMON_MATH_DUAL_H
#define KERRNIT_COMMON_MATH_DUAL_H

#include "common/math/dual_types.h"

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and members */
#define AT_FIXED_X(slope) slope(dp), slope(de)
#define IN_ALL_ELEMENTS(slope) AT_FIXED_X(slope), slope(dx)

#define SLOPE_OF_SUM(d) a.d + b.d
#define SLOPE_OF_DIFFERENCE(d) a.d - b.d
#define SLOPE_OF_PRODUCT(d) (a.d * b.v + a.v * b.d)
#define SLOPE_TIMES_K(d) (k * a.d)

#define DEFINE_DUAL(type, real, square_root, each)                                                 \
    static inline type type##_add(type a, type b) {                                                \
        return (type){a.v + b.v, each(SLOPE_OF_SUM)};                                              \
    }                                                                                              \
    static inline type type##_sub(type a, type b) {                                                \
        return (type){a.v - b.v, each(SLOPE_OF_DIFFERENCE)};                                       \
    }                                                                                              \
    static inline type type##_mul(type a, type b) {                                                \
        return (type){a.v * b.v, each(SLOPE_OF_PRODUCT)};                                          \
    }                                                                                              \
    /* f(a), given f and its derivative k there. */                                                \
    static inline type type##_chain(real f, real k, type a) {                                      \
        return (type){f, each(SLOPE_TIMES_K)};                                                     \
    }                                                                                              \
    static inline type type##_times(real k, type a) {                                              \
        return type##_chain(k * a.v, k, a);                                                        \
    }                                                                                              \
    static inline type type##_scale(double k, type a) {                                            \
        return (type){k * a.v, each(SLOPE_TIMES_K)};                                               \
    }                                                                                              \
    static inline type type##_shift(double k, type a) {                                            \
        a.v += k;                                                                                  \
        return a;                                                                                  \
    }                                                                                              \
    static inline type type##_square(type a) {                                                     \
        return type##_chain(a.v * a.v, 2 * a.v, a);                                                \
    }                                                                                              \
    static inline type type##_inverse(type a) {                                                    \
        const real inverse = 1 / a.v;                                                              \
        return type##_chain(inverse, -inverse * inverse, a);                                       \
    }                                                                                              \
    static inline type type##_root(type a) {                                                       \
        const real root = square_root(a.v);                                                        \
        return type##_chain(root, 0.5 / root, a);                                                  \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

DEFINE_DUAL(dual, double, sqrt, AT_FIXED_X)
DEFINE_DUAL(dual_lanes, lanes, lanes_sqrt, AT_FIXED_X)
DEFINE_DUAL(generic_dual, double, sqrt, IN_ALL_ELEMENTS)

#define DUAL_OPERATION(name, a)                                                                    \
    _Generic((a), dual                                                                             \
             : dual_##name, dual_lanes                                                             \
             : dual_lanes_##name, generic_dual                                                     \
             : generic_dual_##name)

#define add(a, b) DUAL_OPERATION(add, a)(a, b)
#define sub(a, b) DUAL_OPERATION(sub, a)(a, b)
#define mul(a, b) DUAL_OPERATION(mul, a)(a, b)
#define quotient(a, b) mul(a, inverse(b))
#define square(a) DUAL_OPERATION(square, a)(a)
#define inverse(a) DUAL_OPERATION(inverse, a)(a)
#define root(a) DUAL_OPERATION(root, a)(a)

/* With a constant k: k a, k + a and k - a. In `times`, k may differ between lanes. */
#define scale(k, a) DUAL_OPERATION(scale, a)(k, a)
#define times(k, a) DUAL_OPERATION(times, a)(k, a)
#define shift(k, a) DUAL_OPERATION(shift, a)(k, a)
#define complement(k, a) shift(k, scale(-1, a))

static inline dual dual_constant(double value) {
    return (dual){value, 0, 0};
}

static inline dual_lanes spread(dual a) {
    return (dual_lanes){lanes_of(a.v), lanes_of(a.dp), lanes_of(a.de)};
}

#endif
