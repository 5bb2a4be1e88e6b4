/* B-splines of degree 7 along one axis (de Boor, A Practical Guide to Splines, chapter 9). Between
   two knots, eight of them are not zero. They have six continuous derivatives at a simple knot,
   and none at a seam, which is a knot that stands seven times. The two ends stand eight times. */
#ifndef KERRNIT_COMMON_TABLES_SPLINE_H
#define KERRNIT_COMMON_TABLES_SPLINE_H

#include "common/error.h"
#include "common/math/lanes.h"

enum { SPLINE_ORDER = 8, SPLINE_COUNT_LIMIT = 512 };
_Static_assert(SPLINE_ORDER % LANES == 0, "a cell's B-splines must fill whole vectors");

typedef struct {
    int count; /* of B-splines, which is SPLINE_ORDER less than that of the knots */
    double knots[SPLINE_COUNT_LIMIT + SPLINE_ORDER];
} spline_axis;

/* The stretch between two different knots. */
typedef struct {
    double powers[SPLINE_ORDER][SPLINE_ORDER]; /* [k][i]: of (x - middle)^k in B-spline first + i */
    double from, to;                           /* infinite at the axis's ends */
    double middle;
    int first;
} spline_cell;

static inline double spline_start(const spline_axis *axis) {
    return axis->knots[0];
}

static inline double spline_end(const spline_axis *axis) {
    return axis->knots[axis->count];
}

/* Whether the knots rise, and repeat only as said above. */
bool spline_axis_is_sound(const spline_axis *axis);

/* The cells in order, which the caller frees, or NULL without memory. */
spline_cell *spline_cells_of(const spline_axis *axis);

/* Walks from any cell of an axis to that of x. */
static inline const spline_cell *spline_cell_at(const spline_cell *cell, double x) {
    while (x < cell->from)
        cell--;
    while (x > cell->to)
        cell++;
    return cell;
}

/* The values of the cell's B-splines. Estrin's scheme keeps the chain of operations short. */
static inline void spline_weights(const spline_cell *cell, double x, double weights[SPLINE_ORDER]) {
    const double t = x - cell->middle, t2 = t * t;
    for (int i = 0; i < SPLINE_ORDER; i += LANES) {
        lanes pair[SPLINE_ORDER / 2];
        for (size_t k = 0; k < SPLINE_ORDER / 2; k++)
            pair[k] =
                lanes_load(cell->powers[2 * k] + i) + t * lanes_load(cell->powers[2 * k + 1] + i);
        lanes_store(weights + i, (pair[0] + t2 * pair[1]) + t2 * t2 * (pair[2] + t2 * pair[3]));
    }
}

#endif
