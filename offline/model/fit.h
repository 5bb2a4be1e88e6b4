/* Fits a model to its records. */
#ifndef KERRNIT_OFFLINE_MODEL_FIT_H
#define KERRNIT_OFFLINE_MODEL_FIT_H

#include "common/formats/model_file.h"

/* `fit` comes with its domain and sizes, which are at most those of the nodes. These allocate its
   `force` and its `hybrid`, in that order; the caller frees them, after a failure too. */
kerrnit_status fit_force(const model_data *data, model_fit *fit, kerrnit_error *error);
kerrnit_status fit_hybrid(const model_data *data, model_fit *fit, kerrnit_error *error);

#endif
