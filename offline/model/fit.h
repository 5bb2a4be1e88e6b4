/* Fits a model to its records. */
#ifndef KERRNIT_OFFLINE_MODEL_FIT_H
#define KERRNIT_OFFLINE_MODEL_FIT_H

#include "common/formats/model_file.h"

/* The three steps, in order. `fit` comes with its harmonics, and zeros for the rest. `terms` are
   the most to keep along each axis, where 0 keeps all. Free the fit after a failure too. */
kerrnit_status fit_force(const model_data *data, const int terms[AXES], model_fit *fit,
                         kerrnit_error *error);
kerrnit_status fit_parity(model_fit *fit, kerrnit_error *error); /* adds terms in u */
kerrnit_status fit_hybrid(const model_data *data, const int terms[AXES], model_fit *fit,
                          kerrnit_error *error);

#endif
