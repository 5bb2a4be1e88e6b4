#include "common/tables/spline.h"

bool spline_axis_is_sound(const spline_axis *axis) {
    const double *knots = axis->knots;
    const int count = axis->count, last = SPLINE_ORDER - 1;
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

/* The recurrence of Cox and de Boor, on polynomials in x - middle. */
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

spline_cell *spline_cells_of(const spline_axis *axis) {
    spline_cell *cells = calloc((size_t)axis->count, sizeof *cells), *cell = cells;
    if (!cells)
        return NULL;
    for (int first = 0; first + SPLINE_ORDER <= axis->count; first++) {
        const double from = axis->knots[first + SPLINE_ORDER - 1],
                     to = axis->knots[first + SPLINE_ORDER];
        if (from == to)
            continue;
        *cell = (spline_cell){.from = from, .to = to, .middle = (from + to) / 2, .first = first};
        find_powers(axis->knots, cell++);
    }
    cells->from = -INFINITY;
    cell[-1].to = INFINITY;
    return cells;
}
