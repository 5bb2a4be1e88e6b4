#include "common/model/packed.h"

static int larger(int a, int b) {
    return a > b ? a : b;
}

static int blocks_for(int count) {
    return (count + LANES - 1) / LANES;
}

static packed_model shape_of(const model_fit *fit) {
    const grid_axis *axes = fit->force.grid.axes, *hybrid = fit->hybrid.grid.axes;
    const int n_e = axes[AXIS_E].nodes, per_harmonic = (int)grid_size(&fit->force.grid);
    const axis_span u = axis_span_of(axes[AXIS_Y]);
    const double half = (u.to - u.from) / 2, slack = 0.03 * half;
    packed_model shape = {.blocks = blocks_for(fit->harmonics),
                          .hybrid_blocks = blocks_for(hybrid[AXIS_E].nodes),
                          .v_blocks = blocks_for(larger(n_e, hybrid[AXIS_E].nodes)),
                          .force_n_u = axes[AXIS_Y].nodes,
                          .n_u = larger(axes[AXIS_Y].nodes, hybrid[AXIS_Y].nodes),
                          .u_middle = (u.from + u.to) / 2,
                          .u_half_width = half,
                          .e_axis = axes[AXIS_E],
                          .height_range = {exp(u.from - slack), exp(u.to + slack)}};
    for (int i = 0; i < MODEL_SERIES * fit->harmonics * per_harmonic; i++) {
        int *terms = &shape.v_terms[i / per_harmonic % fit->harmonics / LANES];
        if (fit->force.coefficients[i] != 0)
            *terms = larger(*terms, i % n_e + 1);
    }
    for (int block = 0; block < shape.blocks; block++)
        shape.hybrid_start += (size_t)shape.v_terms[block] * MODEL_SERIES;
    shape.row_size = shape.hybrid_start + HYBRID_SERIES * (size_t)shape.hybrid_blocks;
    return shape;
}

static void pack_force(const kerrnit_force *force, const model_fit *fit, packed_model *model) {
    const double *given = fit->force.coefficients;
    const grid_axis *axes = fit->force.grid.axes;
    for (int series = 0; series < MODEL_SERIES; series++) {
        const double weight = force_weight(force, series < R_DISSIPATIVE ? KERRNIT_CONSERVATIVE
                                                                         : KERRNIT_DISSIPATIVE);
        lanes *block = model->rows + series;
        for (int kappa = 0; kappa < fit->harmonics; kappa++) {
            const size_t terms = (size_t)model->v_terms[kappa / LANES];
            for (size_t i = 0; i < (size_t)axes[AXIS_Y].nodes; i++, given += axes[AXIS_E].nodes)
                for (size_t j = 0; j < terms; j++)
                    block[i * model->row_size + j * MODEL_SERIES][kappa % LANES] =
                        weight * given[j];
            if (kappa % LANES == LANES - 1)
                block += terms * MODEL_SERIES;
        }
    }
}

static void pack_hybrid(const kerrnit_force *force, const model_fit *fit, packed_model *model) {
    const double *given = fit->hybrid.coefficients;
    const grid_axis *axes = fit->hybrid.grid.axes;
    for (size_t series = 0; series < HYBRID_SERIES; series++)
        for (size_t i = 0; i < (size_t)axes[AXIS_Y].nodes; i++) {
            lanes *row = model->rows + i * model->row_size + model->hybrid_start +
                         series * (size_t)model->hybrid_blocks;
            for (int j = 0; j < axes[AXIS_E].nodes; j++)
                row[j / LANES][j % LANES] = force_weight(force, KERRNIT_DISSIPATIVE) * *given++;
        }
}

/* Less its value at e = 0, so that rounding costs fewer digits. Planning an FFT would take longer
   than the rest of opening a force. */
static void pack_separatrix(double a, packed_model *model) {
    enum { TERMS = SEPARATRIX_BLOCKS * LANES };
    kerrnit_orbit orbit = {.a = a, .x = 1};
    const double circular = orbit_separatrix(orbit);
    double series[TERMS] = {0}, T[TERMS];
    for (int node = 0; node < TERMS; node++) {
        const double s = chebyshev_node(GAUSS_NODES, node, TERMS);
        orbit.e = model->e_axis.largest * (1 + s) / 2;
        const double share = (orbit_separatrix(orbit) - circular) / TERMS;
        chebyshev_values(s, TERMS, T);
        for (int degree = 0; degree < TERMS; degree++)
            series[degree] += (degree ? 2 : 1) * T[degree] * share;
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
    pack_hybrid(force, fit, model);
    pack_separatrix(force->info.a, model);
    return model;
}
