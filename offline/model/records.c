#include "offline/model/records.h"

#include "offline/blame_orbit.h"
#include "offline/fluxes/fluxes.h"
#include "offline/selfforce/selfforce.h"

static solver_request request_at(const node_grid *grid, size_t node, double tolerance) {
    return (solver_request){orbit_at_place(chebyshev_place(grid, GAUSS_NODES, node)),
                            .tolerance = tolerance};
}

static kerrnit_status solve_orbit(const solver_request *request, int l_limit, orbit_record *out,
                                  kerrnit_error *error) {
    self_force force;
    TRY(self_force_compute(request, (self_force_options){.l_limit = l_limit}, &force, error));
    *out = (orbit_record){request->orbit.p,
                          request->orbit.e,
                          force.error + force.interpolation_error,
                          force.l_max,
                          force.points,
                          force.U1,
                          .U1_error = force.U1_error};
    if (!(out->error < 0.1))
        return failure(error,
                       "the self-force has an error of %.2g, too large to fit; raise "
                       "orbits.l_limit, or lower y_max or e_max",
                       out->error);
    for (int i = 0; i < RECORD_POINTS; i++)
        self_force_at(&force, i, RECORD_POINTS, out->samples[i]);
    return KERRNIT_OK;
}

kerrnit_status orbit_record_compute(void *plan, size_t node, void *record, kerrnit_error *error) {
    const record_plan *self = plan;
    const solver_request request = request_at(&self->orbit_nodes, node, self->tolerance);
    return blame_orbit(solve_orbit(&request, self->l_limit, record, error), request.orbit, error);
}

kerrnit_status flux_record_compute(void *plan, size_t node, void *record, kerrnit_error *error) {
    const record_plan *self = plan;
    solver_request request = request_at(&self->flux_nodes, node, self->flux_tolerance);
    const kerrnit_orbit orbit = request.orbit;
    /* The modes with n = 1 and -1 are of order e, so rounding limits Edot_radial. */
    request.tolerance = fmax(request.tolerance, 1e-13 / orbit.e);
    flux_result f;
    TRY(blame_orbit(flux_sum(&request, (flux_options){.holds_radial = true}, &f, error), orbit,
                    error));
    *(flux_record *)record = (flux_record){orbit.p,    orbit.e,  f.Edot_inf,    f.Edot_H,
                                           f.Ldot_inf, f.Ldot_H, f.Edot_radial, f.error};
    return KERRNIT_OK;
}

double orbit_record_seconds(const void *plan, size_t node) {
    const record_plan *self = plan;
    const solver_request request = request_at(&self->orbit_nodes, node, self->tolerance);
    return self_force_seconds(&request, (self_force_options){.l_limit = self->l_limit});
}

double flux_record_seconds(const void *plan, size_t node) {
    const record_plan *self = plan;
    const solver_request request = request_at(&self->flux_nodes, node, self->flux_tolerance);
    return flux_seconds(&request);
}
