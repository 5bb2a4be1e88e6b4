/* The triangle R of a tall matrix G = QR, built from a few of its rows at a time. G^T G = R^T R is
   never needed for its inverse, which so loses half as many digits. */
#ifndef KERRNIT_ONLINE_INFERENCE_TRIANGLE_H
#define KERRNIT_ONLINE_INFERENCE_TRIANGLE_H

#include "kerrnit.h"

/* Takes more rows into the root, and overwrites them. Column j starts at block + j rows. */
void triangle_add_rows(kerrnit_fisher *self, size_t columns, size_t rows, double *block);

/* Sets the axes to the root's inverse. */
void triangle_find_axes(kerrnit_fisher *self, size_t columns);

/* Multiplies rows by the axes. */
void triangle_along_axes(const kerrnit_fisher *self, size_t columns, size_t rows, double *block);

typedef double parameter_matrix[KERRNIT_PARAMETERS][KERRNIT_PARAMETERS];

/* Makes R^T R into R^T (1 + X) R, for the symmetric part of a small X, which it overwrites. */
void triangle_correct(kerrnit_fisher *self, size_t columns, parameter_matrix X);

/* Fills in all that follows from the root. */
void triangle_finish(kerrnit_fisher *self, size_t columns);

#endif
