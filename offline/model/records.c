#include "offline/model/records.h"

#include "offline/fluxes/fluxes.h"
#include "offline/selfforce/selfforce.h"

static kerrnit_orbit node_orbit(const record_plan *plan, bool for_fluxes, size_t node) {
    const node_grid *grid = for_fluxes ? &plan->flux_nodes : &plan->orbit_nodes;
    return orbit_at_place(chebyshev_place(grid, GAUSS_NODES, node));
}

static solver_request request_at(const record_plan *plan, size_t node) {
    return (solver_request){node_orbit(plan, false, node), .tolerance = plan->tolerance};
}

static self_force_options options_of(const record_plan *plan) {
    return (self_force_options){.l_limit = plan->l_limit};
}

static kerrnit_status name_orbit(kerrnit_status status, double p, double e, kerrnit_error *error) {
    if (status != KERRNIT_OK)
        error_add_context(error, "at p = %.10g, e = %.6g", p, e);
    return status;
}

kerrnit_status orbit_record_compute(void *plan, size_t node, void *record, kerrnit_error *error) {
    const solver_request request = request_at(plan, node);
    self_force force;
    TRY(name_orbit(self_force_compute(&request, options_of(plan), &force, error), request.orbit.p,
                   request.orbit.e, error));
    orbit_record *out = record;
    *out = (orbit_record){request.orbit.p,
                          request.orbit.e,
                          force.error + force.interpolation_error,
                          force.l_max,
                          force.points,
                          force.U1,
                          force.U1_error,
                          {{0}}};
    if (!(out->error < 0.1))
        return name_orbit(failure(error,
                                  "the self-force has an error of %.2g, too large to fit; raise "
                                  "orbits.l_limit, or lower y_max or e_max",
                                  out->error),
                          request.orbit.p, request.orbit.e, error);
    for (int i = 0; i < RECORD_POINTS; i++)
        self_force_at(&force, i, RECORD_POINTS, out->samples[i]);
    return KERRNIT_OK;
}

kerrnit_status flux_record_compute(void *plan, size_t node, void *record, kerrnit_error *error) {
    const record_plan *self = plan;
    const kerrnit_orbit orbit = node_orbit(self, true, node);
    /* The modes with n = 1 and -1 are of order e, so rounding limits Edot_radial. */
    const solver_request request = {orbit,
                                    .tolerance = fmax(self->flux_tolerance, 1e-13 / orbit.e)};
    flux_result f;
    TRY(name_orbit(flux_sum(&request, (flux_options){.holds_radial = true}, &f, error), orbit.p,
                   orbit.e, error));
    *(flux_record *)record = (flux_record){orbit.p,    orbit.e,  f.Edot_inf,    f.Edot_H,
                                           f.Ldot_inf, f.Ldot_H, f.Edot_radial, f.error};
    return KERRNIT_OK;
}

double orbit_record_seconds(const void *plan, size_t node) {
    const solver_request request = request_at(plan, node);
    return self_force_seconds(&request, options_of(plan));
}

double flux_record_seconds(const void *plan, size_t node) {
    const kerrnit_orbit orbit = node_orbit(plan, true, node);
    return flux_seconds(
        &(solver_request){orbit, .tolerance = ((const record_plan *)plan)->flux_tolerance});
}
