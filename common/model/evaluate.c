/* Evaluates a model behind the force interface.

   Along a table's row u is constant, and along an orbit it barely changes. So the sums over u are
   done once for each short cell of u, as Taylor series about its middle. The cells are fixed, which
   makes the result a function of the orbit alone. */
#include "common/model/packed.h"

enum { TAYLOR_TERMS = 6, CELLS_PER_U = 32 };

typedef struct {
    dual_lanes amplitudes[MODEL_SERIES][HARMONIC_BLOCKS]; /* e^k c_k, with k in the lanes */
    bool has_cell, has_slope;
    double cell, u;
    lanes rows[]; /* the value at u, its derivative, and the cell's Taylor terms */
} model_workspace;

/* T_n(v) and its derivative in e, with n in the lanes. */
typedef struct {
    lanes T[MODEL_DEGREE_LIMIT / LANES], slope[MODEL_DEGREE_LIMIT / LANES];
} polynomials;

static void expand_about(const packed_model *model, double u, lanes *taylor) {
    const double s = (u - model->u_middle) / model->u_half_width, slope = 1 / model->u_half_width;
    double T[MODEL_DEGREE_LIMIT][TAYLOR_TERMS] = {{1}, {s, slope}};
    for (int n = 2; n < model->n_u; n++)
        for (int order = 0; order < TAYLOR_TERMS; order++)
            T[n][order] =
                2 * (s * T[n - 1][order] + (order > 0 ? slope * T[n - 1][order - 1] : 0)) -
                T[n - 2][order];
    for (size_t i = 0; i < model->row_size; i++) {
        const size_t degrees = (size_t)(i < model->hybrid_start ? model->force_n_u : model->n_u);
        lanes sums[TAYLOR_TERMS] = {0};
        for (size_t n = 0; n < degrees; n++)
#pragma GCC unroll 6
            for (int order = 0; order < TAYLOR_TERMS; order++)
                sums[order] += T[n][order] * model->rows[n * model->row_size + i];
        memcpy(taylor + i * TAYLOR_TERMS, sums, sizeof sums);
    }
}

static inline void sum_over_u(const packed_model *model, double u, bool needs_slope,
                              model_workspace *work) {
    if (work->has_cell && work->u == u && (work->has_slope || !needs_slope))
        return;
    const size_t size = model->row_size;
    const double cell = rint(u * CELLS_PER_U), offset = u - cell / CELLS_PER_U;
    lanes *taylor = work->rows + 2 * size;
    if (!work->has_cell || work->cell != cell)
        expand_about(model, cell / CELLS_PER_U, taylor);
    for (size_t i = 0; i < size; i++, taylor += TAYLOR_TERMS) {
        lanes value = taylor[TAYLOR_TERMS - 1], slope = {0};
#pragma GCC unroll 5
        for (int order = TAYLOR_TERMS - 2; order >= 0; order--) {
            slope = slope * offset + value;
            value = value * offset + taylor[order];
        }
        work->rows[i] = value;
        if (needs_slope)
            work->rows[size + i] = slope;
    }
    work->has_cell = true;
    work->has_slope = needs_slope;
    work->cell = cell;
    work->u = u;
}

/* Doubling the degree keeps the chain of products short: T(m + n) = 2 T(m) T(n) - T(m - n). */
static inline void find_polynomials(const packed_model *model, double e, bool exact,
                                    polynomials *in_v) {
    double T[LANES + 1] = {1, 2 * log(1 + e / MODEL_E_OFFSET) / model->v_width - 1};
    double slope[LANES + 1] = {0, 2 / (model->v_width * (e + MODEL_E_OFFSET))};
#pragma GCC unroll 7
    for (int n = 2; n <= LANES; n++) {
        const int low = n / 2, high = n - low;
        T[n] = 2 * T[low] * T[high] - T[high - low];
        slope[n] = 2 * (slope[low] * T[high] + T[low] * slope[high]) - slope[high - low];
    }
    lanes now, before, slope_now, slope_before;
#pragma GCC unroll 8
    for (int lane = 0; lane < LANES; lane++) {
        now[lane] = T[lane], before[lane] = T[LANES - lane];
        slope_now[lane] = slope[lane], slope_before[lane] = slope[LANES - lane];
    }
    for (int block = 0; block < model->v_blocks; block++) {
        in_v->T[block] = now;
        if (exact)
            in_v->slope[block] = slope_now;
        const lanes next = 2 * T[LANES] * now - before;
        const lanes slope_next = 2 * (slope[LANES] * now + T[LANES] * slope_now) - slope_before;
        before = now, now = next;
        slope_before = slope_now, slope_now = slope_next;
    }
}

