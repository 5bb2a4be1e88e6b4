/* Local polynomial interpolation along one axis. */
#ifndef KERRNIT_COMMON_MATH_STENCIL_H
#define KERRNIT_COMMON_MATH_STENCIL_H

#include "common/math/lanes.h"

enum { STENCIL_LIMIT = 8 };

/* The value is the sum of weight[i] times the value at node first + i. Unused weights are 0. */
typedef struct {
    double weight[STENCIL_LIMIT];
    int first, width;
} stencil;

/* Through the `width` nodes around x, or all of them if they are fewer. The nodes ascend. */
stencil stencil_on_nodes(const double *nodes, int count, int width, double x);

/* The same on the nodes 0, 1, ..., count - 1, for a constant width that is at most count. */
static inline stencil stencil_on_integers(int count, int width, double x) {
    static const double factorial[STENCIL_LIMIT] = {1, 1, 2, 6, 24, 120, 720, 5040};
    stencil self = {.first = (int)x - (width / 2 - 1), .width = width};
    self.first = self.first < 0 ? 0 : self.first > count - width ? count - width : self.first;
    x -= self.first;
#pragma GCC unroll 2
    for (int start = 0; start < STENCIL_LIMIT; start += LANES) {
        /* Lane i takes the factors x - j for all j but i, and a constant in place of the last. */
        lanes factors[STENCIL_LIMIT];
#pragma GCC unroll 8
        for (int j = 0; j < STENCIL_LIMIT - 1; j++) {
            lanes nodes;
#pragma GCC unroll 8
            for (int lane = 0; lane < LANES; lane++)
                nodes[lane] = j + (j >= start + lane);
            factors[j] = j < width - 1 ? x - nodes : lanes_of(1);
        }
#pragma GCC unroll 8
        for (int i = start; i < start + LANES; i++)
            factors[STENCIL_LIMIT - 1][i - start] =
                i >= width
                    ? 0
                    : ((width - 1 - i) % 2 ? -1 : 1) / (factorial[i] * factorial[width - 1 - i]);
        lanes_store(self.weight + start,
                    ((factors[0] * factors[1]) * (factors[2] * factors[3])) *
                        ((factors[4] * factors[5]) * (factors[6] * factors[7])));
    }
    return self;
}

#endif
