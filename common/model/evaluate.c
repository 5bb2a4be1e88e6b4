/* Evaluates a model behind the force interface.

   Along a table's row u is constant, and along an orbit it barely changes. So the sums over u are
   done once for each short cell of u, as Taylor series about its middle. The cells are fixed, which
   makes the result a function of the orbit alone. */
#include "common/model/model.h"

enum { TAYLOR_TERMS = 7, CELLS_PER_U = 32, HARMONIC_BLOCKS = MODEL_HARMONIC_LIMIT / LANES };

/* A row holds the factors of one Chebyshev polynomial in u. First come the force's, as
   [series][block of k][degree in e], and then the hybrid's, as [series][block of degrees in v]. */
typedef struct {
    int harmonics, blocks, n_e, hybrid_blocks, n_u;
    size_t row_size;
    double u_middle, u_half_width, e_max, v_width;
    lanes rows[];
} packed_model;

typedef struct {
    dual_lanes amplitudes[MODEL_SERIES][HARMONIC_BLOCKS]; /* e^k c_k, with k in the lanes */
    bool has_cell, has_slope;
    double cell, u;
    lanes rows[]; /* the value at u, its derivative, and the cell's Taylor terms */
} model_workspace;

static void expand_about(const packed_model *model, double u, lanes *taylor) {
    const double s = (u - model->u_middle) / model->u_half_width, slope = 1 / model->u_half_width;
    double T[TAYLOR_TERMS] = {1}, before[TAYLOR_TERMS] = {s, slope};
    memset(taylor, 0, TAYLOR_TERMS * model->row_size * sizeof *taylor);
    for (size_t degree = 0; degree < (size_t)model->n_u; degree++)
        for (int order = TAYLOR_TERMS - 1; order >= 0; order--) {
            for (size_t i = 0; i < model->row_size; i++)
                taylor[(size_t)order * model->row_size + i] +=
                    T[order] * model->rows[degree * model->row_size + i];
            const double next =
                2 * (s * T[order] + (order > 0 ? slope * T[order - 1] : 0)) - before[order];
            before[order] = T[order];
            T[order] = next;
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
    for (size_t i = 0; i < size; i++) {
        lanes value = taylor[(TAYLOR_TERMS - 1) * size + i], slope = {0};
#pragma GCC unroll 6
        for (int order = TAYLOR_TERMS - 2; order >= 0; order--) {
            slope = slope * offset + value;
            value = value * offset + taylor[(size_t)order * size + i];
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

/* T[n] and dT[n] / ds for n < count. Doubling the degree keeps the chain of products short. */
static inline void chebyshev(double s, int count, double *T, double *slope) {
    T[0] = slope[1] = 1;
    T[1] = s;
    slope[0] = 0;
    for (int n = 2; n < count; n++) {
        const int low = n / 2, high = n - low;
        T[n] = 2 * T[low] * T[high] - T[high - low];
        slope[n] = 2 * (slope[low] * T[high] + T[low] * slope[high]) - slope[high - low];
    }
}

static inline void add_hybrid(const packed_model *model, double e, dual u, bool exact,
                              model_workspace *work) {
    double T[MODEL_DEGREE_LIMIT], slope[MODEL_DEGREE_LIMIT];
    chebyshev(2 * log(1 + e / HYBRID_E_OFFSET) / model->v_width - 1, model->hybrid_blocks * LANES,
              T, slope);
    const lanes *row = work->rows + model->row_size - (size_t)model->hybrid_blocks * HYBRID_SERIES;
    for (int series = R_DISSIPATIVE; series < MODEL_SERIES; series++) {
        lanes value = {0}, by_u = {0}, by_v = {0};
        for (size_t block = 0; block < (size_t)model->hybrid_blocks; block++, row++) {
            value += *row * lanes_load(T + block * LANES);
            by_u += row[model->row_size] * lanes_load(T + block * LANES);
            by_v += *row * lanes_load(slope + block * LANES);
        }
        dual_lanes *amplitude = &work->amplitudes[series][0];
        amplitude->v += (lanes){lanes_sum(value)};
        if (!exact)
            continue;
        amplitude->dp += (lanes){lanes_sum(by_u) * u.dp};
        amplitude->de += (lanes){lanes_sum(by_u) * u.de +
                                 lanes_sum(by_v) * 2 / (model->v_width * (e + HYBRID_E_OFFSET))};
    }
}

/* Without `exact`, the derivatives are left out. */
static inline void find_amplitudes(const packed_model *model, double e, dual u, bool exact,
                                   model_workspace *work) {
    sum_over_u(model, u.v, exact, work);
    double T[MODEL_DEGREE_LIMIT], slope[MODEL_DEGREE_LIMIT],
        powers[MODEL_HARMONIC_LIMIT + 1] = {0, 1, e};
    chebyshev(2 * e / model->e_max - 1, model->n_e, T, slope);
    for (int k = 2; k < model->blocks * LANES; k++)
        powers[k + 1] = powers[k / 2 + 1] * powers[k - k / 2 + 1];
    const lanes *row = work->rows;
    for (int series = 0; series < MODEL_SERIES; series++)
        for (size_t block = 0; block < (size_t)model->blocks; block++) {
            lanes value = {0}, by_u = {0}, by_e = {0};
            for (int degree = 0; degree < model->n_e; degree++, row++) {
                value += T[degree] * *row;
                by_u += T[degree] * row[model->row_size];
                by_e += slope[degree] * *row;
            }
            const lanes e_k = lanes_load(powers + 1 + block * LANES);
            const lanes e_k_slope =
                lanes_counting_from((double)(block * LANES)) * lanes_load(powers + block * LANES);
            work->amplitudes[series][block].v = e_k * value;
            if (!exact)
                continue;
            work->amplitudes[series][block].dp = e_k * by_u * u.dp;
            work->amplitudes[series][block].de =
                e_k * (by_u * u.de + by_e * (2 / model->e_max)) + e_k_slope * value;
        }
    if (model->hybrid_blocks)
        add_hybrid(model, e, u, exact, work);
}

HOT_KERNEL static void prepare(const kerrnit_force *force, const equatorial_orbit *orbit,
                               void *workspace) {
    const packed_model *model = force->model;
    dual u = equatorial_orbit_u(orbit);
    /* A solver's trial steps can go far past the edge, where the series mean nothing. */
    const double reach = 1.03 * model->u_half_width;
    u.v = fmin(fmax(u.v, model->u_middle - reach), model->u_middle + reach);
    if (orbit->needs_force_derivatives)
        find_amplitudes(model, orbit->e.v, u, true, workspace);
    else
        find_amplitudes(model, orbit->e.v, u, false, workspace);
}

static inline void sum_over_k(const packed_model *model, const model_workspace *work,
                              dual_lanes cos_chi, bool exact, dual_lanes sums[MODEL_SERIES]) {
    lanes T = lanes_of(1), before = cos_chi.v, slope = {0}, slope_before = lanes_of(1),
          by_cos[MODEL_SERIES] = {0};
    for (int k = 0; k < model->harmonics; k++) {
#pragma GCC unroll 4
        for (int series = 0; series < MODEL_SERIES; series++) {
            const dual_lanes *amplitude = &work->amplitudes[series][k / LANES];
            sums[series].v += amplitude->v[k % LANES] * T;
            if (!exact)
                continue;
            sums[series].dp += amplitude->dp[k % LANES] * T;
            sums[series].de += amplitude->de[k % LANES] * T;
            by_cos[series] += amplitude->v[k % LANES] * slope;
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

static void pack(const kerrnit_force *force, const model_fit *fit, packed_model *model) {
    const double *given = fit->force;
    for (int series = 0; series < MODEL_SERIES; series++) {
        const double weight = force_weight(force, series < R_DISSIPATIVE ? KERRNIT_CONSERVATIVE
                                                                         : KERRNIT_DISSIPATIVE);
        for (int k = 0; k < fit->harmonics; k++)
            for (size_t i = 0; i < (size_t)fit->force_size.n_y; i++) {
                lanes *row = model->rows + i * model->row_size +
                             (size_t)((series * model->blocks + k / LANES) * model->n_e);
                for (int j = 0; j < model->n_e; j++)
                    row[j][k % LANES] = weight * *given++;
            }
    }
    given = fit->hybrid;
    for (int series = 0; given && series < HYBRID_SERIES; series++)
        for (size_t i = 0; i < (size_t)fit->hybrid_size.n_y; i++) {
            lanes *row = model->rows + (i + 1) * model->row_size -
                         (size_t)((HYBRID_SERIES - series) * model->hybrid_blocks);
            for (int j = 0; j < fit->hybrid_size.n_e; j++)
                row[j / LANES][j % LANES] = force_weight(force, KERRNIT_DISSIPATIVE) * *given++;
        }
}

kerrnit_status model_force_attach(kerrnit_force *force, const model_fit *fit,
                                  kerrnit_error *error) {
    static const force_methods methods = {.prepare = prepare, .sample = sample};
    const model_domain domain = fit->domain;
    packed_model shape = {.harmonics = fit->harmonics,
                          .blocks = (fit->harmonics + LANES - 1) / LANES,
                          .n_e = fit->force_size.n_e,
                          .hybrid_blocks =
                              fit->hybrid ? (fit->hybrid_size.n_e + LANES - 1) / LANES : 0,
                          .n_u = fit->force_size.n_y,
                          .u_middle = model_u(domain, 0),
                          .u_half_width = model_u(domain, 1) - model_u(domain, 0),
                          .e_max = domain.e_max,
                          .v_width = log1p(domain.e_max / HYBRID_E_OFFSET)};
    if (fit->hybrid && fit->hybrid_size.n_y > shape.n_u)
        shape.n_u = fit->hybrid_size.n_y;
    shape.row_size = (size_t)MODEL_SERIES * (size_t)shape.blocks * (size_t)shape.n_e +
                     HYBRID_SERIES * (size_t)shape.hybrid_blocks;
    packed_model *model =
        lanes_calloc(sizeof shape + (size_t)shape.n_u * shape.row_size * sizeof(lanes));
    if (!model)
        return out_of_memory(error);
    *model = shape;
    pack(force, fit, model);
    force->model = model;
    force->methods = &methods;
    force->workspace_size =
        sizeof(model_workspace) + (TAYLOR_TERMS + 2) * shape.row_size * sizeof(lanes);
    force->info.domain =
        (kerrnit_domain){domain.y_min, domain.y_max, INFINITY, domain.e_max, false};
    force->info.is_self_force = true;
    force->info.description =
        fit->hybrid
            ? "first-order self-force in the outgoing radiation gauge, with its mean "
              "dissipation from Teukolsky fluxes"
            : "first-order self-force in the outgoing radiation gauge, without the flux hybrid";
    return KERRNIT_OK;
}
