/* The pentadiagonal eigen-solver, against GSL's dense one. */
#include <gsl/gsl_eigen.h>

#include "offline/teukolsky/band_eigen.h"
#include "tests/support/check.h"

enum { SIZE = 40 };

/* Like a spheroidal harmonic's: l (l + 1) on the diagonal, and a coupling beside it. */
static void fill(double coupling, uint64_t *seed, band_matrix *band, gsl_matrix *dense) {
    *band = (band_matrix){.size = SIZE};
    gsl_matrix_set_zero(dense);
    for (size_t i = 0; i < SIZE; i++) {
        lanes *const bands[] = {band->diagonal, band->first, band->second};
        for (size_t k = 0; k < 3 && i + k < SIZE; k++) {
            const double entry =
                coupling * random_between(seed, -1, 1) + (k ? 0 : (double)((i + 2) * (i + 3)));
            bands[k][i] = lanes_of(entry);
            gsl_matrix_set(dense, i, i + k, entry);
            gsl_matrix_set(dense, i + k, i, entry);
        }
    }
}

/* A vector is compared after the one solve with which its callers refine it. */
static void assert_eigenpairs(band_eigenpairs *pairs, const gsl_vector *values,
                              const gsl_matrix *vectors, double tolerance) {
    band_solve(&pairs->factors, SIZE, pairs->vector);
    for (int lane = 0; lane < LANES; lane++) {
        const size_t index = (size_t)pairs->index[lane];
        assert_near(pairs->value[lane], gsl_vector_get(values, index), tolerance);
        double overlap = 0;
        for (size_t i = 0; i < SIZE; i++)
            overlap += pairs->vector[i][lane] * gsl_matrix_get(vectors, i, index);
        for (size_t i = 0; i < SIZE; i++)
            assert_near(pairs->vector[i][lane] / overlap, gsl_matrix_get(vectors, i, index),
                        tolerance);
    }
}

/* Where `isolation` overstates the gaps, the search stops sooner, but must not give a neighbour. */
static void eigenpairs_at_weak_and_strong_coupling(void **state) {
    (void)state;
    static band_matrix band;
    static band_eigenpairs pairs;
    gsl_matrix *dense = gsl_matrix_alloc(SIZE, SIZE), *vectors = gsl_matrix_alloc(SIZE, SIZE);
    gsl_vector *values = gsl_vector_alloc(SIZE);
    gsl_eigen_symmv_workspace *workspace = gsl_eigen_symmv_alloc(SIZE);
    const double couplings[] = {0, 0.1, 3, 100};
    uint64_t seed = 1;
    for (size_t trial = 0; trial < 40; trial++) {
        fill(couplings[trial % 4], &seed, &band, dense);
        gsl_eigen_symmv(dense, values, vectors, workspace);
        gsl_eigen_symmv_sort(values, vectors, GSL_EIGEN_SORT_VAL_ASC);
        const bool overstated = trial / 4 % 2;
        double gap = INFINITY;
        for (size_t i = 1; i < SIZE; i++)
            gap = fmin(gap, gsl_vector_get(values, i) - gsl_vector_get(values, i - 1));
        for (int first = 0; first + LANES <= SIZE; first++) {
            /* The lanes hold one eigenvalue, or neighbours. */
            pairs =
                (band_eigenpairs){.index = first % 2 ? lanes_of(first) : lanes_counting_from(first),
                                  .isolation = overstated ? 200 : gap,
                                  .low = lanes_of(-600),
                                  .high = lanes_of(2400)};
            band_eigenpairs_find(&band, &pairs);
            assert_eigenpairs(&pairs, values, vectors, overstated ? 1e-6 : 1e-11);
        }
    }
    gsl_eigen_symmv_free(workspace);
    gsl_vector_free(values);
    gsl_matrix_free(vectors);
    gsl_matrix_free(dense);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(eigenpairs_at_weak_and_strong_coupling)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
