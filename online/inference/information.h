/* A Fisher matrix G^T G, as the triangle R of G = QR, which is built from a few rows of G at a
   time. The matrix itself is never needed for its inverse, which so loses half as many digits. */
#ifndef KERRNIT_ONLINE_INFERENCE_INFORMATION_H
#define KERRNIT_ONLINE_INFERENCE_INFORMATION_H

#include "online/inference/neighbours.h"

typedef double parameter_row[KERRNIT_PARAMETERS];

/* A quadratic form in the changes of the slow variables. */
typedef struct {
    double of[SLOW_VARIABLES][SLOW_VARIABLES];
} slow_form;

/* Set the number of parameters, and leave the rest as zeros. */
typedef struct {
    size_t count;
    parameter_row root[KERRNIT_PARAMETERS];

    /* What the derivatives' errors alone would seem to tell: a triangle for those of the voices,
       and the squares of the norms of those of the slopes. */
    parameter_row rounding[KERRNIT_PARAMETERS], slope_errors;

    struct cross_term *cross;
    size_t crosses, capacity;
} information;

void information_free(information *self);

/* It overwrites them. */
void information_add_rows(information *self, size_t count, parameter_row *rows);

/* Adds a share of a form that is a sum of squares. `rounding` has the squares of the norms of the
   errors that go with a unit change in each slow variable. */
void information_add_squares(information *self, double share, const slow_form *form,
                             const double rounding[SLOW_VARIABLES], const slow_slopes *slopes,
                             const slow_slopes *errors);

/* Adds a small form of any sign. False if memory has run out. */
bool information_add_cross_terms(information *self, const slow_form *form,
                                 const slow_slopes *slopes);

/* Fills in the result, with priors of these standard deviations. An error is infinite if the
   derivatives' errors are what bounds it. */
void information_finish(information *self, const double *priors, kerrnit_fisher *fisher);

#endif
