#include "online/products/drift.h"

#include <stdlib.h>

/* K is a Gaussian in time, so it is applied at knots, with lines between them. It has this many to
   a standard deviation, and reaches for so many of those. */
#define KNOTS_IN_A_WIDTH 20.0
#define WIDTHS 5.0

typedef struct {
    size_t count, reach;
    double *bell; /* from the middle on */
} knot_filter;

/* The given values have zeros on both sides, as far as it reaches. */
static void smooth(const knot_filter *K, const double complex *given, double complex *found) {
    for (size_t i = 0; i < K->count; i++)
        found[i] = K->bell[0] * given[i];
    for (size_t j = 1; j <= K->reach; j++)
        for (size_t i = 0; i < K->count; i++)
            found[i] += K->bell[j] * ((given - j)[i] + given[i + j]);
}

static void divide(size_t count, double complex *values, const double complex *weights) {
    for (size_t i = 0; i < count; i++)
        values[i] *= creal(weights[i]) > 0 ? 1 / creal(weights[i]) : 0;
}

bool remove_drift(size_t count, double step, const double *w, bool is_transposed,
                  double complex *x) {
    const double width = M_SQRT2 / (M_PI * step), apart = fmax(floor(width / KNOTS_IN_A_WIDTH), 1);
    const size_t spacing = (size_t)apart, knots = count / spacing + 2;
    const size_t reach = (size_t)(WIDTHS * width / apart);
    double complex *room = calloc(3 * knots + 4 * reach + 1, sizeof *room);
    if (!room)
        return false;
    double complex *sums = room + reach, *drift = sums + knots + reach,
                   *weights = drift + knots + reach;
    const knot_filter K = {knots, reach, (double *)(weights + knots)};
    /* The lines to the knots and back smooth a little too. */
    const double variance = (width * width - (apart * apart - 1) / 3) / (apart * apart);
    for (size_t j = 0; j <= reach; j++)
        K.bell[j] = exp(-(double)(j * j) / (2 * variance));
    for (size_t knot = 0, i = 0; i < count; knot++) {
        double complex all = 0, late = 0;
        double weight = 0, late_weight = 0;
        for (size_t j = 0; j < spacing && i < count; j++, i++) {
            const double part = (double)j * (1 / apart) * w[i];
            all += w[i] * x[i];
            late += part * x[i];
            weight += w[i];
            late_weight += part;
        }
        sums[knot] += all - late;
        sums[knot + 1] = late;
        drift[knot] += weight - late_weight;
        drift[knot + 1] = late_weight;
    }
    smooth(&K, drift, weights);
    if (is_transposed)
        divide(knots, sums, weights);
    smooth(&K, sums, drift);
    if (!is_transposed)
        divide(knots, drift, weights);
    for (size_t knot = 0, i = 0; i < count; knot++)
        for (size_t j = 0; j < spacing && i < count; j++, i++)
            x[i] -= drift[knot] + (double)j * (1 / apart) * (drift[knot + 1] - drift[knot]);
    free(room);
    return true;
}
