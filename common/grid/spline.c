#include "common/grid/spline.h"

bool spline_axis_is_sound(const spline_grid *self, int axis) {
    const double *knots = self->knots[axis];
    const int count = self->grid.axes[axis].nodes, last = SPLINE_ORDER - 1;
    if (count < SPLINE_ORDER || count > SPLINE_COUNT_LIMIT || knots[0] != knots[last] ||
        knots[count] != knots[count + last])
        return false;
    for (int i = 0; i < count + last; i++)
        if (!(knots[i] <= knots[i + 1]))
            return false;
    for (int i = 1; i < count; i++)
        if (!(knots[i] < knots[i + last]))
            return false;
    return true;
}

/* The recurrence of Cox and de Boor, on polynomials in s - middle. */
static void find_powers(const double *knots, spline_cell *cell) {
    const int last = SPLINE_ORDER - 1;
    cell->powers[0][last] = 1;
    for (int degree = 1; degree <= last; degree++)
        for (int i = last - degree + 1; i <= last; i++) {
            const double low = knots[cell->first + i], high = knots[cell->first + i + degree];
            const double slope = 1 / (high - low), offset = (cell->middle - low) * slope;
            for (int k = degree; k >= 0; k--) {
                const double whole = cell->powers[k][i];
                const double rising = offset * whole + (k ? slope * cell->powers[k - 1][i] : 0);
                cell->powers[k][i - 1] += whole - rising;
                cell->powers[k][i] = rising;
            }
        }
}

/* A fixed axis gets one cell, in which its one B-spline is 1. */
static void find_cells(const double *knots, int count, spline_cell *cells) {
    spline_cell *last = cells;
    cells->powers[0][0] = 1;
    for (int first = 0, found = 0; first + SPLINE_ORDER <= count; first++) {
        const double from = knots[first + SPLINE_ORDER - 1], to = knots[first + SPLINE_ORDER];
        if (from == to)
            continue;
        last = &cells[found++];
        *last = (spline_cell){.from = from, .to = to, .middle = (from + to) / 2, .first = first};
        find_powers(knots, last);
    }
    cells->from = -INFINITY;
    last->to = INFINITY;
}

kerrnit_status spline_grid_prepare(spline_grid *self, kerrnit_error *error) {
    for (int axis = 0; axis < AXES && grid_size(&self->grid) > 0; axis++) {
        const int count = self->grid.axes[axis].nodes;
        if (!(self->cells[axis] = calloc((size_t)count, sizeof(spline_cell))))
            return out_of_memory(error);
        find_cells(self->knots[axis], count, self->cells[axis]);
    }
    return KERRNIT_OK;
}

void spline_grid_free(spline_grid *self) {
    for (int axis = 0; axis < AXES; axis++)
        free(self->cells[axis]);
}
