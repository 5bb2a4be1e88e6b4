/* Frequencies and positions of a generic orbit. The integrals are those of Fujita and Hikida,
   arXiv:0906.1420, written with elliptic_J so that none divides by e, a or r3 - r_horizon. */
#include <math.h>

#include "common/geodesic/generic.h"

/* The mean of a rate, and the oscillating part of its integral over Mino time. */
typedef struct {
    double mean, wobble;
} integral;

static void accumulate(integral *sum, double factor, integral term) {
    sum->mean += factor * term.mean;
    sum->wobble += factor * term.wobble;
}

phase_map radial_phase_map(const generic_orbit *o) {
    const double span = (o->r1 - o->r3) * (o->r2 - o->r4);
    const elliptic functions =
        elliptic_of(2 * o->e * o->r1 * o->r2 / o->p * (o->r3 - o->r4) / span);
    return (phase_map){functions, sqrt(o->r1 * (o->r2 - o->r3) / (o->r2 * (o->r1 - o->r3))),
                       M_PI_2 * sqrt(o->beta * span) / functions.K};
}

phase_map polar_phase_map(const generic_orbit *o) {
    const double ratio = o->a * o->z_max / o->z_plus;
    const elliptic functions = elliptic_of(o->beta * ratio * ratio);
    return (phase_map){functions, sqrt(1 - functions.m), M_PI_2 * o->z_plus / functions.K};
}

/* Of sn^2 / (1 - n sn^2), where xi grows at `rate`. */
static integral integrate(elliptic functions, jacobi at, double rate, double one_less_n) {
    const double complete = elliptic_J_complete(functions, one_less_n);
    const double wobble = at.s == 0 ? 0 : elliptic_J(at, one_less_n) - at.fraction * complete;
    return (integral){complete / functions.K, wobble / rate};
}

/* With r = r3 + (r2 - r3) / (1 - h sn^2). Returns r. */
static double add_radial_part(const generic_orbit *o, phase_map map, double q_r, integral *t,
                              integral *phi) {
    const double a = o->a, E = o->E, r2 = o->r2, r3 = o->r3, gap = r2 - r3, reach = o->r1 - r3;
    const double h = 2 * o->e * o->r1 * r2 / (o->p * reach),
                 rate = map.upsilon * map.functions.K / M_PI;
    const jacobi at = jacobi_at(map.functions, q_r / 2);
    const double denominator = at.c * at.c + gap / reach * at.s * at.s;

    integral v = {gap, 0}; /* r - r3 */
    accumulate(&v, gap * h, integrate(map.functions, at, rate, gap / reach));

    /* The derivative of (dr/dlambda) / v turns v^2 into v and 1 / v. */
    const double pull = reach * (r3 - o->r4) / 2;
    integral v2 = {pull, -2 * h * at.s * at.c * at.d * rate / (o->beta * denominator)};
    accumulate(&v2, 1 / o->beta - 2 * r3, v);
    accumulate(&v2, -pull * h, integrate(map.functions, at, rate, 1));

    t->mean += E * (r3 * (r3 + 2) + 4);
    accumulate(t, E, v2);
    accumulate(t, 2 * E * (r3 + 1), v);
    for (int sign = -1; sign <= 1; sign += 2) {
        const double half_gap = sqrt((1 - a) * (1 + a)), horizon = 1 + sign * half_gap;
        const double distance = r2 - horizon,
                     one_less_n = gap * (o->r1 - horizon) / (reach * distance);
        integral pole = {1 / distance, 0}; /* 1 / (r - horizon) */
        accumulate(&pole, -h * gap / (distance * distance),
                   integrate(map.functions, at, rate, one_less_n));
        const double residue = sign * (2 * E * horizon - a * o->L) / (2 * half_gap);
        accumulate(t, 2 * horizon * residue, pole);
        accumulate(phi, a * residue, pole);
    }
    return r3 + gap / denominator;
}

/* With z = z_max cd. Counting from the largest z keeps a passage over the pole exact. Returns z. */
static double add_polar_part(const generic_orbit *o, phase_map map, double q_z, integral *t,
                             integral *phi) {
    phi->mean += o->L;
    if (o->z_max == 0)
        return 0;
    const jacobi top = jacobi_at(map.functions, q_z);
    const jacobi at = {.s = top.c / top.d,
                       .c = map.kappa * top.s / top.d,
                       .d = map.kappa / top.d,
                       .fraction = 1 - fabs(top.fraction)};
    const double rate = top.fraction > 0 ? -o->z_plus : o->z_plus, z2 = o->z_max * o->z_max;
    /* x = 0 is the limit from above, in which phi jumps by pi at each pole. */
    const double x = fabs(o->x) > 1e-30 ? o->x : o->x < 0 ? -1e-30 : 1e-30;
    integral height = integrate(map.functions, at, rate, 1);
    integral swing = integrate(map.functions, at, rate, x * x);
    accumulate(t, o->a * o->a * o->E * z2, height);
    accumulate(phi, x * o->ell * z2, swing);
    return o->z_max * at.s * cos(top.turns);
}

void generic_orbit_solve(const generic_orbit *orbit, double q_r, double q_z,
                         kerrnit_geodesic *geodesic, kerrnit_geodesic_point *point) {
    const phase_map radial = radial_phase_map(orbit), polar = polar_phase_map(orbit);
    integral t = {0}, phi = {0};
    const double r = add_radial_part(orbit, radial, q_r, &t, &phi);
    const double z = add_polar_part(orbit, polar, q_z, &t, &phi);
    *geodesic = (kerrnit_geodesic){.E = orbit->E,
                                   .L = orbit->L,
                                   .Q = orbit->Q,
                                   .p_sep = NAN,
                                   .upsilon_r = radial.upsilon,
                                   .upsilon_z = polar.upsilon,
                                   .upsilon_phi = phi.mean,
                                   .upsilon_t = t.mean,
                                   .omega_r = radial.upsilon / t.mean,
                                   .omega_z = polar.upsilon / t.mean,
                                   .omega_phi = phi.mean / t.mean};
    if (point)
        *point = (kerrnit_geodesic_point){r, z, t.wobble, phi.wobble};
}

kerrnit_status kerrnit_geodesic_solve(kerrnit_orbit orbit, kerrnit_geodesic *geodesic,
                                      kerrnit_error *error) {
    generic_orbit solved;
    TRY(generic_orbit_check(orbit, &solved, error));
    generic_orbit_solve(&solved, 0, 0, geodesic, NULL);
    geodesic->p_sep = orbit_separatrix(orbit);
    return KERRNIT_OK;
}

kerrnit_status kerrnit_geodesic_sample(kerrnit_orbit orbit, size_t count, const double *q_r,
                                       const double *q_z, kerrnit_geodesic_point *points,
                                       kerrnit_error *error) {
    generic_orbit solved;
    TRY(generic_orbit_check(orbit, &solved, error));
    for (size_t i = 0; i < count; i++) {
        const double polar_phase = q_z ? q_z[i] : 0;
        if (!isfinite(q_r[i]) || !isfinite(polar_phase))
            return bad_input(error, "q_r = %g, q_z = %g are not finite angles", q_r[i],
                             polar_phase);
        kerrnit_geodesic geodesic;
        generic_orbit_solve(&solved, q_r[i], polar_phase, &geodesic, &points[i]);
    }
    return KERRNIT_OK;
}
