#include "online/inspiral/motion.h"

#include "online/tables/tables.h"

kerrnit_domain run_domain(const kerrnit_inspiral_parameters *parameters) {
    if (parameters->method == KERRNIT_OSCULATING) {
        kerrnit_domain domain = parameters->force->info.domain;
        domain.y_max = fmin(domain.y_max, OSCULATING_Y_MAX);
        return domain;
    }
    kerrnit_domain domain = parameters->tables->domain;
    if (parameters->adiabatic_tables) {
        const kerrnit_domain other = parameters->adiabatic_tables->domain;
        domain.y_min = fmax(domain.y_min, other.y_min);
        domain.y_max = fmin(domain.y_max, other.y_max);
        domain.e_max = fmin(domain.e_max, other.e_max);
    }
    return domain;
}

double run_spin(const kerrnit_inspiral_parameters *parameters) {
    return parameters->method == KERRNIT_OSCULATING ? parameters->force->info.a
                                                    : parameters->tables->header.a;
}

HOT_KERNEL bool equatorial_point(double a, radial_elements elements, kerrnit_point *point) {
    equatorial_orbit orbit;
    if (!equatorial_orbit_init(&orbit, a, elements.p, elements.e))
        return false;
    equatorial_points at;
    at.cos_q = lanes_of(cos(elements.q_r));
    at.sin_q = lanes_of(sin(elements.q_r));
    equatorial_points_locate(&orbit, &at);
    *point = (kerrnit_point){.t = point->t,
                             .r = at.r.v[0],
                             .phi = point->phi,
                             .dr_dt = at.r_rate.v[0] / at.s_t.v[0],
                             .dphi_dt = at.s_phi.v[0] / at.s_t.v[0],
                             .p = elements.p,
                             .e = elements.e,
                             .x = 1,
                             .E = orbit.E.v,
                             .L = orbit.L.v,
                             .sin_theta = 1,
                             .q_r = elements.q_r};
    return true;
}
