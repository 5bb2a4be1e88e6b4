/* HOT_KERNEL marks a function in which the time is spent. Its calls are inlined. */
#ifndef KERRNIT_COMMON_MATH_HOT_KERNEL_H
#define KERRNIT_COMMON_MATH_HOT_KERNEL_H

/* In a build for any x86-64, it also gets an AVX2 version, which is chosen at load time. With
   Clang, cmake/clone_kernels.sh does that for its whole file. The two versions pass vectors
   differently, so neither it nor any function that is not static may take or return `lanes` by
   value. */
#if defined(__x86_64__) && defined(__linux__) && !defined(__AVX2__) && !defined(__clang__)
#if __GNUC__ >= 12
#define HOT_KERNEL __attribute__((target_clones("arch=x86-64-v3", "default"), flatten))
#else
#define HOT_KERNEL __attribute__((target_clones("fma", "default"), flatten))
#endif
#else
#define HOT_KERNEL __attribute__((flatten))
#endif

#endif
