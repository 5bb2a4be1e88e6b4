#include "offline/model/records.h"

#include "offline/fluxes/fluxes.h"
#include "offline/selfforce/selfforce.h"

static kerrnit_orbit node_orbit(const record_plan *plan, bool for_fluxes, size_t node) {
    const model_size size = for_fluxes ? plan->flux_nodes : plan->orbit_nodes;
    const double u = model_u(plan->domain, chebyshev_node((int)node / size.n_e, size.n_y));
    const double e = model_e(plan->domain, u, chebyshev_node((int)node % size.n_e, size.n_e));
    return (kerrnit_orbit){plan->domain.a,
                           equatorial_separatrix(plan->domain.a, e).v * (1 + exp(u)), e, 1};
}

static self_force_request request_at(const record_plan *plan, size_t node) {
    const kerrnit_orbit orbit = node_orbit(plan, false, node);
    return (self_force_request){orbit.a, orbit.p, orbit.e, plan->tolerance,
                                .l_limit = plan->l_limit};
}

static kerrnit_status name_orbit(kerrnit_status status, double p, double e, kerrnit_error *error) {
    if (status != KERRNIT_OK)
        error_add_context(error, "at p = %.10g, e = %.6g", p, e);
    return status;
}

kerrnit_status orbit_record_compute(void *plan, size_t node, void *record, kerrnit_error *error) {
    const self_force_request request = request_at(plan, node);
    self_force force;
    TRY(name_orbit(self_force_compute(&request, &force, error), request.p, request.e, error));
    orbit_record *out = record;
    *out = (orbit_record){request.p,      request.e,    force.error + force.interpolation_error,
                          force.l_max,    force.points, force.U1,
                          force.U1_error, {{0}}};
    if (!(out->error < 0.1))
        return name_orbit(failure(error,
                                  "the self-force has an error of %.2g, too large to fit; raise "
                                  "orbits.l_limit, or lower y_max or e_max",
                                  out->error),
                          request.p, request.e, error);
    for (int i = 0; i < RECORD_POINTS; i++)
        self_force_at(&force, i, RECORD_POINTS, out->samples[i]);
    return KERRNIT_OK;
}

kerrnit_status flux_record_compute(void *plan, size_t node, void *record, kerrnit_error *error) {
    const record_plan *self = plan;
    const kerrnit_orbit orbit = node_orbit(self, true, node);
    /* The modes with n = 1 and -1 are of order e, so rounding limits Edot_radial. */
    const flux_request request = {orbit.a, orbit.p, orbit.e,
                                  fmax(self->flux_tolerance, 1e-13 / orbit.e),
                                  .holds_radial = true};
    flux_result f;
    TRY(name_orbit(flux_sum(&request, &f, error), orbit.p, orbit.e, error));
    *(flux_record *)record = (flux_record){orbit.p,    orbit.e,  f.Edot_inf,    f.Edot_H,
                                           f.Ldot_inf, f.Ldot_H, f.Edot_radial, f.error};
    return KERRNIT_OK;
}

double orbit_record_seconds(const void *plan, size_t node) {
    const self_force_request request = request_at(plan, node);
    return self_force_seconds(&request);
}

double flux_record_seconds(const void *plan, size_t node) {
    const kerrnit_orbit orbit = node_orbit(plan, true, node);
    return flux_seconds(orbit.p, orbit.e, ((const record_plan *)plan)->flux_tolerance);
}
