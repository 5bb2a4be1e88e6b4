/* B-splines of degree 7 on a grid (de Boor, A Practical Guide to Splines, chapter 9). Between
   two knots, eight of them are not zero. They have six continuous derivatives at a simple knot,
   and none at a seam, which is a knot that stands seven times. The two ends stand eight times. */
#ifndef KERRNIT_COMMON_GRID_SPLINE_H
#define KERRNIT_COMMON_GRID_SPLINE_H

#include "common/grid/axes.h"

enum { SPLINE_ORDER = 8, SPLINE_COUNT_LIMIT = 512 };
_Static_assert(SPLINE_ORDER % LANES == 0, "a cell's B-splines must fill whole vectors");

/* The stretch between two different knots. */
typedef struct {
    double powers[SPLINE_ORDER][SPLINE_ORDER]; /* [k][i]: of (s - middle)^k in B-spline first + i */
    double from, to;                           /* infinite at the axis's ends */
    double middle;
    int first;
} spline_cell;

/* Its variables are u, e, x and -cbrt(1 - a), and its nodes count the B-splines. An axis has
   SPLINE_ORDER more knots than that, or none if it is fixed. All zeros is no spline. */
typedef struct {
    node_grid grid;
    double knots[AXES][SPLINE_COUNT_LIMIT + SPLINE_ORDER];
    spline_cell *cells[AXES];
} spline_grid;

/* Whether an axis' knots rise, and repeat only as said above. */
bool spline_axis_is_sound(const spline_grid *self, int axis);

/* Finds the cells, once the knots are set. Free them after a failure too. */
kerrnit_status spline_grid_prepare(spline_grid *self, kerrnit_error *error);
void spline_grid_free(spline_grid *self);

static inline axis_span spline_span(const spline_grid *self, int axis) {
    return (axis_span){self->knots[axis][0], self->knots[axis][self->grid.axes[axis].nodes]};
}

static inline double spline_variable(orbit_place at, int axis) {
    return axis == AXIS_Y   ? at.u
           : axis == AXIS_A ? variable_of_value(IN_CUBE_ROOT, at.a)
                            : place_value(at, axis);
}

/* Walks from any cell of an axis to that of the variable s. */
static inline const spline_cell *spline_cell_at(const spline_cell *cell, double s) {
    while (s < cell->from)
        cell--;
    while (s > cell->to)
        cell++;
    return cell;
}

/* The values of the cell's B-splines. Estrin's scheme keeps the chain of operations short. */
static inline void spline_weights(const spline_cell *cell, double s, double weights[SPLINE_ORDER]) {
    const double t = s - cell->middle, t2 = t * t;
    for (int i = 0; i < SPLINE_ORDER; i += LANES) {
        lanes pair[SPLINE_ORDER / 2];
        for (size_t k = 0; k < SPLINE_ORDER / 2; k++)
            pair[k] =
                lanes_load(cell->powers[2 * k] + i) + t * lanes_load(cell->powers[2 * k + 1] + i);
        lanes_store(weights + i, (pair[0] + t2 * pair[1]) + t2 * t2 * (pair[2] + t2 * pair[3]));
    }
}

/* The B-splines that are not zero at one place. It starts as zeros, and moves an axis at a time. */
typedef struct {
    const spline_cell *cells[AXES];
    double weights[AXES][SPLINE_ORDER];
} spline_view;

static inline void spline_view_move(spline_view *view, const spline_grid *self, int axis,
                                    double s) {
    view->cells[axis] =
        spline_cell_at(view->cells[axis] ? view->cells[axis] : self->cells[axis], s);
    spline_weights(view->cells[axis], s, view->weights[axis]);
}

enum { SPLINE_VALUE_LIMIT = 8 };

/* Adds the spline times `factor` to the sums. Each node has `values` coefficients, and only x may
   be fixed. */
static inline void spline_add(const spline_grid *self, const spline_view *view,
                              const double *coefficients, size_t values, double factor,
                              double *sums) {
    size_t strides[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        strides[axis] = values * grid_size_from(&self->grid, axis + 1);
        coefficients += (size_t)view->cells[axis]->first * strides[axis];
    }
    const size_t parts = values * SPLINE_ORDER / LANES;
    for (size_t h = 0; h < (axis_is_fixed(self->grid.axes[AXIS_X]) ? 1 : SPLINE_ORDER); h++) {
        lanes line[SPLINE_VALUE_LIMIT * SPLINE_ORDER / LANES]; /* [spin][value] */
        for (size_t part = 0; part < parts; part++)
            line[part] = lanes_of(0);
        for (size_t i = 0; i < SPLINE_ORDER; i++) {
            const double *row = coefficients + h * strides[AXIS_X] + i * strides[AXIS_Y];
            for (size_t part = 0; part < parts; part++) {
                lanes sum = {0};
                for (size_t j = 0; j < SPLINE_ORDER; j++)
                    sum += view->weights[AXIS_E][j] *
                           lanes_load(row + j * strides[AXIS_E] + part * LANES);
                line[part] += view->weights[AXIS_Y][i] * sum;
            }
        }
        for (size_t value = 0; value < values; value++) {
            double sum = 0;
            for (size_t i = 0; i < SPLINE_ORDER; i++)
                sum += view->weights[AXIS_A][i] * lane_in_memory(line, (int)(i * values + value));
            sums[value] += factor * view->weights[AXIS_X][h] * sum;
        }
    }
}

/* ---- Making a spline ---- */

/* A knot at the variable s. From one mark to the next, the spacing changes linearly. */
typedef struct {
    double s, spacing;
    bool seam;
} knot_mark;

/* Sets an axis' knots and nodes. The marks must rise, and the first and the last are its ends. */
kerrnit_status spline_place_knots(spline_grid *self, int axis, const knot_mark *marks, int count,
                                  kerrnit_error *error);

/* Greville's site of one B-spline. Each end and each seam is a site, so a spline on one side of a
   seam does not depend on the values on the other. */
double spline_site(const spline_grid *self, int axis, int index);

/* The sites of the node of this number. */
orbit_place spline_site_place(const spline_grid *self, size_t number);

/* Turns `values` numbers at each node's site into coefficients. */
void spline_interpolate(const spline_grid *self, size_t values, double *coefficients);

#endif