static inline double dot(const lanes *a, const lanes *b, int blocks) {
    lanes sum = {0};
    for (int block = 0; block < blocks; block++)
        sum += a[block] * b[block];
    return lanes_sum(sum);
}

static inline void add_hybrid(const packed_model *model, const polynomials *in_v, dual u,
                              bool exact, model_workspace *work) {
    const int blocks = model->hybrid_blocks;
    const lanes *row = work->rows + model->hybrid_start;
    for (int series = R_DISSIPATIVE; series < MODEL_SERIES; series++, row += blocks) {
        dual_lanes *amplitude = &work->amplitudes[series][0];
        amplitude->v += (lanes){dot(row, in_v->T, blocks)};
        if (!exact)
            continue;
        const double by_u = dot(row + model->row_size, in_v->T, blocks);
        amplitude->dp += (lanes){by_u * u.dp};
        amplitude->de += (lanes){by_u * u.de + dot(row, in_v->slope, blocks)};
    }
}

static inline void sum_over_v(const packed_model *model, const polynomials *in_v, double e, dual u,
                              bool exact, model_workspace *work) {
    lanes e_k, e_k_less_1;
    double power = 1, lower = 0;
#pragma GCC unroll 8
    for (int lane = 0; lane < LANES; lane++, lower = power, power *= e)
        e_k[lane] = power, e_k_less_1[lane] = lower;
    const lanes *row = work->rows;
    for (int block = 0; block < model->blocks; block++) {
        lanes value[MODEL_SERIES] = {0}, by_u[MODEL_SERIES] = {0}, by_e[MODEL_SERIES] = {0};
        for (int n = 0; n < model->v_terms[block]; n++)
#pragma GCC unroll 4
            for (int series = 0; series < MODEL_SERIES; series++, row++) {
                value[series] += lane_in_memory(in_v->T, n) * *row;
                if (!exact)
                    continue;
                by_u[series] += lane_in_memory(in_v->T, n) * row[model->row_size];
                by_e[series] += lane_in_memory(in_v->slope, n) * *row;
            }
        const lanes e_k_slope = lanes_counting_from(block * LANES) * e_k_less_1;
#pragma GCC unroll 4
        for (int series = 0; series < MODEL_SERIES; series++) {
            dual_lanes *amplitude = &work->amplitudes[series][block];
            amplitude->v = e_k * value[series];
            if (!exact)
                continue;
            amplitude->dp = e_k * by_u[series] * u.dp;
            amplitude->de = e_k * (by_u[series] * u.de + by_e[series]) + e_k_slope * value[series];
        }
        e_k_less_1 = e_k * lower;
        e_k *= power;
    }
}

/* Without `exact`, the derivatives are left out. */
static inline void find_amplitudes(const packed_model *model, const equatorial_orbit *orbit,
                                   bool exact, model_workspace *work) {
    polynomials in_v;
    find_polynomials(model, orbit->e.v, exact, &in_v);
    dual u = exact ? equatorial_orbit_u(orbit)
                   : dual_constant(
                         log(orbit->p.v / dot(model->separatrix, in_v.T, SEPARATRIX_BLOCKS) - 1));
    /* A solver's trial steps can go far past the edge, where the series mean nothing. */
    const double low = model->u_middle - 1.03 * model->u_half_width,
                 high = 2 * model->u_middle - low;
    u.v = u.v > high ? high : u.v > low ? u.v : low;
    sum_over_u(model, u.v, exact, work);
    sum_over_v(model, &in_v, orbit->e.v, u, exact, work);
    if (model->hybrid_blocks)
        add_hybrid(model, &in_v, u, exact, work);
}

