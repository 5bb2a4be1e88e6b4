/* A fit, laid out in lanes for evaluation. */
#ifndef KERRNIT_COMMON_MODEL_PACKED_H
#define KERRNIT_COMMON_MODEL_PACKED_H

#include "common/model/model.h"

enum { HARMONIC_BLOCKS = MODEL_HARMONIC_LIMIT / LANES, SEPARATRIX_BLOCKS = 16 / LANES };

/* A row holds the factors of one Chebyshev polynomial in u. First come the force's, as
   [block of kappa][degree in v][series], and then the hybrid's, as [series][block of degrees in v].
 */
typedef struct {
    int blocks, v_terms[HARMONIC_BLOCKS]; /* higher harmonics have fewer terms in v */
    int hybrid_blocks, v_blocks;          /* v_blocks covers the degrees of both */
    int force_n_u, n_u;
    size_t hybrid_start, row_size;
    double u_middle, u_half_width;
    grid_axis e_axis;
    /* Of exp(u). A solver's trial steps can go far past the edge, where the series mean nothing. */
    double height_range[2];
    lanes separatrix[SEPARATRIX_BLOCKS]; /* as a Chebyshev series in e, which is quicker than its
                                            root */
    lanes rows[];
} packed_model;

/* Keeps the part that `force` asks for. NULL if memory runs out; release it with free. */
packed_model *model_pack(const kerrnit_force *force, const model_fit *fit);

#endif
