/* The blocks into which whitened samples can be cut. One of level j has an FFT of N = 32 2^j points
   and H = 11 N / 16 samples, and starts at a multiple of H. So every source meets the same blocks,
   and the data's transforms can be kept. */
#ifndef KERRNIT_ONLINE_PRODUCTS_GRID_H
#define KERRNIT_ONLINE_PRODUCTS_GRID_H

#include <stddef.h>

enum { LEVELS = 12 };

/* N / H. */
#define WIDENING (16.0 / 11)

/* The g of chirp.h. What wraps around enters <d|h> but not <h|h>, and does not average out for a
   steady source. With the synthesis's 28, it would be 1e-5 of the SNR^2. */
#define BLOCK_WINDOW 36.0f

static inline size_t level_points(int level) {
    return (size_t)32 << level;
}

static inline size_t level_samples(int level) {
    return (size_t)22 << level;
}

/* The highest level whose blocks have at most so many samples, or 0. */
static inline int level_within(double samples) {
    int level = 0;
    while (level + 1 < LEVELS && (double)level_samples(level + 1) <= samples)
        level++;
    return level;
}

typedef struct {
    size_t start; /* its first sample */
    int level;
} grid_block;

#endif
