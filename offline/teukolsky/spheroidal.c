#include "offline/teukolsky/spheroidal.h"

#include "common/voices/voices.h"

/* The scalar harmonic Y(l, m) on the equator. */
static real scalar_harmonic(const spherical_basis *basis, int l, int m) {
    if ((l + m) % 2 || m > l)
        return r_of(0);
    const real ratios = r_mul(basis->odd_over_even[(l + m) / 2], basis->odd_over_even[(l - m) / 2]);
    const real size = r_sqrt(r_div(r_scale(l + 0.5, ratios), r_round(dd_two_pi())));
    return (l + m) / 2 % 2 ? r_neg(size) : size;
}

static void add_harmonic(spherical_basis *basis) {
    const int i = basis->count++, l = basis->first_l + i, m = basis->m;
    const double next2 = (l + 1) * (l + 1);
    basis->cos_diagonal[i] = r_div(r_of(-2 * m), r_of(l * (l + 1)));
    basis->cos_next[i] =
        r_sqrt(r_div(r_of((next2 - m * m) * (next2 - 4)), r_of((4 * next2 - 1) * next2)));

    /* Two steps of the spin-raising operator. */
    const real s1 = r_sqrt(r_of(l * (l + 1))), s2 = r_sqrt(r_of((l - 1) * (l + 2)));
    const real Y0 = scalar_harmonic(basis, l, m);
    const real raised =
        r_mul(r_sqrt(r_of((l - m) * (l + m + 1))), scalar_harmonic(basis, l, m + 1));
    const real Y1 = r_div(r_sub(r_scale(m, Y0), raised), s1);
    const real Y2 = r_div(r_sub(r_scale(2 * m, Y1), r_mul(s1, Y0)), s2);
    basis->triples[i] = (angular_triple){Y2, r_mul(s2, Y1), r_mul(r_mul(s1, s2), Y0)};
}

HOT_KERNEL void spherical_basis_prepare(spherical_basis *basis, int m, int count) {
    if (basis->first_l == 0) {
        basis->odd_over_even[0] = r_of(1);
        for (int k = 1; k < BAND_LIMIT; k++)
            basis->odd_over_even[k] =
                r_div(r_scale(2 * k - 1, basis->odd_over_even[k - 1]), r_of(2 * k));
    }
    if (basis->first_l == 0 || basis->m != m) {
        basis->m = m;
        basis->first_l = least_l(m);
        basis->count = 0;
    }
    while (basis->count < count)
        add_harmonic(basis);
}

/* l (l + 1) + 4 c X - c^2 X^2, where X is the matrix of cos(theta). */
static void build_matrix(const spherical_basis *basis, real c, spheroidal_batch *batch) {
    const real four_c = r_scale(4, c), minus_c2 = r_neg(r_square(c));
    const real *X = basis->cos_diagonal, *X_next = basis->cos_next;
    batch->matrix.size = batch->size;
    for (int i = 0; i < batch->size; i++) {
        const int l = basis->first_l + i;
        real square = r_fma(X[i], X[i], r_square(X_next[i]));
        if (i > 0)
            square = r_fma(X_next[i - 1], X_next[i - 1], square);
        batch->bands[0][i] = r_fma(minus_c2, square, r_fma(four_c, X[i], r_of(l * (l + 1))));
        batch->bands[1][i] = r_mul(X_next[i], r_fma(minus_c2, r_add(X[i], X[i + 1]), four_c));
        batch->bands[2][i] = r_mul(minus_c2, r_mul(X_next[i], X_next[i + 1]));
        batch->matrix.diagonal[i] = r_high(batch->bands[0][i]);
        batch->matrix.first[i] = r_high(batch->bands[1][i]);
        batch->matrix.second[i] = r_high(batch->bands[2][i]);
    }
}

/* Takes the residual in the working precision, and solves for the correction in double. Each pass
   gains seven digits. Returns the Rayleigh quotient before it. */
static real refine(spheroidal_batch *batch, real value) {
    real *b = batch->b, residual[BAND_LIMIT], overlap = r_of(0), norm = r_of(0);
    const int size = batch->size;
    for (int i = 0; i < size; i++) {
        real sum = r_mul(r_sub(batch->bands[0][i], value), b[i]);
        for (int band = 1; band <= 2; band++) {
            if (i >= band)
                sum = r_gather(sum, batch->bands[band][i - band], b[i - band]);
            if (i + band < size)
                sum = r_gather(sum, batch->bands[band][i], b[i + band]);
        }
        residual[i] = r_settle(sum);
        overlap = r_gather(overlap, residual[i], b[i]);
        norm = r_gather(norm, b[i], b[i]);
    }
    const real change = r_div(r_settle(overlap), r_settle(norm));
    lanes *correction = batch->pairs.vector;
    for (int i = 0; i < size; i++)
        correction[i] = r_high(r_fma(r_neg(change), b[i], residual[i]));
    band_solve(&batch->pairs.factors, size, correction);
    for (int i = 0; i < size; i++)
        b[i] = r_sub(b[i], r_from(correction[i]));
    return r_add(value, change);
}

