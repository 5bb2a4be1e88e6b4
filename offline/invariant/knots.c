#include "offline/invariant/knots.h"

static bool add_knots(spline_axis *axis, int *used, double x, int times) {
    if (*used + times > SPLINE_COUNT_LIMIT + SPLINE_ORDER)
        return false;
    while (times-- > 0)
        axis->knots[(*used)++] = x;
    return true;
}

/* A spacing that is linear in x makes the cells a geometric series. */
static bool add_knots_between(spline_axis *axis, int *used, knot_mark from, knot_mark to) {
    const double length = to.x - from.x, growth = log(to.spacing / from.spacing);
    const bool even = fabs(growth) < 1e-9;
    const double cells =
        fmax(1, round(length / from.spacing * (even ? 1 : growth / expm1(growth))));
    for (int cell = 1; cell < cells; cell++) {
        const double share = even ? cell / cells : expm1(growth * cell / cells) / expm1(growth);
        if (!add_knots(axis, used, from.x + share * length, 1))
            return false;
    }
    return true;
}

kerrnit_status knots_place(const knot_mark *marks, int count, spline_axis *axis,
                           kerrnit_error *error) {
    int used = 0;
    if (count < 2)
        return bad_input(error, "need a line for each end");
    for (int i = 0; i < count; i++) {
        const int times = i == 0 || i == count - 1 ? SPLINE_ORDER
                          : marks[i].seam          ? SPLINE_ORDER - 1
                                                   : 1;
        if (i > 0 && !(marks[i].x > marks[i - 1].x + 1e-6))
            return bad_input(error, "the lines must be in order, and at different places");
        if ((i > 0 && !add_knots_between(axis, &used, marks[i - 1], marks[i])) ||
            !add_knots(axis, &used, marks[i].x, times))
            return bad_input(error, "the spacings make more than %d coefficients",
                             SPLINE_COUNT_LIMIT);
    }
    axis->count = used - SPLINE_ORDER;
    return KERRNIT_OK;
}

double knots_site(const spline_axis *axis, int index) {
    const double *knots = axis->knots + index + 1;
    double sum = 0;
    for (int k = 1; k < SPLINE_ORDER - 1; k++)
        sum += knots[k] - knots[0];
    return knots[0] + sum / (SPLINE_ORDER - 1);
}

/* Row i holds the B-splines from i - REACH to i + REACH at site i. */
enum { REACH = SPLINE_ORDER - 1 };
typedef double band_row[2 * REACH + 1];

/* The matrix is totally positive, so elimination needs no pivoting (de Boor, chapter 13). */
static void factor(const spline_axis *axis, const spline_cell *cell, band_row *band) {
    for (int i = 0; i < axis->count; i++) {
        cell = spline_cell_at(cell, knots_site(axis, i));
        spline_weights(cell, knots_site(axis, i), &band[i][REACH + cell->first - i]);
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

kerrnit_status knots_interpolate(const spline_axis *axis, size_t outer, size_t inner,
                                 double *values, kerrnit_error *error) {
    const size_t count = (size_t)axis->count;
    spline_cell *cells = spline_cells_of(axis);
    band_row *band = calloc(count, sizeof *band);
    const bool allocated = cells && band;
    if (allocated) {
        factor(axis, cells, band);
        for (size_t line = 0; line < outer; line++)
            substitute(band, count, inner, values + line * count * inner);
    }
    free(cells);
    free(band);
    return allocated ? KERRNIT_OK : out_of_memory(error);
}
