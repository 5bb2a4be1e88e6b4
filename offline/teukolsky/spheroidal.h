/* Spin-weight +2 spheroidal harmonics, as sums of spherical ones (Hughes,
   arXiv:gr-qc/9910091, appendix A). The spheroidal index is j and the spherical one l. Both start
   at max(2, |m|). */
#ifndef KERRNIT_OFFLINE_TEUKOLSKY_SPHEROIDAL_H
#define KERRNIT_OFFLINE_TEUKOLSKY_SPHEROIDAL_H

#include "offline/precision/real.h"
#include "offline/teukolsky/band_eigen.h"

/* On the equator, a harmonic and its first and second images under d/dtheta + m / sin - c sin + s
   cot, for s = 2 and then 1. */
typedef struct {
    real S0, S1, S2;
} angular_triple;

/* What depends on m and l alone, from l = first_l, each in all lanes. */
typedef struct {
    int m, first_l, count;
    real cos_diagonal[BAND_LIMIT + 2], cos_next[BAND_LIMIT + 2]; /* the matrix of cos(theta) */
    angular_triple triples[BAND_LIMIT + 2];                      /* at c = 0 */
    real odd_over_even[BAND_LIMIT];                              /* (2k - 1)!! / (2k)!! */
} spherical_basis;

/* The lanes hold j = first, first + step, ... With a step of 0 they may differ in c instead, which
   must then run in order. */
typedef struct {
    int first, step;
} spheroidal_indices;

/* One harmonic in each lane. */
typedef struct {
    int size;           /* of the basis that they needed */
    real b[BAND_LIMIT]; /* their coefficients, from l = first_l, with b > 0 at l = j */
    real Lambda;        /* Teukolsky's separation constant for s = -2 */
    real starobinsky;   /* the real part of the Teukolsky-Starobinsky constant, signed (-1)^(j+m) */
    int reach;          /* how many l past the last j have coefficients that matter */
    angular_triple triple;

    real bands[3][BAND_LIMIT];
    band_matrix matrix;
    band_eigenpairs pairs;
} spheroidal_batch;

#define spherical_basis_prepare PRECISE(spherical_basis_prepare)
#define spheroidal_solve PRECISE(spheroidal_solve)

/* Makes the basis, which starts as zeros, hold at least `count` harmonics of this m. */
void spherical_basis_prepare(spherical_basis *basis, int m, int count);

/* For c = a omega. False if the basis would be too large. */
bool spheroidal_solve(spherical_basis *basis, int m, spheroidal_indices j, const real *c,
                      double epsilon, spheroidal_batch *batch);

/* The triple at c, from its value with c = 0 in the operator. */
static inline angular_triple triple_at(angular_triple plain, real c) {
    const real S1 = r_sub(plain.S1, r_mul(c, plain.S0));
    return (angular_triple){plain.S0, S1, r_sub(plain.S2, r_mul(c, r_add(plain.S1, S1)))};
}

#endif
