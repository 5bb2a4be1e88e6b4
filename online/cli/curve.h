/* What a figure needs of a curve of any length, in fixed memory. */
#ifndef KERRNIT_ONLINE_CLI_CURVE_H
#define KERRNIT_ONLINE_CLI_CURVE_H

#include "online/cli/plot.h"

enum { CURVE_CAPACITY = 4096, CURVE_CLOSE_UP = 400 };

typedef struct {
    double x, y;
} curve_point;

/* Starts as (curve){.span = ...}. */
typedef struct {
    plot_span span;
    size_t seen, kept;
    int thinnings; /* each kept pair of points stands for 2^(thinnings + 1) */
    curve_point first, last;
    curve_point points[CURVE_CAPACITY];
} curve;

void curve_add(curve *self, curve_point point);

/* The points to draw, in order. */
size_t curve_length(const curve *self);
curve_point curve_at(const curve *self, size_t index);

#endif
