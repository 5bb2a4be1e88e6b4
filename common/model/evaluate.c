/* Evaluates a model behind the force interface. */
#include "common/model/factors.h"

static void prepare(const kerrnit_force *force, const equatorial_orbit *orbit, void *workspace) {
    model_find_factors(force->data, orbit, workspace);
}

static inline void sum_over_kappa(const packed_model *model, const model_workspace *work,
                                  dual_lanes cos_chi, bool exact, dual_lanes sums[MODEL_SERIES]) {
    lanes T = lanes_of(1), before = cos_chi.v, slope = {0}, slope_before = lanes_of(1),
          by_cos[MODEL_SERIES] = {0};
    for (int block = 0; block < model->blocks; block++)
#pragma GCC unroll 8
        for (int lane = 0; lane < LANES; lane++) {
#pragma GCC unroll 4
            for (int series = 0; series < MODEL_SERIES; series++) {
                const dual_lanes *factor = &work->factors[series][block];
                sums[series].v += lane_in_memory(&factor->v, lane) * T;
                if (!exact)
                    continue;
                sums[series].dp += lane_in_memory(&factor->dp, lane) * T;
                sums[series].de += lane_in_memory(&factor->de, lane) * T;
                by_cos[series] += lane_in_memory(&factor->v, lane) * slope;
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
        sum_over_kappa(force->data, workspace, points->cos_chi, true, sums);
    else
        sum_over_kappa(force->data, workspace, points->cos_chi, false, sums);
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
    force->data = model;
    force->methods = &methods;
    force->workspace_size = model_workspace_size(model);
    force->info.domain = grid_domain(&fit->force.grid);
    force->info.is_self_force = true;
    force->info.description =
        fit->hybrid.coefficients
            ? "first-order self-force in the outgoing radiation gauge, with its mean "
              "dissipation from Teukolsky fluxes"
            : "first-order self-force in the outgoing radiation gauge, without the flux hybrid";
    return KERRNIT_OK;
}
