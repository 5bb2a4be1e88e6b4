#include "common/formats/grid_attributes.h"

static const struct {
    const char *least, *largest, *nodes;
} keys[AXES] = {[AXIS_Y] = {"y_min", "y_max", "n_y"},
                [AXIS_E] = {"e_min", "e_max", "n_e"},
                [AXIS_X] = {"x_min", "x_max", "n_x"},
                [AXIS_A] = {"a_min", "a_max", "n_a"}};

kerrnit_status blame_file(const h5_file *file, kerrnit_status status, kerrnit_error *error) {
    if (status != KERRNIT_OK)
        error_add_context(error, "%s is inconsistent", file->path);
    return status;
}

/* The first axis of such a file's arrays is the fixed one, and the dataset "spin" repeats it. */
static kerrnit_status read_spin(const h5_file *file, grid_axis *axis, kerrnit_error *error) {
    double a, repeated;
    TRY(h5_read_number(file, "/", axis_names[AXIS_A], &a, error));
    TRY(h5_read_array(file, "spin", 1, (hsize_t[]){1}, &repeated, error));
    *axis = fixed_axis(a);
    return a == repeated
               ? KERRNIT_OK
               : bad_input(error, "%s is inconsistent: its a is not its spin", file->path);
}

kerrnit_status grid_read(const h5_file *file, const axis_limits limits[AXES], unsigned extras,
                         node_grid *grid, kerrnit_error *error) {
    for (int i = 0; i < AXES; i++) {
        grid_axis *axis = &grid->axes[i];
        if (i == AXIS_X && !h5_has_attribute(file, "/", keys[i].largest))
            continue;
        if (i == AXIS_A && limits[i].most_nodes == 1) {
            TRY(read_spin(file, axis, error));
            continue;
        }
        axis->nodes = limits[i].least_nodes;
        if (i != AXIS_E || extras & WITH_E_MIN)
            TRY(h5_read_number(file, "/", keys[i].least, &axis->least, error));
        TRY(h5_read_number(file, "/", keys[i].largest, &axis->largest, error));
        if (extras & WITH_NODES)
            TRY(h5_read_integer(file, "/", keys[i].nodes, &axis->nodes, error));
    }
    return blame_file(file, grid_check(grid, limits, error), error);
}

void grid_write(h5_file *file, const node_grid *grid, unsigned extras) {
    for (int i = 0; i < AXES; i++) {
        const grid_axis axis = grid->axes[i];
        if (i == AXIS_A && axis_is_fixed(axis)) {
            h5_write_number(file, "/", axis_names[i], axis.least);
            h5_write_array(file, "spin", "a, for the first axis", 1, (hsize_t[]){1}, &axis.least);
        }
        if (axis_is_fixed(axis))
            continue;
        if (i != AXIS_E || extras & WITH_E_MIN)
            h5_write_number(file, "/", keys[i].least, axis.least);
        h5_write_number(file, "/", keys[i].largest, axis.largest);
        if (extras & WITH_NODES)
            h5_write_integer(file, "/", keys[i].nodes, axis.nodes);
    }
}
