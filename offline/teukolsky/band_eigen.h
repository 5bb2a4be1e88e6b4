/* Eigenpairs of symmetric pentadiagonal matrices, in double, one in each lane. GSL has only dense
   solvers, which take a hundred times longer than the rest of a mode. */
#ifndef KERRNIT_OFFLINE_TEUKOLSKY_BAND_EIGEN_H
#define KERRNIT_OFFLINE_TEUKOLSKY_BAND_EIGEN_H

#include "common/math/lanes.h"

enum { BAND_LIMIT = 512 };

typedef struct {
    int size;
    lanes diagonal[BAND_LIMIT], first[BAND_LIMIT],
        second[BAND_LIMIT]; /* A[i][i], A[i][i + 1], ... */
} band_matrix;

/* A - shift = L D L^T. */
typedef struct {
    lanes inverse_pivot[BAND_LIMIT], first[BAND_LIMIT], second[BAND_LIMIT];
} band_factors;

typedef struct {
    lanes index;      /* which eigenvalue each lane holds, counted from the least */
    double isolation; /* about the least gap between eigenvalues */
    lanes low, high;  /* bounds on them */
    lanes value, vector[BAND_LIMIT];
    band_factors factors; /* afterwards, at a shift just off `value` */
} band_eigenpairs;

void band_eigenpairs_find(const band_matrix *matrix, band_eigenpairs *pairs);

/* Solves in place. */
void band_solve(const band_factors *factors, int size, lanes *vector);

#endif
