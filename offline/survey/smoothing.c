/* With the coefficients over their expected sizes, and the residuals over their errors, as
   unknowns, this is the solution of least norm. An LQ factorisation gives it without squaring the
   condition. */
#include "offline/survey/smoothing.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>
#include <stdlib.h>
#include <string.h>

bool smoother_create(smoother *self, size_t rows, size_t terms) {
    const size_t columns = terms + rows;
    double *memory = calloc((rows + 2) * columns, sizeof *memory);
    if (memory)
        *self =
            (smoother){rows, terms, memory, memory + terms, memory + columns, memory + 2 * columns};
    return memory != NULL;
}

void smoother_set_row(smoother *self, size_t row, const double *basis, double error) {
    double *entries = self->matrix + row * (self->terms + self->rows);
    for (size_t k = 0; k < self->terms; k++)
        entries[k] = basis[k] * self->expected[k];
    memset(entries + self->terms, 0, self->rows * sizeof *entries);
    entries[self->terms + row] = error;
}

void smoother_factor(smoother *self) {
    gsl_matrix_view matrix =
        gsl_matrix_view_array(self->matrix, self->rows, self->terms + self->rows);
    gsl_vector_view reflections = gsl_vector_view_array(self->reflections, self->rows);
    gsl_linalg_LQ_decomp(&matrix.matrix, &reflections.vector);
}

void smoother_solve(smoother *self, size_t rows, const double *data, size_t stride,
                    double *coefficients) {
    const size_t columns = self->terms + self->rows;
    gsl_matrix_view matrix = gsl_matrix_view_array(self->matrix, self->rows, columns);
    gsl_matrix_view lower = gsl_matrix_submatrix(&matrix.matrix, 0, 0, rows, rows);
    gsl_vector_view reflections = gsl_vector_view_array(self->reflections, self->rows);
    gsl_vector_view whole = gsl_vector_view_array(self->work, columns),
                    first = gsl_vector_view_array(self->work, rows);
    for (size_t i = 0; i < columns; i++)
        self->work[i] = i < rows ? data[i * stride] : 0;
    gsl_blas_dtrsv(CblasLower, CblasNoTrans, CblasNonUnit, &lower.matrix, &first.vector);
    gsl_linalg_LQ_vecQ(&matrix.matrix, &reflections.vector, &whole.vector);
    for (size_t k = 0; k < self->terms; k++)
        coefficients[k * stride] = self->work[k] * self->expected[k];
}
