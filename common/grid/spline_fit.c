/* Places a spline's knots, and finds its coefficients from values at its sites. */
#include "common/grid/spline.h"

static bool add_knots(double *knots, int *used, double s, int times) {
    if (*used + times > SPLINE_COUNT_LIMIT + SPLINE_ORDER)
        return false;
    while (times-- > 0)
        knots[(*used)++] = s;
    return true;
}

/* A spacing that is linear in s makes the cells a geometric series. */
static bool add_knots_between(double *knots, int *used, knot_mark from, knot_mark to) {
    const double length = to.s - from.s, growth = log(to.spacing / from.spacing);
    const bool even = fabs(growth) < 1e-9;
    const double cells =
        fmax(1, round(length / from.spacing * (even ? 1 : growth / expm1(growth))));
    for (int cell = 1; cell < cells; cell++) {
        const double share = even ? cell / cells : expm1(growth * cell / cells) / expm1(growth);
        if (!add_knots(knots, used, from.s + share * length, 1))
            return false;
    }
    return true;
}

kerrnit_status spline_place_knots(spline_grid *self, int axis, const knot_mark *marks, int count,
                                  kerrnit_error *error) {
    int used = 0;
    if (count < 2)
        return bad_input(error, "need a line for each end");
    for (int i = 0; i < count; i++) {
        const int times = i == 0 || i == count - 1 ? SPLINE_ORDER
                          : marks[i].seam          ? SPLINE_ORDER - 1
                                                   : 1;
        if (i > 0 && !(marks[i].s > marks[i - 1].s + 1e-6))
            return bad_input(error, "the lines must be in order, and at different places");
        if ((i > 0 && !add_knots_between(self->knots[axis], &used, marks[i - 1], marks[i])) ||
            !add_knots(self->knots[axis], &used, marks[i].s, times))
            return bad_input(error, "the spacings make more than %d coefficients",
                             SPLINE_COUNT_LIMIT);
    }
    self->grid.axes[axis].nodes = used - SPLINE_ORDER;
    return KERRNIT_OK;
}

double spline_site(const spline_grid *self, int axis, int index) {
    const double *knots = self->knots[axis] + index + 1;
    double sum = 0;
    for (int k = 1; k < SPLINE_ORDER - 1; k++)
        sum += knots[k] - knots[0];
    return knots[0] + sum / (SPLINE_ORDER - 1);
}

orbit_place spline_site_place(const spline_grid *self, size_t number) {
    double sites[AXES];
    for (int axis = 0; axis < AXES; axis++)
        sites[axis] = spline_site(self, axis, grid_index(&self->grid, axis, number));
    const grid_axis x = self->grid.axes[AXIS_X];
    return (orbit_place){cube_root_value(sites[AXIS_A]), sites[AXIS_Y], sites[AXIS_E],
                         axis_is_fixed(x) ? x.least : sites[AXIS_X]};
}

/* Row i holds the B-splines from i - REACH to i + REACH at site i. */
enum { REACH = SPLINE_ORDER - 1 };
typedef double band_row[2 * REACH + 1];

/* The matrix is totally positive, so elimination needs no pivoting (de Boor, chapter 13). */
static void factor(const spline_grid *self, int axis, band_row *band) {
    spline_view view = {0};
    for (int i = 0; i < self->grid.axes[axis].nodes; i++) {
        spline_view_move(&view, self, axis, spline_site(self, axis, i));
        memset(band[i], 0, sizeof *band);
        memcpy(&band[i][REACH + view.cells[axis]->first - i], view.weights[axis],
               sizeof *view.weights);
        for (int j = i < REACH ? 0 : i - REACH; j < i; j++) {
            double *row = &band[i][REACH + j - i];
            row[0] /= band[j][REACH];
            for (int k = 1; k <= REACH; k++)
                row[k] -= row[0] * band[j][REACH + k];
        }
    }
}

static void subtract(double *from, double factor, const double *other, size_t count) {
    for (size_t k = 0; k < count; k++)
        from[k] -= factor * other[k];
}

HOT_KERNEL static void substitute(band_row *band, size_t count, size_t inner, double *values) {
    for (size_t i = 0; i < count; i++)
        for (size_t k = 1; k <= REACH && k <= i; k++)
            subtract(values + i * inner, band[i][REACH - k], values + (i - k) * inner, inner);
    for (size_t i = count; i-- > 0;) {
        for (size_t k = 1; k <= REACH && i + k < count; k++)
            subtract(values + i * inner, band[i][REACH + k], values + (i + k) * inner, inner);
        for (size_t k = 0; k < inner; k++)
            values[i * inner + k] /= band[i][REACH];
    }
}

void spline_interpolate(const spline_grid *self, size_t values, double *coefficients) {
    band_row band[SPLINE_COUNT_LIMIT];
    const node_grid *grid = &self->grid;
    for (int axis = 0; axis < AXES; axis++) {
        factor(self, axis, band);
        for (size_t first = 0; first < grid_size(grid); first += grid_size_from(grid, axis))
            substitute(band, (size_t)grid->axes[axis].nodes,
                       values * grid_size_from(grid, axis + 1), coefficients + first * values);
    }
}
