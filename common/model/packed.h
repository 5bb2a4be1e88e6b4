/* A fit, laid out in lanes for evaluation. */
#ifndef KERRNIT_COMMON_MODEL_PACKED_H
#define KERRNIT_COMMON_MODEL_PACKED_H

#include "common/model/model.h"

enum { HARMONIC_BLOCKS = MODEL_HARMONIC_LIMIT / LANES, SEPARATRIX_BLOCKS = 32 / LANES };

/* A row holds the factors of one Chebyshev polynomial in u. First come the force's, as
   [block of k][degree in v][series], and then the hybrid's, as [series][block of degrees in v]. */
typedef struct {
    int blocks, v_terms[HARMONIC_BLOCKS]; /* higher harmonics have fewer terms in v */
    int hybrid_blocks, v_blocks;          /* v_blocks covers every degree that is needed */
    int force_n_u, n_u;
    size_t hybrid_start, row_size;
    double u_middle, u_half_width, v_width;
    lanes separatrix[SEPARATRIX_BLOCKS]; /* as a series in v, which is quicker than its root */
    lanes rows[];
} packed_model;

/* Keeps the part that `force` asks for. NULL if memory runs out; release it with free. */
packed_model *model_pack(const kerrnit_force *force, const model_fit *fit);

#endif
