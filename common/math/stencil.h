/* Local polynomial interpolation along one axis. */
#ifndef KERRNIT_COMMON_MATH_STENCIL_H
#define KERRNIT_COMMON_MATH_STENCIL_H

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
    double below = 1, above = 1;
#pragma GCC unroll 8
    for (int i = 0; i < width; i++) {
        const double sign = (width - 1 - i) % 2 ? -1 : 1;
        self.weight[i] = below * (sign / (factorial[i] * factorial[width - 1 - i]));
        below *= x - i;
    }
#pragma GCC unroll 8
    for (int i = width - 1; i >= 0; i--) {
        self.weight[i] *= above;
        above *= x - i;
    }
    return self;
}

#endif
