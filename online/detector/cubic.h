/* The cubic through the four nearest rows of a table, which may be unevenly spaced. */
#ifndef KERRNIT_ONLINE_DETECTOR_CUBIC_H
#define KERRNIT_ONLINE_DETECTOR_CUBIC_H

#include <stddef.h>

enum { CUBIC_ROWS = 4 };

/* Lagrange's polynomials of the rows from `first` on. */
typedef struct {
    size_t first;
    double value[CUBIC_ROWS], slope[CUBIC_ROWS];
} cubic_weights;

/* The knots ascend, and there are at least four. */
static inline cubic_weights cubic_weights_at(size_t rows, const double *knots, double at) {
    size_t low = 1, high = rows - 2;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        if (knots[middle] <= at)
            low = middle;
        else
            high = middle;
    }
    cubic_weights self = {.first = low - 1};
    knots += self.first;
    for (int j = 0; j < CUBIC_ROWS; j++) {
        double value = 1, slope = 0, norm = 1;
        for (int other = 0; other < CUBIC_ROWS; other++)
            if (other != j) {
                slope = slope * (at - knots[other]) + value;
                value *= at - knots[other];
                norm *= knots[j] - knots[other];
            }
        self.value[j] = value / norm;
        self.slope[j] = slope / norm;
    }
    return self;
}

#endif
