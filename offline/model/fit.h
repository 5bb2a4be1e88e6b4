/* Fits a model to its records. */
#ifndef KERRNIT_OFFLINE_MODEL_FIT_H
#define KERRNIT_OFFLINE_MODEL_FIT_H

#include "common/formats/model_file.h"

/* `fit` comes with its domain and sizes, which are at most those of the nodes. These allocate its
   `force` and its `hybrid`, in that order; the caller frees them, after a failure too. */
kerrnit_status fit_force(const model_data *data, model_fit *fit, kerrnit_error *error);
kerrnit_status fit_hybrid(const model_data *data, model_fit *fit, kerrnit_error *error);

/* Adds the share of one node's value to the first `terms` Chebyshev coefficients. */
static inline void add_chebyshev_share(int node, int nodes, double value, int terms,
                                       double *coefficients, size_t stride) {
    const double angle = acos(chebyshev_node(node, nodes));
    for (int degree = 0; degree < terms; degree++)
        coefficients[(size_t)degree * stride] +=
            (degree ? 2.0 : 1.0) / nodes * cos(degree * angle) * value;
}

#endif
