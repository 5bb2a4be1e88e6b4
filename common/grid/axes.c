#include "common/grid/axes.h"

const char *const axis_names[AXES] = {"y", "e", "x", "a"};

kerrnit_status grid_check(const node_grid *grid, const axis_limits limits[AXES],
                          kerrnit_error *error) {
    for (int i = 0; i < AXES; i++) {
        const grid_axis axis = grid->axes[i];
        const axis_limits allowed = limits[i];
        const char *name = axis_names[i];
        if (!(axis.least >= allowed.least && axis.least + allowed.least_extent <= axis.largest &&
              axis.largest <= allowed.largest))
            return bad_input(error,
                             "%s from %.15g to %.15g is out of range: need %g <= from < to "
                             "<= %g, at least %g apart",
                             name, axis.least, axis.largest, allowed.least, allowed.largest,
                             allowed.least_extent);
        if (axis.nodes < allowed.least_nodes || axis.nodes > allowed.most_nodes)
            return bad_input(error, "n_%s = %d is out of range: need %d to %d nodes", name,
                             axis.nodes, allowed.least_nodes, allowed.most_nodes);
    }
    return KERRNIT_OK;
}

kerrnit_status grid_check_value(const node_grid *grid, int axis, double value, const char *owner,
                                kerrnit_error *error) {
    const grid_axis along = grid->axes[axis];
    const char *name = axis_names[axis];
    if (value >= along.least && value <= along.largest)
        return KERRNIT_OK;
    if (axis_is_fixed(along))
        return bad_input(error, "%s = %.15g, but %s is for %s = %.15g", name, value, owner, name,
                         along.least);
    return bad_input(error, "%s = %.15g is outside %s: need %g <= %s <= %g", name, value, owner,
                     along.least, name, along.largest);
}

axis_span axis_span_of(grid_axis axis) {
    const double one = variable_of_value(axis.variable, axis.least);
    const double other = variable_of_value(axis.variable, axis.largest);
    return (axis_span){fmin(one, other), fmax(one, other)};
}

double grid_coordinate(const node_grid *grid, int axis, orbit_place at) {
    const grid_axis along = grid->axes[axis];
    if (axis_is_fixed(along))
        return 0;
    if (along.variable == IN_STRETCHED_E)
        return stretched_coordinate(along, dual_constant(at.e), dual_constant(exp(at.u))).v;
    const axis_span span = axis_span_of(along);
    const double variable =
        along.variable == IN_U ? at.u : variable_of_value(along.variable, place_value(at, axis));
    return 2 * (variable - span.from) / (span.to - span.from) - 1;
}

static double variable_at(grid_axis axis, double share) {
    const axis_span span = axis_span_of(axis);
    return span.from * (1 - share) + span.to * share;
}

/* Of an axis that is not IN_U. Only one IN_STRETCHED_E reads u. */
static double value_at(grid_axis axis, double coordinate, double u) {
    const double share = (1 + coordinate) / 2;
    if (share == 0 || share == 1 || axis_is_fixed(axis))
        return share == 0 ? axis.least : axis.largest;
    if (axis.variable == IN_STRETCHED_E) {
        const double base = axis.least + exp(u);
        return axis.least + base * expm1(share * log1p((axis.largest - axis.least) / base));
    }
    const double variable = variable_at(axis, share);
    return axis.variable == IN_CUBE_ROOT ? cube_root_value(variable) : variable;
}

orbit_place grid_place(const node_grid *grid, const double coordinates[AXES]) {
    const grid_axis *axes = grid->axes;
    const double u = axes[AXIS_Y].variable == IN_U
                         ? variable_at(axes[AXIS_Y], (1 + coordinates[AXIS_Y]) / 2)
                         : u_of_y(value_at(axes[AXIS_Y], coordinates[AXIS_Y], NAN));
    return (orbit_place){.a = value_at(axes[AXIS_A], coordinates[AXIS_A], u),
                         .u = u,
                         .e = value_at(axes[AXIS_E], coordinates[AXIS_E], u),
                         .x = value_at(axes[AXIS_X], coordinates[AXIS_X], u)};
}

plane_point grid_plane_point(const node_grid *grid, const equatorial_orbit *orbit) {
    const axis_span span = axis_span_of(grid->axes[AXIS_Y]);
    const dual u = equatorial_orbit_u(orbit);
    const double distance = exp(u.v);
    return (plane_point){
        shift(-1, scale(2 / (span.to - span.from), shift(-span.from, u))),
        stretched_coordinate(grid->axes[AXIS_E], orbit->e, dual_chain(distance, distance, u))};
}
