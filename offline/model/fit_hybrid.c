/* The hybrid. At each node of the fluxes, two numbers are added to the dissipative series so that
   the force loses L and radial action at the fluxes' rates. The radial action is of order e^2, so
   matching it, and not E, keeps de/dt accurate down to e = 0. */
#include "common/geodesic/radial_series.h"
#include "offline/model/fit.h"

enum { POINTS = 512 };

/* Upsilon_t times the mean Ldot, and times the mean Edot - Omega_phi Ldot. */
typedef struct {
    double axial, radial;
} losses;

typedef struct {
    lanes torque[POINTS / LANES], work[POINTS / LANES]; /* r^2 a_phi, and r^2 a_r dr/dlambda */
} force_on_orbit;

typedef struct {
    lanes t_rate[POINTS / LANES], phi_rate[POINTS / LANES];
    force_on_orbit plain, unit; /* the model without the hybrid, and the two scales */
} sampled_orbit;

static void sample_orbit(const kerrnit_force *force, void *workspace, const flux_record *record,
                         sampled_orbit *out) {
    equatorial_orbit orbit;
    equatorial_orbit_of((kerrnit_orbit){force->info.a, record->p, record->e, 1}, &orbit);
    orbit.needs_force_derivatives = true; /* as in a table, whose rounding then cancels */
    force_prepare(force, &orbit, workspace);
    for (int block = 0; block < POINTS / LANES; block++) {
        equatorial_points at;
        locate_midpoints(&orbit, block, POINTS / LANES, &at);
        force_samples samples;
        dual_lanes scales[MODEL_SERIES];
        force->methods->sample(force, &orbit, workspace, &at, &samples);
        model_scales(&orbit, &at, scales);
        const lanes r2 = at.r.v * at.r.v;
        out->t_rate[block] = at.s_t.v;
        out->phi_rate[block] = at.s_phi.v;
        out->plain.torque[block] = r2 * samples.a_phi.v;
        out->plain.work[block] = r2 * samples.a_r.v * at.r_rate.v;
        out->unit.torque[block] = r2 * scales[PHI_DISSIPATIVE].v;
        out->unit.work[block] = r2 * scales[R_DISSIPATIVE].v * at.r_rate.v;
    }
}

static double mean(const lanes *values) {
    long double sum = 0;
    for (int i = 0; i < POINTS; i++)
        sum += values[i / LANES][i % LANES];
    return (double)(sum / POINTS);
}

/* With a_t from a.u = 0. Omega_phi dt - dphi has no mean, so a constant can be taken off its
   factor, which leaves a product of two terms of order e. */
static losses losses_of(const sampled_orbit *orbit, const force_on_orbit *force,
                        double torque_share, double work_share) {
    const double omega_phi = mean(orbit->phi_rate) / mean(orbit->t_rate);
    const double constant = mean(force->torque) / mean(orbit->t_rate);
    lanes radial[POINTS / LANES];
    for (int block = 0; block < POINTS / LANES; block++)
        radial[block] = torque_share * (force->torque[block] / orbit->t_rate[block] - constant) *
                            (omega_phi * orbit->t_rate[block] - orbit->phi_rate[block]) -
                        work_share * force->work[block] / orbit->t_rate[block];
    return (losses){-torque_share * mean(force->torque), mean(radial)};
}

static void find_corrections(const sampled_orbit *orbit, const flux_record *record,
                             double corrections[HYBRID_SERIES]) {
    const losses plain = losses_of(orbit, &orbit->plain, 1, 1);
    const losses by_phi = losses_of(orbit, &orbit->unit, 1, 0),
                 by_r = losses_of(orbit, &orbit->unit, 0, 1);
    const double upsilon_t = mean(orbit->t_rate);
    corrections[1] = (upsilon_t * (record->Ldot_inf + record->Ldot_H) - plain.axial) / by_phi.axial;
    corrections[0] =
        (upsilon_t * record->Edot_radial - plain.radial - corrections[1] * by_phi.radial) /
        by_r.radial;
}

static bool fit_nodes(const model_data *data, const kerrnit_force *force, void *workspace,
                      chebyshev_series *hybrid) {
    if (!workspace || !chebyshev_create(hybrid, data->flux_nodes, HYBRID_SERIES))
        return false;
    for (size_t node = 0; node < grid_size(&data->flux_nodes); node++) {
        sampled_orbit orbit;
        double corrections[HYBRID_SERIES];
        sample_orbit(force, workspace, &data->fluxes[node], &orbit);
        find_corrections(&orbit, &data->fluxes[node], corrections);
        for (size_t series = 0; series < HYBRID_SERIES; series++)
            chebyshev_terms(hybrid, series)[node] = corrections[series];
    }
    return chebyshev_interpolate(hybrid, GAUSS_NODES);
}

/* The fluxes have ripples in the strong field that the nodes do not quite resolve. A series that
   ends abruptly would carry them to every p, so the terms past the force's own fade out. */
static void fade_last_terms(model_fit *fit) {
    const node_grid *grid = &fit->hybrid.grid;
    const int first = fit->force.grid.axes[AXIS_Y].nodes, fading = grid->axes[AXIS_Y].nodes - first;
    for (size_t i = 0; i < HYBRID_SERIES * grid_size(grid); i++) {
        const int past = grid_index(grid, AXIS_Y, i) - first;
        if (past >= 0)
            fit->hybrid.coefficients[i] *= erfc(5 * ((past + 0.5) / fading - 0.5)) / 2;
    }
}

kerrnit_status fit_hybrid(const model_data *data, const int terms[AXES], model_fit *fit,
                          kerrnit_error *error) {
    kerrnit_force *force;
    TRY(force_allocate("plain", data->flux_nodes.axes[AXIS_A].least, KERRNIT_DISSIPATIVE, &force,
                       error));
    kerrnit_status status = model_force_attach(force, fit, error);
    void *workspace = force_workspace(force);
    if (status == KERRNIT_OK &&
        !(fit_nodes(data, force, workspace, &fit->hybrid) && chebyshev_resize(&fit->hybrid, terms)))
        status = out_of_memory(error);
    if (status == KERRNIT_OK)
        fade_last_terms(fit);
    free(workspace);
    kerrnit_force_close(force);
    return status;
}
