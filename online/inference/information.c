#include "online/inference/information.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>

/* An error is not known if the derivatives' errors set more than this part of its square. */
#define MOST_ROUNDING 0.05

enum { ROOM = KERRNIT_PARAMETERS };

struct cross_term {
    slow_form form;
    slow_slopes slopes;
};

/* The first columns of some rows, for GSL, which only reads those that are const. */
#define MATRIX(rows, count, columns)                                                               \
    (&(gsl_matrix){count, columns, sizeof *(rows) / sizeof(double), .data = (double *)(rows)})

static void add_rows(parameter_row *root, size_t columns, size_t count, parameter_row *rows) {
    parameter_row work[ROOM];
    if (count > 0)
        gsl_linalg_QR_UR_decomp(MATRIX(root, columns, columns), MATRIX(rows, count, columns),
                                MATRIX(work, columns, columns));
}

static void add_diagonal(parameter_row *root, size_t columns, const double *diagonal) {
    parameter_row rows[ROOM] = {0};
    for (size_t i = 0; i < columns; i++)
        rows[i][i] = diagonal[i];
    add_rows(root, columns, columns, rows);
}

/* Adds J^T form J, from the form's lower half, and overwrites that. Unlike the plain factor, which
   aborts, Cholesky's with pivots can stop where the form is no longer positive. */
static void add_form(parameter_row *root, size_t columns, gsl_matrix *form,
                     const parameter_row *J) {
    size_t order[SLOW_VARIABLES], rank = 0;
    parameter_row rows[SLOW_VARIABLES] = {0};
    gsl_linalg_pcholesky_decomp(form, &(gsl_permutation){form->size1, order});
    for (; rank < form->size1 && gsl_matrix_get(form, rank, rank) > 0; rank++) {
        const double pivot = sqrt(gsl_matrix_get(form, rank, rank));
        for (size_t k = rank; k < form->size1; k++) {
            const double factor = k == rank ? pivot : pivot * gsl_matrix_get(form, k, rank);
            for (size_t i = 0; i < columns; i++)
                rows[rank][i] += factor * J[order[k]][i];
        }
    }
    add_rows(root, columns, rank, rows);
}

void information_free(information *self) {
    free(self->cross);
}

void information_add_rows(information *self, size_t count, parameter_row *rows) {
    add_rows(self->root, self->count, count, rows);
}

void information_add_squares(information *self, double share, const slow_form *form,
                             const double rounding[SLOW_VARIABLES], const slow_slopes *slopes,
                             const slow_slopes *errors) {
    slow_form part;
    parameter_row rows[SLOW_VARIABLES];
    for (int s = 0; s < SLOW_VARIABLES; s++) {
        for (int k = 0; k < SLOW_VARIABLES; k++)
            part.of[s][k] = share * form->of[s][k];
        for (size_t i = 0; i < self->count; i++) {
            rows[s][i] = sqrt(rounding[s]) * slopes->of[s][i];
            for (int k = 0; k < SLOW_VARIABLES; k++)
                self->slope_errors[i] += errors->of[s][i] * form->of[s][k] * errors->of[k][i];
        }
    }
    add_rows(self->rounding, self->count, SLOW_VARIABLES, rows);
    add_form(self->root, self->count, MATRIX(part.of, SLOW_VARIABLES, SLOW_VARIABLES), slopes->of);
}

bool information_add_cross_terms(information *self, const slow_form *form,
                                 const slow_slopes *slopes) {
    if (self->crosses == self->capacity) {
        struct cross_term *more = realloc(self->cross, (2 * self->capacity + 16) * sizeof *more);
        if (!more)
            return false;
        self->cross = more;
        self->capacity = 2 * self->capacity + 16;
    }
    self->cross[self->crosses++] = (struct cross_term){*form, *slopes};
    return true;
}

/* Makes the root's diagonal positive, and inverts it. A parameter without effect has a row and a
   column of zeros in both. */
