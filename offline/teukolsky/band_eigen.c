#include "offline/teukolsky/band_eigen.h"

/* Returns how many eigenvalues lie below the shift: the number of negative pivots. */
static lanes factor(const band_matrix *matrix, lanes shift, band_factors *factors) {
    lanes below = {0}, pivot_loss = {0}, next_pivot_loss = {0}, first_loss = {0};
    for (int i = 0; i < matrix->size; i++) {
        lanes pivot = (matrix->diagonal[i] - shift) - pivot_loss;
        pivot = lanes_select((lane_mask)(lanes_abs(pivot) < 1e-20), lanes_of(1e-20), pivot);
        const lanes inverse = 1 / pivot, first = matrix->first[i] - first_loss;
        below += lanes_select((lane_mask)(pivot < 0), lanes_of(1), lanes_of(0));
        factors->inverse_pivot[i] = inverse;
        factors->first[i] = first * inverse;
        factors->second[i] = matrix->second[i] * inverse;
        pivot_loss = lanes_fma(first * first, inverse, next_pivot_loss);
        next_pivot_loss = matrix->second[i] * factors->second[i];
        first_loss = (first * matrix->second[i]) * inverse;
    }
    return below;
}

HOT_KERNEL void band_solve(const band_factors *factors, int size, lanes *vector) {
    lanes next = {0}, after = {0};
    for (int i = 0; i < size; i++) {
        const lanes value = vector[i] - next;
        next = lanes_fma(factors->first[i], value, after);
        after = factors->second[i] * value;
        vector[i] = value * factors->inverse_pivot[i];
    }
    next = after = lanes_of(0);
    for (int i = size - 1; i >= 0; i--) {
        vector[i] =
            lanes_fma(-factors->first[i], next, lanes_fma(-factors->second[i], after, vector[i]));
        after = next;
        next = vector[i];
    }
}

static void bisect(const band_matrix *matrix, band_eigenpairs *pairs, double width) {
    const lanes index = pairs->index;
    while (lanes_any_above(pairs->high - pairs->low, lanes_of(width))) {
        const lanes middle = (pairs->low + pairs->high) / 2;
        const lane_mask is_above = (lane_mask)(factor(matrix, middle, &pairs->factors) > index);
        pairs->high = lanes_select(is_above, middle, pairs->high);
        pairs->low = lanes_select(is_above, pairs->low, middle);
    }
}

/* One inverse iteration. Returns the Rayleigh quotient less the shift. */
static lanes iterate(int size, band_eigenpairs *pairs) {
    lanes before[BAND_LIMIT], overlap = {0}, norm = {0};
    memcpy(before, pairs->vector, (size_t)size * sizeof *before);
    band_solve(&pairs->factors, size, pairs->vector);
    for (int i = 0; i < size; i++) {
        overlap = lanes_fma(before[i], pairs->vector[i], overlap);
        norm = lanes_fma(pairs->vector[i], pairs->vector[i], norm);
    }
    const lanes factor = 1 / lanes_sqrt(norm);
    for (int i = 0; i < size; i++)
        pairs->vector[i] *= factor;
    return overlap / norm;
}

/* Without `spread`, the tiny components far from the diagonal come out with all their digits. The
   self-force needs that, since they multiply huge terms. */
static void start_vectors(int size, double spread, band_eigenpairs *pairs) {
    const lanes index = pairs->index;
    for (int i = 0; i < size; i++)
        pairs->vector[i] =
            lanes_select((lane_mask)(index == i), lanes_of(1), lanes_of(spread / (1 + i % 7)));
    pairs->value = (pairs->low + pairs->high) / 2;
}

/* Rayleigh iteration from a rough value. It may find a neighbour, which the pivots then show. If
   the eigenvalues are `far_apart`, those at its last shift do so for the side above. */
static bool converge(const band_matrix *matrix, band_eigenpairs *pairs, double offset,
                     bool far_apart) {
    lanes up_to = {0}; /* how many eigenvalues lie below the one found, with itself */
    bool settled = false;
    for (int iteration = 0; iteration < 8 && !settled; iteration++) {
        up_to = factor(matrix, pairs->value, &pairs->factors);
        const lanes correction = iterate(matrix->size, pairs);
        pairs->value += correction;
        up_to += lanes_select((lane_mask)(correction < 0), lanes_of(0), lanes_of(1));
        /* The first correction may be small by luck, while the vector is still rough. */
        settled = iteration > 0 &&
                  !lanes_any_above(lanes_abs(correction), lanes_of(2e-5 * pairs->isolation));
    }
    if (!settled || !far_apart)
        up_to = factor(matrix, pairs->value + offset, &pairs->factors);
    const lanes misses =
        lanes_abs(up_to - pairs->index - 1) +
        lanes_abs(factor(matrix, pairs->value - offset, &pairs->factors) - pairs->index);
    return !lanes_any_above(misses, lanes_of(0));
}

/* Where the bands are weak, second-order perturbation theory replaces the bisection. All lanes must
   hold one index. */
static bool find_from_diagonal(const band_matrix *matrix, band_eigenpairs *pairs, double offset) {
    const int k = (int)pairs->index[0], size = matrix->size;
    lanes value = matrix->diagonal[k];
    for (int i = k > 2 ? k - 2 : 0; i <= k + 2 && i < size; i++) {
        if (i == k)
            continue;
        const lanes band = (abs(i - k) == 1 ? matrix->first : matrix->second)[i < k ? i : k];
        const lanes mixing = band / (matrix->diagonal[k] - matrix->diagonal[i]);
        if (lanes_any_above(lanes_abs(mixing), lanes_of(0.6)))
            return false;
        value += band * mixing;
    }
    start_vectors(size, 0, pairs);
    pairs->value = value;
    return converge(matrix, pairs, offset, true);
}

HOT_KERNEL void band_eigenpairs_find(const band_matrix *matrix, band_eigenpairs *pairs) {
    const double rounding =
        1e-15 * (fabs(matrix->diagonal[matrix->size - 1][0]) + fabs(matrix->diagonal[0][0]));
    const double offset = 1e-8 * pairs->isolation;
    if (pairs->index[0] == pairs->index[LANES - 1] && find_from_diagonal(matrix, pairs, offset))
        return;
    bisect(matrix, pairs, pairs->isolation / 2);
    start_vectors(matrix->size, 0, pairs);
    if (converge(matrix, pairs, offset, false))
        return;
    bisect(matrix, pairs, 8 * rounding);
    start_vectors(matrix->size, 1e-30, pairs);
    factor(matrix, pairs->value, &pairs->factors);
    for (int iteration = 0; iteration < 3; iteration++)
        iterate(matrix->size, pairs);
    factor(matrix, pairs->value - offset / 16, &pairs->factors);
}
