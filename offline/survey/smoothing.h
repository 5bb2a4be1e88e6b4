/* The most probable coefficients of a series, given data with errors and the size that each
   coefficient is expected to have (Rasmussen and Williams, Gaussian Processes for Machine Learning,
   section 2.1). The fit passes through good data, and carries on smoothly where they are poor. */
#ifndef KERRNIT_OFFLINE_SURVEY_SMOOTHING_H
#define KERRNIT_OFFLINE_SURVEY_SMOOTHING_H

#include "common/error.h"

typedef struct {
    size_t rows, terms;
    double *expected; /* [terms], for the caller to fill */
    double *reflections, *work, *matrix;
} smoother;

/* False if memory runs out. Freeing `expected` releases it all. */
bool smoother_create(smoother *self, size_t rows, size_t terms);

/* A datum is the sum of basis[k] times coefficient k, within `error`, which is above 0. Set the
   expected sizes first, then all rows, then factor, and then solve for any number of data. */
void smoother_set_row(smoother *self, size_t row, const double *basis, double error);
void smoother_factor(smoother *self);

/* From the first `rows` data alone. The stride is that of both arrays. */
void smoother_solve(smoother *self, size_t rows, const double *data, size_t stride,
                    double *coefficients);

#endif
