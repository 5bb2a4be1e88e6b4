#include "offline/nit/second_order.h"

#include "common/io/column_file.h"

enum { AXIS_LIMIT = 1000, WIDTH = 4 };

typedef struct {
    double y, e, F2_p, F2_e_over_e;
} given_row;

struct second_order_force {
    int n_y, n_e;
    double y[AXIS_LIMIT], e[AXIS_LIMIT];
    given_row rows[]; /* by y, and then by e */
};

static int compare_rows(const void *first, const void *second) {
    const given_row *one = first, *other = second;
    const double difference = one->y != other->y ? one->y - other->y : one->e - other->e;
    return (difference > 0) - (difference < 0);
}

static kerrnit_status arrange(const column_file *file, kerrnit_domain grid,
                              second_order_force *self, kerrnit_error *error) {
    given_row *rows = self->rows;
    for (size_t i = 0; i < file->rows; i++)
        rows[i] = (given_row){file->values[0][i], file->values[1][i], file->values[2][i],
                              file->values[3][i]};
    qsort(rows, file->rows, sizeof *rows, compare_rows);
    int n_e = 1;
    while (n_e < AXIS_LIMIT && n_e < (int)file->rows && rows[n_e].y == rows->y)
        n_e++;
    self->n_e = n_e;
    self->n_y = (int)file->rows / n_e;
    bool is_grid = self->n_y <= AXIS_LIMIT && self->n_y * self->n_e == (int)file->rows;
    for (int i = 0; is_grid && i < (int)file->rows; i++) {
        const int row = i / n_e, column = i % n_e;
        self->y[row] = rows[i - column].y;
        self->e[column] = rows[column].e;
        is_grid = rows[i].y == self->y[row] && rows[i].e == self->e[column] &&
                  (i == 0 || compare_rows(&rows[i - 1], &rows[i]) < 0);
    }
    if (!is_grid)
        return bad_input(error,
                         "its %zu rows are not a grid: need one row for each pair of y and e, with "
                         "at most %d values of each",
                         file->rows, AXIS_LIMIT);
    const double slack = 1e-9, y_last = self->y[self->n_y - 1];
    const double e_last = self->e[self->n_e - 1];
    if (self->y[0] > grid.y_min + slack || y_last < grid.y_max - slack || self->e[0] > slack ||
        e_last < grid.e_max - slack)
        return bad_input(error,
                         "it covers y from %g to %g and e from %g to %g, and the table needs %g to "
                         "%g and 0 to %g",
                         self->y[0], y_last, self->e[0], e_last, grid.y_min, grid.y_max,
                         grid.e_max);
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
        *force = calloc(1, sizeof **force + file.rows * sizeof(given_row));
        status = *force ? arrange(&file, grid, *force, error) : out_of_memory(error);
        if (status != KERRNIT_OK)
            error_add_context(error, "the second-order force %s", path);
    }
    column_file_free(&file);
    return status;
}

void second_order_add(const second_order_force *force, orbit_place at, double terms[TERM_COUNT]) {
    const stencil down = stencil_on_nodes(force->y, force->n_y, WIDTH, y_of_u(at.u));
    const stencil across = stencil_on_nodes(force->e, force->n_e, WIDTH, at.e);
    for (int i = 0; i < down.width; i++)
        for (int j = 0; j < across.width; j++) {
            const given_row *node = &force->rows[(down.first + i) * force->n_e + across.first + j];
            terms[F2_P] += down.weight[i] * across.weight[j] * node->F2_p;
            terms[F2_E_OVER_E] += down.weight[i] * across.weight[j] * node->F2_e_over_e;
        }
}
