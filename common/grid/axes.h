/* A grid is a box of orbits, as a list of named axes. An axis that holds one value has one node,
   and so an equatorial grid has one in x. */
#ifndef KERRNIT_COMMON_GRID_AXES_H
#define KERRNIT_COMMON_GRID_AXES_H

#include <float.h>

#include "common/geodesic/equatorial.h"

/* Arrays on a grid have their indices in this order, with last those that a run may hold fixed.
   y is sqrt(p_sep / p). */
enum { AXIS_Y, AXIS_E, AXIS_X, AXIS_A, AXES };
extern const char *const axis_names[AXES];

/* The variable in which an axis' data are smooth. */
typedef enum {
    IN_ITSELF,
    IN_CUBE_ROOT,   /* -cbrt(1 - value), for data that have a branch point at 1 */
    IN_U,           /* of y: ln(p / p_sep - 1), for the logarithms at the separatrix */
    IN_STRETCHED_E, /* ln(e + exp(u)), as next to the separatrix data vary over e of about exp(u) */
} axis_variable;

typedef struct {
    double least, largest;
    int nodes;
    axis_variable variable;
} grid_axis;

typedef struct {
    grid_axis axes[AXES];
} node_grid;

/* An equatorial grid in these variables, whose other ranges are still to be set. */
static inline node_grid blank_grid(axis_variable of_y, axis_variable of_e) {
    return (node_grid){{[AXIS_Y] = {.variable = of_y},
                        [AXIS_E] = {.variable = of_e},
                        [AXIS_X] = {1, 1, 1, IN_ITSELF},
                        [AXIS_A] = {.variable = IN_CUBE_ROOT}}};
}

static inline grid_axis fixed_axis(double value) {
    return (grid_axis){value, value, 1, IN_ITSELF};
}

static inline bool axis_is_fixed(grid_axis axis) {
    return axis.least == axis.largest;
}

/* The number of nodes on this axis and those after it, together. */
static inline size_t grid_size_from(const node_grid *grid, int axis) {
    size_t size = 1;
    for (; axis < AXES; axis++)
        size *= (size_t)grid->axes[axis].nodes;
    return size;
}

static inline size_t grid_size(const node_grid *grid) {
    return grid_size_from(grid, 0);
}

/* The index along one axis of the node of this number. */
static inline int grid_index(const node_grid *grid, int axis, size_t number) {
    return (int)(number / grid_size_from(grid, axis + 1) % (size_t)grid->axes[axis].nodes);
}

static inline bool grids_cover_the_same(const node_grid *one, const node_grid *other) {
    for (int axis = 0; axis < AXES; axis++)
        if (one->axes[axis].least != other->axes[axis].least ||
            one->axes[axis].largest != other->axes[axis].largest)
            return false;
    return true;
}

/* What a kind of grid allows of one axis. */
typedef struct {
    double least, largest, least_extent;
    int least_nodes, most_nodes;
} axis_limits;

#define EQUATORIAL_LIMITS [AXIS_X] = {1, 1, 0, 1, 1}
#define ONE_SPIN_LIMITS [AXIS_A] = {DBL_EPSILON / 2 - 1, 1 - DBL_EPSILON / 2, 0, 1, 1}

kerrnit_status grid_check(const node_grid *grid, const axis_limits limits[AXES],
                          kerrnit_error *error);

/* Refuses a value off the axis. `owner` is such as "the table". */
kerrnit_status grid_check_value(const node_grid *grid, int axis, double value, const char *owner,
                                kerrnit_error *error);

/* The orbits that it covers at each a and x, if its e starts at 0. */
static inline kerrnit_domain grid_domain(const node_grid *grid) {
    return (kerrnit_domain){.y_min = grid->axes[AXIS_Y].least,
                            .y_max = grid->axes[AXIS_Y].largest,
                            .p_max = INFINITY,
                            .e_max = grid->axes[AXIS_E].largest};
}

/* The place's y, e, x or a. */
static inline double place_value(orbit_place at, int axis) {
    return axis == AXIS_Y ? y_of_u(at.u) : axis == AXIS_E ? at.e : axis == AXIS_X ? at.x : at.a;
}

/* Between a value and its variable, which is not IN_STRETCHED_E. */
static inline double variable_of_value(axis_variable variable, double value) {
    return variable == IN_U ? u_of_y(value) : variable == IN_CUBE_ROOT ? -cbrt(1 - value) : value;
}

static inline double cube_root_value(double variable) {
    return 1 + variable * variable * variable;
}

/* The least and the largest of that variable. */
typedef struct {
    double from, to;
} axis_span;

axis_span axis_span_of(grid_axis axis);

/* A coordinate is an axis' variable, scaled to rise from -1 to 1 across it. */
double grid_coordinate(const node_grid *grid, int axis, orbit_place at);

/* The reverse. A coordinate of -1 or 1 gives the axis' end exactly. */
orbit_place grid_place(const node_grid *grid, const double coordinates[AXES]);

/* The coordinate of an axis IN_STRETCHED_E, where `distance` is exp(u). */
static inline dual stretched_coordinate(grid_axis axis, dual e, dual distance) {
    const dual w = inverse(shift(axis.least, distance));
    const dual part = shift(1, mul(shift(-axis.least, e), w));
    const dual whole = shift(1, scale(axis.largest - axis.least, w));
    return shift(-1, scale(2, quotient(dual_chain(log(part.v), 1 / part.v, part),
                                       dual_chain(log(whole.v), 1 / whole.v, whole))));
}

/* An orbit's coordinates on axes IN_U and IN_STRETCHED_E, with their slopes in p and e. */
typedef struct {
    dual y, e;
} plane_point;

plane_point grid_plane_point(const node_grid *grid, const equatorial_orbit *orbit);

#endif