static real find_eigenpairs(const spherical_basis *basis, lanes j, real c, double epsilon,
                            spheroidal_batch *batch) {
    const lanes size_of_c = lanes_abs(r_high(c));
    if (!lanes_any_above(size_of_c, lanes_of(0))) {
        for (int i = 0; i < batch->size; i++)
            batch->b[i] = r_from(
                lanes_select((lane_mask)(j == basis->first_l + i), lanes_of(1), lanes_of(0)));
        return r_from(j * (j + 1));
    }
    build_matrix(basis, c, batch);
    band_eigenpairs *pairs = &batch->pairs;
    pairs->index = j - (double)basis->first_l;
    pairs->isolation = j[0];
    pairs->low = j * (j + 1) - size_of_c * (4 + size_of_c);
    pairs->high = j * (j + 1) + 4 * size_of_c;
    band_eigenpairs_find(&batch->matrix, pairs);
    for (int i = 0; i < batch->size; i++)
        batch->b[i] = r_from(pairs->vector[i]);
    real value = r_from(pairs->value);
    const int passes = EXTENDED && epsilon < 1e-22 ? 4 : epsilon < 1e-12 ? 2 + EXTENDED : 1;
    for (int pass = 0; pass < passes; pass++)
        value = refine(batch, value);
    return value;
}

static void normalise_and_sum(const spherical_basis *basis, lanes j, real c,
                              spheroidal_batch *batch) {
    real norm = r_of(0);
    for (int i = 0; i < batch->size; i++)
        norm = r_gather(norm, batch->b[i], batch->b[i]);
    lanes sign;
    for (int lane = 0; lane < LANES; lane++)
        sign[lane] = r_high(batch->b[(int)j[lane] - basis->first_l])[lane] < 0 ? -1 : 1;
    const real factor = r_div(r_from(sign), r_sqrt(r_settle(norm)));
    angular_triple sum = {r_of(0), r_of(0), r_of(0)};
    for (int i = 0; i < batch->size; i++) {
        const real b = batch->b[i] = r_mul(factor, batch->b[i]);
        const angular_triple *term = &basis->triples[i];
        sum = (angular_triple){r_gather(sum.S0, b, term->S0), r_gather(sum.S1, b, term->S1),
                               r_gather(sum.S2, b, term->S2)};
    }
    batch->triple =
        triple_at((angular_triple){r_settle(sum.S0), r_settle(sum.S1), r_settle(sum.S2)}, c);
}

static real starobinsky_constant(real Lambda, real c, int m, lanes j) {
    const real twist = r_mul(c, r_shift(m, r_neg(c))); /* c (m - c) */
    const real first = r_add(r_square(r_shift(2, Lambda)), r_scale(4, twist));
    const real second = r_add(r_square(Lambda), r_scale(36, twist));
    const real mixed = r_mul(r_shift(3, r_scale(2, Lambda)), r_shift(-m, r_scale(2, c)));
    const real square = r_fma(first, second, r_mul(r_scale(48, c), r_sub(mixed, r_scale(3, c))));
    lanes sign;
    for (int lane = 0; lane < LANES; lane++)
        sign[lane] = ((int)j[lane] + m) % 2 ? -1 : 1;
    /* At large c it is exponentially small, and rounding can make its square negative. */
    const lanes positive = lanes_select((lane_mask)(r_high(square) < 0), lanes_of(-1), lanes_of(1));
    return r_times(sign, r_sqrt(r_times(positive, square)));
}

/* How many l past j have coefficients above epsilon. Row l of the matrix bounds its coefficient by
   the two before it, once its diagonal outweighs its bands. */
static int basis_reach(int j, int m, double c, double epsilon) {
    const double first = c * (2 + 2 * c * m / (j * (j + 1.0))), second = c * c / 4;
    const double slack = c * (c + 8.0 * m / (j * (j + 1.0))) + first + second;
    double before = 1, last = c > 0;
    int k = 0;
    for (; last + 0.1 * before * (c > 0) > epsilon && k < BAND_LIMIT; k++) {
        const double gap = (k + 1) * (2 * j + k + 2) - slack,
                     bound = gap > 0 ? (first * last + second * before) / gap : 1;
        before = last;
        last = bound < 1 ? bound : 1;
    }
    return k;
}

HOT_KERNEL bool spheroidal_solve(spherical_basis *basis, int m, spheroidal_indices indices,
                                 const real *c, double epsilon, spheroidal_batch *batch) {
    const lanes j = (double)indices.first + (double)indices.step * lanes_counting_from(0);
    const double size_of_c = fmax(fabs(r_high(*c)[0]), fabs(r_high(*c)[LANES - 1]));
    batch->reach = basis_reach(indices.first, abs(m), size_of_c, epsilon);
    batch->size = (int)j[LANES - 1] + 1 - least_l(m) + batch->reach;
    if (batch->size + abs(m) >= BAND_LIMIT)
        return false;
    spherical_basis_prepare(basis, m, batch->size + 1);
    const real eigenvalue = find_eigenpairs(basis, j, *c, epsilon, batch);
    normalise_and_sum(basis, j, *c, batch);
    batch->Lambda = r_fma(*c, r_shift(-2 * m, *c), r_shift(-2, eigenvalue));
    batch->starobinsky = starobinsky_constant(batch->Lambda, *c, m, j);
    return true;
}