HOT_KERNEL static void prepare(const kerrnit_force *force, const equatorial_orbit *orbit,
                               void *workspace) {
    if (orbit->needs_force_derivatives)
        find_amplitudes(force->model, orbit, true, workspace);
    else
        find_amplitudes(force->model, orbit, false, workspace);
}

static inline void sum_over_k(const packed_model *model, const model_workspace *work,
                              dual_lanes cos_chi, bool exact, dual_lanes sums[MODEL_SERIES]) {
    lanes T = lanes_of(1), before = cos_chi.v, slope = {0}, slope_before = lanes_of(1),
          by_cos[MODEL_SERIES] = {0};
    for (int block = 0; block < model->blocks; block++)
#pragma GCC unroll 8
        for (int lane = 0; lane < LANES; lane++) {
#pragma GCC unroll 4
            for (int series = 0; series < MODEL_SERIES; series++) {
                const dual_lanes *amplitude = &work->amplitudes[series][block];
                sums[series].v += lane_in_memory(&amplitude->v, lane) * T;
                if (!exact)
                    continue;
                sums[series].dp += lane_in_memory(&amplitude->dp, lane) * T;
                sums[series].de += lane_in_memory(&amplitude->de, lane) * T;
                by_cos[series] += lane_in_memory(&amplitude->v, lane) * slope;
            }
            const lanes next = 2 * cos_chi.v * T - before,
                        slope_next = 2 * cos_chi.v * slope + (2 * T - slope_before);
            before = T, T = next;
            slope_before = slope, slope = slope_next;
        }
    for (int series = 0; series < MODEL_SERIES; series++) {
        sums[series].dp += by_cos[series] * cos_chi.dp;
        sums[series].de += by_cos[series] * cos_chi.de;
    }
}

HOT_KERNEL static void sample(const kerrnit_force *force, const equatorial_orbit *orbit,
                              const void *workspace, const equatorial_points *points,
                              force_samples *samples) {
    dual_lanes sums[MODEL_SERIES] = {0}, scales[MODEL_SERIES];
    if (orbit->needs_force_derivatives)
        sum_over_k(force->model, workspace, points->cos_chi, true, sums);
    else
        sum_over_k(force->model, workspace, points->cos_chi, false, sums);
    model_scales(orbit, points, scales);
    samples->a_r = add(mul(scales[R_CONSERVATIVE], sums[R_CONSERVATIVE]),
                       mul(scales[R_DISSIPATIVE], sums[R_DISSIPATIVE]));
    samples->a_phi = add(mul(scales[PHI_CONSERVATIVE], sums[PHI_CONSERVATIVE]),
                         mul(scales[PHI_DISSIPATIVE], sums[PHI_DISSIPATIVE]));
}

kerrnit_status model_force_attach(kerrnit_force *force, const model_fit *fit,
                                  kerrnit_error *error) {
    static const force_methods methods = {.prepare = prepare, .sample = sample};
    packed_model *model = model_pack(force, fit);
    if (!model)
        return out_of_memory(error);
    force->model = model;
    force->methods = &methods;
    force->workspace_size =
        sizeof(model_workspace) + (TAYLOR_TERMS + 2) * model->row_size * sizeof(lanes);
    force->info.domain =
        (kerrnit_domain){fit->domain.y_min, fit->domain.y_max, INFINITY, fit->domain.e_max, false};
    force->info.is_self_force = true;
    force->info.description =
        fit->hybrid
            ? "first-order self-force in the outgoing radiation gauge, with its mean "
              "dissipation from Teukolsky fluxes"
            : "first-order self-force in the outgoing radiation gauge, without the flux hybrid";
    return KERRNIT_OK;
}
