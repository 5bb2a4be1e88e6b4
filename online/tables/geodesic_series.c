#include "online/tables/geodesic_series.h"

#include "common/geodesic/equatorial.h"

/* The series ends where its terms have fallen by the exponential of this. */
static const double harmonics_fall = 32;

/* Cosine series of dt/dlambda and dphi/dlambda by the midpoint rule, integrated term by term. */
HOT_KERNEL static void analyse(const equatorial_orbit *orbit, transformation_series *series) {
    const int count = series->count;
    lanes of_t[HARMONIC_LIMIT], of_phi[HARMONIC_LIMIT];
    for (int k = 0; k < count; k++)
        of_t[k] = of_phi[k] = lanes_of(0);
    for (int first = 0; first < count; first += LANES) {
        equatorial_points at;
        for (int lane = 0; lane < LANES; lane++) {
            const double q = M_PI * (first + lane + 0.5) / count;
            at.cos_q[lane] = cos(q);
            at.sin_q[lane] = sin(q);
        }
        equatorial_points_locate(orbit, &at);
        lanes cosine = at.cos_q, sine = at.sin_q;
        for (int k = 0; k < count; k++) {
            of_t[k] += at.s_t.v * cosine;
            of_phi[k] += at.s_phi.v * cosine;
            const lanes next = cosine * at.cos_q - sine * at.sin_q;
            sine = sine * at.cos_q + cosine * at.sin_q;
            cosine = next;
        }
    }
    for (int k = 0; k < count; k++) {
        const double factor = 2 / (orbit->upsilon_r.v * count * (k + 1));
        series->harmonics[k] =
            (transformation_harmonic){.delta_t_sin = factor * lanes_sum(of_t[k]),
                                      .delta_phi_sin = factor * lanes_sum(of_phi[k])};
    }
}

kerrnit_status geodesic_series(double a, double u, double e, transformation_series *series,
                               kerrnit_error *error) {
    equatorial_orbit orbit;
    if (!equatorial_orbit_init_at_u(&orbit, a, u, e, equatorial_separatrix(a, e)))
        return failure(error, "no bound orbit has a = %g, u = %g and e = %g", a, u, e);
    const double needed = 2 + harmonics_fall / equatorial_harmonic_decay(&orbit);
    series->count = LANES * (int)ceil(fmin(needed, HARMONIC_LIMIT) / LANES);
    analyse(&orbit, series);
    return KERRNIT_OK;
}
