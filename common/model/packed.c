#include "common/model/packed.h"

static int larger(int a, int b) {
    return a > b ? a : b;
}

static int blocks_for(int count) {
    return (count + LANES - 1) / LANES;
}

static packed_model shape_of(const model_fit *fit) {
    const model_size size = fit->force_size,
                     hybrid = fit->hybrid ? fit->hybrid_size : (model_size){0};
    packed_model shape = {
        .blocks = blocks_for(fit->harmonics),
        .hybrid_blocks = blocks_for(hybrid.n_e),
        .v_blocks = blocks_for(larger(size.n_e, hybrid.n_e)),
        .force_n_u = size.n_y,
        .n_u = larger(size.n_y, hybrid.n_y),
        .u_middle = model_u(fit->domain, 0),
        .u_half_width = model_u(fit->domain, 1) - model_u(fit->domain, 0),
        .e_max = fit->domain.e_max,
        .height_range = {exp(model_u(fit->domain, -1.03)), exp(model_u(fit->domain, 1.03))}};
    const int per_harmonic = size.n_y * size.n_e;
    for (int i = 0; i < MODEL_SERIES * fit->harmonics * per_harmonic; i++) {
        int *terms = &shape.v_terms[i / per_harmonic % fit->harmonics / LANES];
        if (fit->force[i] != 0)
            *terms = larger(*terms, i % size.n_e + 1);
    }
    for (int block = 0; block < shape.blocks; block++)
        shape.hybrid_start += (size_t)shape.v_terms[block] * MODEL_SERIES;
    shape.row_size = shape.hybrid_start + HYBRID_SERIES * (size_t)shape.hybrid_blocks;
    return shape;
}

static void pack_force(const kerrnit_force *force, const model_fit *fit, packed_model *model) {
    const double *given = fit->force;
    for (int series = 0; series < MODEL_SERIES; series++) {
        const double weight = force_weight(force, series < R_DISSIPATIVE ? KERRNIT_CONSERVATIVE
                                                                         : KERRNIT_DISSIPATIVE);
        lanes *block = model->rows + series;
        for (int k = 0; k < fit->harmonics; k++) {
            const size_t terms = (size_t)model->v_terms[k / LANES];
            for (size_t i = 0; i < (size_t)fit->force_size.n_y; i++, given += fit->force_size.n_e)
                for (size_t j = 0; j < terms; j++)
                    block[i * model->row_size + j * MODEL_SERIES][k % LANES] = weight * given[j];
            if (k % LANES == LANES - 1)
                block += terms * MODEL_SERIES;
        }
    }
}

static void pack_hybrid(const kerrnit_force *force, const model_fit *fit, packed_model *model) {
    const double *given = fit->hybrid;
    for (size_t series = 0; series < HYBRID_SERIES; series++)
        for (size_t i = 0; i < (size_t)fit->hybrid_size.n_y; i++) {
            lanes *row = model->rows + i * model->row_size + model->hybrid_start +
                         series * (size_t)model->hybrid_blocks;
            for (int j = 0; j < fit->hybrid_size.n_e; j++)
                row[j / LANES][j % LANES] = force_weight(force, KERRNIT_DISSIPATIVE) * *given++;
        }
}

/* Less its value at e = 0, so that rounding costs fewer digits. */
static void pack_separatrix(model_domain domain, packed_model *model) {
    enum { TERMS = SEPARATRIX_BLOCKS * LANES };
    const double circular = equatorial_separatrix(domain.a, 0).v;
    double series[TERMS] = {0};
    for (int node = 0; node < TERMS; node++) {
        const double e = domain.e_max * (1 + chebyshev_node(node, TERMS)) / 2;
        add_chebyshev_share(node, TERMS, equatorial_separatrix(domain.a, e).v - circular, TERMS,
                            series, 1);
    }
    series[0] += circular;
    memcpy(model->separatrix, series, sizeof series);
}

packed_model *model_pack(const kerrnit_force *force, const model_fit *fit) {
    const packed_model shape = shape_of(fit);
    packed_model *model =
        lanes_calloc(sizeof shape + (size_t)shape.n_u * shape.row_size * sizeof(lanes));
    if (!model)
        return NULL;
    *model = shape;
    pack_force(force, fit, model);
    if (fit->hybrid)
        pack_hybrid(force, fit, model);
    pack_separatrix(fit->domain, model);
    return model;
}
