/* A vector of doubles as wide as the processor's registers. Arithmetic acts on each lane. */
#ifndef KERRNIT_COMMON_MATH_LANES_H
#define KERRNIT_COMMON_MATH_LANES_H

#include <math.h>
#include <stdlib.h>
#include <string.h>

#ifdef __AVX512F__
#include <immintrin.h>
#define LANES 8
#else
#define LANES 4
#endif

/* In a build for any x86-64, a function with this mark also gets an AVX2 version, which is chosen
   at load time. It must not take or return `lanes` by value. */
#if defined(__x86_64__) && defined(__linux__) && !defined(__AVX2__) && !defined(__clang__)
#if __GNUC__ >= 12
#define HOT_KERNEL __attribute__((target_clones("arch=x86-64-v3", "default"), flatten))
#else
#define HOT_KERNEL __attribute__((target_clones("fma", "default"), flatten))
#endif
#else
#define HOT_KERNEL __attribute__((flatten))
#endif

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

static inline lanes lanes_sqrt(lanes x) {
#ifdef __AVX512F__
    return _mm512_sqrt_pd(x);
#else
    for (int lane = 0; lane < LANES; lane++)
        x[lane] = sqrt(x[lane]);
    return x;
#endif
}

static inline double lanes_sum(lanes x) {
    double sum = 0;
    for (int lane = 0; lane < LANES; lane++)
        sum += x[lane];
    return sum;
}

/* Zeroed memory that may hold lanes, or NULL. Release it with free. */
static inline void *lanes_calloc(size_t bytes) {
    const size_t size = (bytes / 64 + 1) * 64;
    void *memory = aligned_alloc(64, size);
    return memory ? memset(memory, 0, size) : NULL;
}

#endif
