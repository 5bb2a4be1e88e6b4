/* Along a table's row u is constant, and along an orbit u and v barely change. So the Chebyshev
   series are turned into Taylor series, once for each short cell: in u for tables, and in both for
   orbits. The cells are fixed, which makes the result a function of the orbit alone. */
#include "common/model/factors.h"

enum { CELLS_PER_U = 32, CELLS_PER_V = 64 }; /* v here runs from -1 to 1 */

static inline double dot(const lanes *a, const lanes *b, int blocks) {
    lanes sum = {0};
    for (int block = 0; block < blocks; block++)
        sum += a[block] * b[block];
    return lanes_sum(sum);
}

static lanes *taylor_in_u(const packed_model *model, model_workspace *work) {
    return work->rows + 2 * model->row_size;
}

/* Returns u less the middle of its cell. */
static double enter_cell(const packed_model *model, double u, model_workspace *work) {
    const double middle = rint(u * CELLS_PER_U) / CELLS_PER_U;
    if (work->has_cell && work->u_middle == middle)
        return u - middle;
    double T[MODEL_DEGREE_LIMIT][TAYLOR_TERMS];
    chebyshev_taylor((middle - model->u_middle) / model->u_half_width, 1 / model->u_half_width,
                     model->n_u, TAYLOR_TERMS, *T);
    for (size_t i = 0; i < model->row_size; i++) {
        const size_t degrees = (size_t)(i < model->hybrid_start ? model->force_n_u : model->n_u);
        lanes sums[TAYLOR_TERMS] = {0};
        for (size_t n = 0; n < degrees; n++)
#pragma GCC unroll 6
            for (int order = 0; order < TAYLOR_TERMS; order++)
                sums[order] += T[n][order] * model->rows[n * model->row_size + i];
        memcpy(taylor_in_u(model, work) + i * TAYLOR_TERMS, sums, sizeof sums);
    }
    work->has_cell = true;
    work->has_row = work->has_patch = false;
    work->u_middle = middle;
    return u - middle;
}

/* e^kappa and e^(kappa - 1), for a block of kappa. */
typedef struct {
    lanes e_kappa, lower;
    double step, lower_step;
} powers;

static inline powers first_powers(double e) {
    powers first = {.step = 1};
#pragma GCC unroll 8
    for (int lane = 0; lane < LANES; lane++) {
        first.e_kappa[lane] = first.step;
        first.lower[lane] = first.lower_step;
        first.lower_step = first.step;
        first.step *= e;
    }
    return first;
}

static inline powers next_powers(powers now) {
    return (powers){now.e_kappa * now.step, now.e_kappa * now.lower_step, now.step, now.lower_step};
}

/* ---- With derivatives, along a row ---- */

static void sum_over_u(const packed_model *model, double offset, model_workspace *work) {
    const lanes *taylor = taylor_in_u(model, work);
    for (size_t i = 0; i < model->row_size; i++, taylor += TAYLOR_TERMS) {
        lanes value = taylor[TAYLOR_TERMS - 1], slope = {0};
        for (int order = TAYLOR_TERMS - 2; order >= 0; order--) {
            slope = slope * offset + value;
            value = value * offset + taylor[order];
        }
        work->rows[i] = value;
        work->rows[model->row_size + i] = slope;
    }
    work->has_row = true;
    work->row_offset = offset;
}

static void sum_over_v(const packed_model *model, double e, dual u, dual v, model_workspace *work) {
    chebyshev_lanes in_v;
    chebyshev_in_lanes(v.v, model->v_blocks, &in_v);
    const lanes *row = work->rows;
    powers of_e = first_powers(e);
    for (int block = 0; block < model->blocks; block++, of_e = next_powers(of_e)) {
        lanes value[MODEL_SERIES] = {0}, by_u[MODEL_SERIES] = {0}, by_v[MODEL_SERIES] = {0};
        for (int n = 0; n < model->v_terms[block]; n++)
#pragma GCC unroll 4
            for (int series = 0; series < MODEL_SERIES; series++, row++) {
                value[series] += lane_in_memory(in_v.T, n) * *row;
                by_u[series] += lane_in_memory(in_v.T, n) * row[model->row_size];
                by_v[series] += lane_in_memory(in_v.slope, n) * *row;
            }
        for (int series = R_DISSIPATIVE; block == 0 && series < MODEL_SERIES; series++) {
            const int blocks = model->hybrid_blocks;
            const lanes *hybrid =
                work->rows + model->hybrid_start + (series - R_DISSIPATIVE) * blocks;
            value[series] += (lanes){dot(hybrid, in_v.T, blocks)};
            by_u[series] += (lanes){dot(hybrid + model->row_size, in_v.T, blocks)};
            by_v[series] += (lanes){dot(hybrid, in_v.slope, blocks)};
        }
        const dual_lanes e_kappa = {.v = of_e.e_kappa,
                                    .de = lanes_counting_from(block * LANES) * of_e.lower};
#pragma GCC unroll 4
        for (int series = 0; series < MODEL_SERIES; series++)
            work->factors[series][block] =
                mul(e_kappa, ((dual_lanes){value[series], by_u[series] * u.dp + by_v[series] * v.dp,
                                           by_u[series] * u.de + by_v[series] * v.de}));
    }
}