static void find_axes(parameter_row *root, size_t columns, parameter_row *axes) {
    for (size_t i = 0; i < columns; i++) {
        const double sign = root[i][i] < 0 ? -1 : 1;
        for (size_t j = 0; j < columns; j++)
            axes[i][j] = root[i][j] = j < i ? 0 : sign * root[i][j];
        axes[i][i] += root[i][i] == 0;
    }
    gsl_linalg_tri_invert(CblasUpper, CblasNonUnit, MATRIX(axes, columns, columns));
    for (size_t j = 0; j < columns; j++)
        for (size_t i = 0; root[j][j] == 0 && i <= j; i++)
            axes[i][j] = 0;
}

/* Cross terms are no sum of squares. Along the axes of the rest, they lose no digits either. */
static void add_cross_terms(information *self, parameter_row *root) {
    const size_t n = self->count;
    parameter_row axes[ROOM], sum[ROOM], along[SLOW_VARIABLES], product[SLOW_VARIABLES];
    gsl_matrix *const J = MATRIX(along, SLOW_VARIABLES, n), *const X = MATRIX(sum, n, n),
                      *const CJ = MATRIX(product, SLOW_VARIABLES, n);
    find_axes(self->root, n, axes);
    gsl_matrix_set_identity(X);
    for (const struct cross_term *one = self->cross; one < self->cross + self->crosses; one++) {
        gsl_blas_dgemm(CblasNoTrans, CblasNoTrans, 1, MATRIX(one->slopes.of, SLOW_VARIABLES, n),
                       MATRIX(axes, n, n), 0, J);
        gsl_blas_dgemm(CblasNoTrans, CblasNoTrans, 1,
                       MATRIX(one->form.of, SLOW_VARIABLES, SLOW_VARIABLES), J, 0, CJ);
        gsl_blas_dsyr2k(CblasLower, CblasTrans, 0.5, J, CJ, 1, X);
    }
    add_form(root, n, X, self->root);
}

/* The part of a variance that the derivatives' errors set, from its column of the covariance. */
static double rounded_part(const information *self, const double *covariance, double variance) {
    double sum = 0;
    for (size_t i = 0; i < self->count; i++) {
        double row = 0;
        for (size_t j = i; j < self->count; j++)
            row += self->rounding[i][j] * covariance[j];
        sum += row * row;
    }
    return sum / variance;
}

/* The derivatives' errors count as information, so that they and not chance bound a direction that
   the data cannot tell. That leaves the other directions alone. */
static void add_rounding(information *self, parameter_row *root) {
    parameter_row rows[ROOM];
    memcpy(rows, self->rounding, sizeof rows);
    add_rows(root, self->count, self->count, rows);
}

void information_finish(information *self, const double *priors, kerrnit_fisher *fisher) {
    const size_t n = self->count;
    parameter_row diagonal, posterior[ROOM];
    *fisher = (kerrnit_fisher){0};
    for (size_t i = 0; i < n; i++)
        diagonal[i] = sqrt(fabs(self->slope_errors[i]));
    add_diagonal(self->rounding, n, diagonal);
    add_rounding(self, self->root);
    add_cross_terms(self, fisher->root);
    find_axes(fisher->root, n, fisher->axes);
    memcpy(posterior, fisher->root, sizeof posterior);
    for (size_t i = 0; i < n; i++)
        diagonal[i] = 1 / (fisher->priors[i] = priors[i]);
    add_diagonal(posterior, n, diagonal);
    find_axes(posterior, n, fisher->axes);
    gsl_blas_dgemm(CblasTrans, CblasNoTrans, 1, MATRIX(fisher->root, n, n),
                   MATRIX(fisher->root, n, n), 0, MATRIX(fisher->matrix, n, n));
    gsl_blas_dgemm(CblasNoTrans, CblasTrans, 1, MATRIX(fisher->axes, n, n),
                   MATRIX(fisher->axes, n, n), 0, MATRIX(fisher->covariance, n, n));
    for (size_t i = 0; i < n; i++) {
        double *row = fisher->covariance[i];
        if (!(rounded_part(self, row, row[i]) < MOST_ROUNDING))
            row[i] = INFINITY;
        fisher->errors[i] = sqrt(row[i]);
    }
}
