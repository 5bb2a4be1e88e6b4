/* A vector of doubles as wide as the processor's registers. Arithmetic acts on each lane. */
#ifndef KERRNIT_COMMON_MATH_LANES_H
#define KERRNIT_COMMON_MATH_LANES_H

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "common/math/hot_kernel.h"

#ifdef __AVX512F__
#define LANES 8
#else
#define LANES 4
#endif

/* immintrin.h takes longer to compile than most of our files do, so we use the builtins behind it,
   for this many lanes. Clang does not promise to keep those of AVX2, so its later versions take the
   plain loops. */
#if defined(__AVX512F__) || (defined(__FMA__) && (!defined(__clang__) || __clang_major__ < 20))
#define BUILTIN_LANES LANES
#else
#define BUILTIN_LANES 0
#endif
enum { EVERY_LANE = 0xff, USUAL_ROUNDING = 4, IS_GREATER = 0x1e }; /* AVX-512's arguments */

/* The alignment is explicit because the compiler's own depends on the instruction set. */
typedef double lanes __attribute__((vector_size(8 * LANES), aligned(8 * LANES)));

static inline lanes lanes_of(double value) {
    return value - (lanes){0};
}

static inline lanes lanes_load(const double *values) {
    lanes loaded;
    memcpy(&loaded, values, sizeof loaded);
    return loaded;
}

static inline void lanes_store(double *values, lanes stored) {
    memcpy(values, &stored, sizeof stored);
}

/* One lane, read as a scalar. Subscripting the vector would load all of it, and shuffle. */
static inline double lane_in_memory(const lanes *vectors, int index) {
    return ((const double *)vectors)[index];
}

static inline lanes lanes_sqrt(lanes x) {
#if BUILTIN_LANES == 8 && !defined(__clang__)
    return __builtin_ia32_sqrtpd512_mask(x, x, EVERY_LANE, USUAL_ROUNDING);
#elif BUILTIN_LANES == 4
    return __builtin_ia32_sqrtpd256(x);
#else
    for (int lane = 0; lane < LANES; lane++)
        x[lane] = sqrt(x[lane]);
    return x;
#endif
}

/* a b + c, rounded once. */
static inline lanes lanes_fma(lanes a, lanes b, lanes c) {
#if BUILTIN_LANES == 8
    return __builtin_ia32_vfmaddpd512_mask(a, b, c, EVERY_LANE, USUAL_ROUNDING);
#elif BUILTIN_LANES == 4
    return __builtin_ia32_vfmaddpd256(a, b, c);
#else
    return (lanes){fma(a[0], b[0], c[0]), fma(a[1], b[1], c[1]), fma(a[2], b[2], c[2]),
                   fma(a[3], b[3], c[3])};
#endif
}

/* What a comparison of lanes gives: all bits set where it holds. */
typedef long long lane_mask __attribute__((vector_size(8 * LANES), aligned(8 * LANES)));

static inline lanes lanes_select(lane_mask where, lanes yes, lanes no) {
    return (lanes)(((lane_mask)yes & where) | ((lane_mask)no & ~where));
}

static inline lanes lanes_abs(lanes x) {
    return (lanes)((lane_mask)x & ~(lane_mask)lanes_of(-0.0));
}

static inline lanes lanes_max(lanes a, lanes b) {
    return lanes_select((lane_mask)(a > b), a, b);
}

static inline bool lanes_any_above(lanes x, lanes limit) {
#if BUILTIN_LANES == 8
    return __builtin_ia32_cmppd512_mask(x, limit, IS_GREATER, EVERY_LANE, USUAL_ROUNDING) != 0;
#elif BUILTIN_LANES == 4
    return __builtin_ia32_movmskpd256((lanes)(x > limit)) != 0;
#else
    const lane_mask above = (lane_mask)(x > limit);
    return (above[0] | above[1] | above[2] | above[3]) != 0;
#endif
}

/* first, first + 1, ... */
static inline lanes lanes_counting_from(double first) {
    lanes counted = {0};
    for (int lane = 0; lane < LANES; lane++)
        counted[lane] = first + lane;
    return counted;
}

/* In pairs, which keeps the chain of additions short. */
static inline double lanes_sum(lanes x) {
#if LANES == 8
    return ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]));
#else
    return (x[0] + x[2]) + (x[1] + x[3]);
#endif
}

/* Zeroed memory that may hold lanes, or NULL. Release it with free. */
static inline void *lanes_calloc(size_t bytes) {
    const size_t size = (bytes / 64 + 1) * 64;
    void *memory = aligned_alloc(64, size);
    return memory ? memset(memory, 0, size) : NULL;
}

#endif