HOT_KERNEL static void find_with_derivatives(const packed_model *model,
                                             const equatorial_orbit *orbit, model_workspace *work) {
    const dual u = equatorial_orbit_u(orbit);
    const double offset = enter_cell(model, u.v, work);
    if (!work->has_row || work->row_offset != offset)
        sum_over_u(model, offset, work);
    const double height = exp(u.v);
    sum_over_v(model, orbit->e.v, u,
               stretched_coordinate(model->e_axis, orbit->e, dual_chain(height, height, u)), work);
}

/* ---- Without, along an orbit ---- */

/* One term of the patch, from the factors of one power of u, and of one power of v. */
static void find_patch_term(const packed_model *model, const lanes *in_u, const lanes *in_v,
                            lanes term[][MODEL_SERIES]) {
    for (int block = 0; block < model->blocks; block++) {
        lanes sums[MODEL_SERIES] = {0};
        for (int n = 0; n < model->v_terms[block]; n++)
#pragma GCC unroll 4
            for (int series = 0; series < MODEL_SERIES; series++, in_u += TAYLOR_TERMS)
                sums[series] += lane_in_memory(in_v, n) * *in_u;
        memcpy(term[block], sums, sizeof sums);
    }
    for (int series = R_DISSIPATIVE; series < MODEL_SERIES; series++) {
        lanes sum = {0};
        for (int block = 0; block < model->hybrid_blocks; block++, in_u += TAYLOR_TERMS)
            sum += in_v[block] * *in_u;
        term[0][series] += (lanes){lanes_sum(sum)};
    }
}

/* Returns v less the middle of its cell. */
static double enter_patch(const packed_model *model, double v, model_workspace *work) {
    const double middle = rint(v * CELLS_PER_V) / CELLS_PER_V;
    if (work->has_patch && work->v_middle == middle)
        return v - middle;
    double T[MODEL_DEGREE_LIMIT][TAYLOR_TERMS];
    chebyshev_taylor(middle, 1, model->v_blocks * LANES, TAYLOR_TERMS, *T);
    for (int v_order = 0, term = 0; v_order < TAYLOR_TERMS; v_order++) {
        lanes in_v[MODEL_DEGREE_LIMIT / LANES] = {0};
        for (int n = 0; n < model->v_blocks * LANES; n++)
            ((double *)in_v)[n] = T[n][v_order];
        for (int u_order = 0; u_order + v_order < TAYLOR_TERMS; u_order++)
            find_patch_term(model, taylor_in_u(model, work) + u_order, in_v, work->patch[term++]);
    }
    work->has_patch = true;
    work->v_middle = middle;
    return v - middle;
}

HOT_KERNEL static void find_values(const packed_model *model, const equatorial_orbit *orbit,
                                   model_workspace *work) {
    chebyshev_lanes in_e;
    chebyshev_in_lanes(2 / model->e_axis.largest * orbit->e.v - 1, SEPARATRIX_BLOCKS, &in_e);
    const double found = orbit->p.v / dot(model->separatrix, in_e.T, SEPARATRIX_BLOCKS) - 1;
    const double height = found > model->height_range[1]   ? model->height_range[1]
                          : found > model->height_range[0] ? found
                                                           : model->height_range[0];
    const double du = enter_cell(model, log(height), work);
    const double dv = enter_patch(
        model, stretched_coordinate(model->e_axis, orbit->e, dual_constant(height)).v, work);
    double monomials[PATCH_TERMS], v_power = 1;
#pragma GCC unroll 6
    for (int v_order = 0, term = 0; v_order < TAYLOR_TERMS; v_order++, v_power *= dv)
#pragma GCC unroll 6
        for (int u_order = 0; u_order + v_order < TAYLOR_TERMS; u_order++, term++)
            monomials[term] = u_order == 0 ? v_power : monomials[term - 1] * du;
    powers of_e = first_powers(orbit->e.v);
    for (int block = 0; block < model->blocks; block++, of_e = next_powers(of_e)) {
        lanes sums[MODEL_SERIES] = {0};
        for (int term = 0; term < PATCH_TERMS; term++)
#pragma GCC unroll 4
            for (int series = 0; series < MODEL_SERIES; series++)
                sums[series] += monomials[term] * work->patch[term][block][series];
#pragma GCC unroll 4
        for (int series = 0; series < MODEL_SERIES; series++)
            work->factors[series][block].v = of_e.e_kappa * sums[series];
    }
}

void model_find_factors(const packed_model *model, const equatorial_orbit *orbit,
                        model_workspace *work) {
    if (orbit->needs_force_derivatives)
        find_with_derivatives(model, orbit, work);
    else
        find_values(model, orbit, work);
}
