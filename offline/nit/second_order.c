#include "offline/nit/second_order.h"

#include "common/io/column_file.h"

enum { Y, E, GIVEN_F2_P, GIVEN_F2_E_OVER_E };
enum { AXIS_LIMIT = 1000, WIDTH = 4 };

typedef struct {
    int count;
    double nodes[AXIS_LIMIT];
} axis;

struct second_order_force {
    axis y, e;
    double values[][2];
};

/* The place of the first node that is not below `value`. */
static int place_on(const axis *self, double value) {
    int place = 0;
    while (place < self->count && self->nodes[place] < value)
        place++;
    return place;
}

static bool collect_nodes(const double *values, size_t count, axis *self) {
    for (size_t row = 0; row < count; row++) {
        const int place = place_on(self, values[row]);
        if (place < self->count && self->nodes[place] == values[row])
            continue;
        if (self->count == AXIS_LIMIT)
            return false;
        memmove(self->nodes + place + 1, self->nodes + place,
                (size_t)(self->count++ - place) * sizeof(double));
        self->nodes[place] = values[row];
    }
    return true;
}

static kerrnit_status arrange(const column_file *file, kerrnit_domain grid,
                              second_order_force *self, kerrnit_error *error) {
    if (!collect_nodes(file->values[Y], file->rows, &self->y) ||
        !collect_nodes(file->values[E], file->rows, &self->e) ||
        (size_t)self->y.count * (size_t)self->e.count != file->rows)
        return bad_input(error,
                         "its %zu rows are not a grid: need one row for each pair of y and e, with "
                         "at most %d values of each",
                         file->rows, AXIS_LIMIT);
    const double slack = 1e-9, y_last = self->y.nodes[self->y.count - 1];
    const double e_last = self->e.nodes[self->e.count - 1];
    if (self->y.nodes[0] > grid.y_min + slack || y_last < grid.y_max - slack ||
        self->e.nodes[0] > slack || e_last < grid.e_max - slack)
        return bad_input(error,
                         "it covers y from %g to %g and e from %g to %g, and the table needs %g to "
                         "%g and 0 to %g",
                         self->y.nodes[0], y_last, self->e.nodes[0], e_last, grid.y_min, grid.y_max,
                         grid.e_max);
    for (size_t row = 0; row < file->rows; row++)
        self->values[row][0] = NAN;
    for (size_t row = 0; row < file->rows; row++) {
        const double y = file->values[Y][row], e = file->values[E][row];
        double *node = self->values[place_on(&self->y, y) * self->e.count + place_on(&self->e, e)];
        if (!isnan(node[0]))
            return bad_input(error, "it has two rows for y = %g, e = %g", y, e);
        node[0] = file->values[GIVEN_F2_P][row];
        node[1] = file->values[GIVEN_F2_E_OVER_E][row];
    }
    return KERRNIT_OK;
}

kerrnit_status second_order_read(const char *path, kerrnit_domain grid, second_order_force **force,
                                 kerrnit_error *error) {
    static const wanted_column columns[] = {
        {.name = "y"}, {.name = "e"}, {.name = "F2_p"}, {.name = "F2_e_over_e"}, {0}};
    column_file file;
    kerrnit_status status = column_file_read(path, &(table_request){.columns = columns},
                                             (size_t)AXIS_LIMIT * AXIS_LIMIT, &file, error);
    if (status == KERRNIT_OK) {
        *force = calloc(1, sizeof **force + file.rows * sizeof *(*force)->values);
        status = *force ? arrange(&file, grid, *force, error) : out_of_memory(error);
        if (status != KERRNIT_OK)
            error_add_context(error, "the second-order force %s", path);
    }
    column_file_free(&file);
    return status;
}

void second_order_add(const second_order_force *force, orbit_place at, double terms[TERM_COUNT]) {
    const stencil down = stencil_on_nodes(force->y.nodes, force->y.count, WIDTH, y_of_u(at.u));
    const stencil across = stencil_on_nodes(force->e.nodes, force->e.count, WIDTH, at.e);
    for (int i = 0; i < down.width; i++)
        for (int j = 0; j < across.width; j++) {
            const double *node =
                force->values[(down.first + i) * force->e.count + across.first + j];
            terms[F2_P] += down.weight[i] * across.weight[j] * node[0];
            terms[F2_E_OVER_E] += down.weight[i] * across.weight[j] * node[1];
        }
}
