/* A model's factors e^kappa c_kappa(u, v) of cos(kappa chi), on one orbit. */
#ifndef KERRNIT_COMMON_MODEL_FACTORS_H
#define KERRNIT_COMMON_MODEL_FACTORS_H

#include "common/model/packed.h"

enum { TAYLOR_TERMS = 6, PATCH_TERMS = TAYLOR_TERMS * (TAYLOR_TERMS + 1) / 2 };

/* It starts as zeros. All but the factors is kept from one orbit for the next. */
typedef struct {
    dual_lanes factors[MODEL_SERIES][HARMONIC_BLOCKS]; /* with kappa in the lanes */
    /* c_kappa, as Taylor series in u and v */
    lanes patch[PATCH_TERMS][HARMONIC_BLOCKS][MODEL_SERIES];
    bool has_cell, has_row, has_patch;
    double u_middle, v_middle, row_offset;
    lanes rows[]; /* the sums over u, their derivatives, and their Taylor series */
} model_workspace;

static inline size_t model_workspace_size(const packed_model *model) {
    return sizeof(model_workspace) + (2 + TAYLOR_TERMS) * model->row_size * sizeof(lanes);
}

/* Their derivatives are left out unless the orbit needs them. */
void model_find_factors(const packed_model *model, const equatorial_orbit *orbit,
                        model_workspace *work);

#endif
