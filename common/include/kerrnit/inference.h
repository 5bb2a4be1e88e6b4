/* The Fisher matrix, and the likelihood near a reference. */
#ifndef KERRNIT_INFERENCE_H
#define KERRNIT_INFERENCE_H

#include <kerrnit/products.h>

/* ---- The Fisher matrix ---- */

/* The fields of a kerrnit_source that can vary, in its order and its units. */
typedef enum {
    KERRNIT_VARY_M1,       /* the primary's mass, in solar masses */
    KERRNIT_VARY_M2,       /* the secondary's */
    KERRNIT_VARY_A,        /* the primary's spin */
    KERRNIT_VARY_P0,       /* the first semi-latus rectum, in M */
    KERRNIT_VARY_E0,       /* the first eccentricity */
    KERRNIT_VARY_DIST,     /* the distance, in Gpc */
    KERRNIT_VARY_QS,       /* the source's colatitude */
    KERRNIT_VARY_PHIS,     /* its longitude */
    KERRNIT_VARY_QK,       /* the spin's colatitude */
    KERRNIT_VARY_PHIK,     /* its longitude */
    KERRNIT_VARY_PHI_PHI0, /* the first azimuthal phase */
    KERRNIT_VARY_PHI_R0,   /* the first radial phase */
    KERRNIT_VARY_CHI2      /* the secondary's spin */
} kerrnit_parameter;

/* The number of parameters that can vary. */
enum { KERRNIT_PARAMETERS = 13 };

/* The field's name, such as "m1" or "Phi_r0", and NULL past the last. */
KERRNIT_API const char *kerrnit_parameter_name(kerrnit_parameter parameter);

/* The standard deviation of its default prior, which is that of a uniform draw from its range: -1
   to 1 for a and chi2, 0 to 1 for e0, pi for qS and qK, and 2 pi for the other angles and the
   phases. It is INFINITY for m1, m2, p0 and dist, and NaN past the last. */
KERRNIT_API double kerrnit_parameter_prior(kerrnit_parameter parameter);

/* Rows and columns follow the parameters that were asked for, and the rest are 0. */
typedef struct {
    /* Of the data alone. */
    double matrix[KERRNIT_PARAMETERS][KERRNIT_PARAMETERS]; /* <d_i h|d_j h> */
    double root[KERRNIT_PARAMETERS][KERRNIT_PARAMETERS];   /* the upper triangle R of R^T R */

    /* Of the data and the priors. The covariance is the inverse of the matrix with 1 / prior^2
       added to its diagonal. Each column of the axes is a step of one standard deviation,
       independent of the others. An error is INFINITY if neither bounds it, to the accuracy of the
       derivatives. */
    double axes[KERRNIT_PARAMETERS][KERRNIT_PARAMETERS];
    double covariance[KERRNIT_PARAMETERS][KERRNIT_PARAMETERS];
    double errors[KERRNIT_PARAMETERS]; /* the roots of its diagonal */

    double priors[KERRNIT_PARAMETERS]; /* that were used */
} kerrnit_fisher;

/* The Fisher matrix of `count` different parameters, with the others fixed, in A and E for T years
   of data and the whole band. `priors` has the standard deviation of each, or INFINITY for none;
   NULL stands for kerrnit_parameter_prior. At an edge of the model the derivatives are one-sided. A
   NULL model stands for the defaults, and `outcome` may be NULL. */
KERRNIT_API kerrnit_status kerrnit_lisa_fisher(
    const kerrnit_lisa *lisa, const kerrnit_source *source, const kerrnit_model *model, double T,
    size_t count, const kerrnit_parameter *parameters, const double *priors, kerrnit_fisher *fisher,
    kerrnit_source_outcome *outcome, kerrnit_error *error);

/* ---- Near a reference ---- */

/* A likelihood that is prepared for sources near a reference. Threads may share it. */
typedef struct kerrnit_near kerrnit_near;

/* The model is copied, and serves every later call. What it points to must outlive the result, and
   so must the likelihood. A NULL model stands for the defaults, and `outcome` may be NULL. */
KERRNIT_API kerrnit_status kerrnit_near_open(const kerrnit_likelihood *likelihood,
                                             const kerrnit_source *reference,
                                             const kerrnit_model *model, kerrnit_near **near,
                                             kerrnit_source_outcome *outcome, kerrnit_error *error);
KERRNIT_API void kerrnit_near_close(kerrnit_near *near);

/* As kerrnit_likelihood_evaluate, which it falls back on if the source is too far from the
   reference. */
KERRNIT_API kerrnit_status kerrnit_near_evaluate(const kerrnit_near *near,
                                                 const kerrnit_source *source,
                                                 kerrnit_likelihood_value *value,
                                                 kerrnit_source_outcome *outcome,
                                                 kerrnit_error *error);

#endif
