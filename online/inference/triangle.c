#include "online/inference/triangle.h"

#include <math.h>

#include "common/math/hot_kernel.h"

/* Cross terms that would leave less of an axis than this are noise, as in one that the data cannot
   tell. That axis goes without them. */
#define LEAST_PIVOT 0.1

static double dot(size_t count, const double *a, const double *b) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

/* One of Householder's reflections clears each column of the block into the root's diagonal. */
HOT_KERNEL void triangle_add_rows(kerrnit_fisher *self, size_t columns, size_t rows,
                                  double *block) {
    for (size_t j = 0; j < columns; j++) {
        const double *cleared = block + j * rows, below = dot(rows, cleared, cleared);
        double *top = self->root[j];
        if (below == 0)
            continue;
        const double length = sqrt(top[j] * top[j] + below), lead = top[j] + length;
        for (size_t k = j + 1; k < columns; k++) {
            double *column = block + k * rows;
            const double part = (lead * top[k] + dot(rows, cleared, column)) / (length * lead);
            top[k] = part * lead - top[k]; /* the row is negated, for a positive diagonal */
#pragma omp simd
            for (size_t i = 0; i < rows; i++)
                column[i] -= part * cleared[i];
        }
        top[j] = length;
    }
}

void triangle_find_axes(kerrnit_fisher *self, size_t columns) {
    for (size_t j = 0; j < columns; j++)
        for (size_t i = j + 1; self->root[j][j] > 0 && i-- > 0;) {
            double rest = i == j;
            for (size_t k = i + 1; k <= j; k++)
                rest -= self->root[i][k] * self->axes[k][j];
            self->axes[i][j] = self->root[i][i] > 0 ? rest / self->root[i][i] : 0;
        }
}

HOT_KERNEL void triangle_along_axes(const kerrnit_fisher *self, size_t columns, size_t rows,
                                    double *block) {
    for (size_t j = columns; j-- > 0;)
        for (size_t k = j + 1; k-- > 0;) {
            const double factor = self->axes[k][j], kept = k < j;
#pragma omp simd
            for (size_t i = 0; i < rows; i++)
                block[j * rows + i] = kept * block[j * rows + i] + factor * block[k * rows + i];
        }
}

/* Cholesky's factor of 1 + X takes X's upper triangle, and multiplies the root. */
void triangle_correct(kerrnit_fisher *self, size_t columns, parameter_matrix X) {
    for (size_t i = 0; i < columns; i++) {
        for (size_t j = i; j < columns; j++) {
            X[i][j] = (i == j) + (X[i][j] + X[j][i]) / 2;
            for (size_t k = 0; k < i; k++)
                X[i][j] -= X[k][i] * X[k][j];
        }
        const double pivot = X[i][i];
        for (size_t j = i; j < columns; j++)
            X[i][j] = pivot > LEAST_PIVOT ? X[i][j] / sqrt(pivot) : i == j;
    }
    for (size_t i = 0; i < columns; i++)
        for (size_t j = i; j < columns; j++) {
            double sum = 0;
            for (size_t k = i; k <= j; k++)
                sum += X[i][k] * self->root[k][j];
            self->root[i][j] = sum;
        }
}

void triangle_finish(kerrnit_fisher *self, size_t columns) {
    triangle_find_axes(self, columns);
    for (size_t i = 0; i < columns; i++)
        for (size_t j = 0; j < columns; j++)
            for (size_t k = 0; k < columns; k++) {
                self->matrix[i][j] += self->root[k][i] * self->root[k][j];
                self->covariance[i][j] += self->axes[i][k] * self->axes[j][k];
            }
    for (size_t i = 0; i < columns; i++) {
        if (self->root[i][i] == 0)
            self->covariance[i][i] = INFINITY;
        self->errors[i] = sqrt(self->covariance[i][i]);
    }
}
