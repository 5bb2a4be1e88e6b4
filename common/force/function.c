/* A force that the user gives as a function. Its derivatives are central differences. */
#include <stdatomic.h>
#include <stdio.h>

#include "common/force/force.h"

/* A larger a.u than this, over the sum of its terms' sizes, is no rounding or fitting error. */
static const double projection_warned = 1e-3;

typedef struct {
    kerrnit_force_function function;
    void *context;
    atomic_bool warning_claimed, warning_written; /* by the first thread that has cause */
    char warning[320];
} user_function;

typedef struct {
    lanes a_r, a_phi;
} components;

static void warn_of_projection(user_function *user, const equatorial_orbit *orbit, double share) {
    if (atomic_exchange(&user->warning_claimed, true))
        return;
    snprintf(user->warning, sizeof user->warning,
             "the force is not orthogonal to the four-velocity, and projecting it has changed it: "
             "at p = %.6g and e = %.6g, a.u is %.2g%% of its terms; to keep a_r and a_phi as they "
             "are, give NaN as a_t, which is then solved for",
             orbit->p.v, orbit->e.v, 100 * share);
    user->warning_written = true;
}

static const char *warning(const kerrnit_force *force) {
    const user_function *user = force->data;
    return user->warning_written ? user->warning : NULL;
}

/* Calls the function and projects its result orthogonal to the four-velocity. */
static bool call_projected(const kerrnit_force *force, const equatorial_orbit *orbit, lanes cos_q,
                           lanes sin_q, components *result) {
    user_function *user = force->data;
    double q_r[LANES];
    kerrnit_acceleration given[LANES] = {0};
    for (int lane = 0; lane < LANES; lane++)
        q_r[lane] = atan2(sin_q[lane], cos_q[lane]);
    const kerrnit_orbit where = {.a = orbit->a, .p = orbit->p.v, .e = orbit->e.v, .x = 1};
    if (user->function(user->context, where, LANES, q_r, given) != 0)
        return false;

    lanes a_t, a_r, a_phi;
    for (int lane = 0; lane < LANES; lane++) {
        a_t[lane] = given[lane].a_t;
        a_r[lane] = given[lane].a_r;
        a_phi[lane] = given[lane].a_phi;
    }
    equatorial_points at = {.cos_q = cos_q, .sin_q = sin_q};
    equatorial_points_locate(orbit, &at);
    const lanes along_t = a_t * at.s_t.v, along_r = a_r * at.r_rate.v,
                along_phi = a_phi * at.s_phi.v;
    lanes residual = along_t + along_r + along_phi;
    /* At a turning point every term of a conservative force vanishes, and rounding is all. */
    lanes size = lanes_abs(along_t) + lanes_abs(along_r) + lanes_abs(along_phi) +
                 1e-6 * lanes_abs(a_r) * at.s_t.v;
    for (int lane = 0; lane < LANES; lane++)
        if (isnan(a_t[lane]))
            residual[lane] = size[lane] = 0;
    if (lanes_sum(lanes_abs(residual)) > projection_warned * lanes_sum(size))
        warn_of_projection(user, orbit, lanes_sum(lanes_abs(residual)) / lanes_sum(size));
    const lanes a_dot_u = residual * square(at.inverse_r).v;
    result->a_r = a_r + a_dot_u * at.r_rate.v * at.inverse_Delta.v;
    result->a_phi = a_phi + a_dot_u * orbit->L.v;
    return true;
}

/* The part that was asked for, or NaN. Under q_r -> -q_r the conservative a_r and the dissipative
   a_phi are even, and the other two are odd. */
static components evaluate(const kerrnit_force *force, double p, double e,
                           const equatorial_points *points) {
    const components failed = {lanes_of(NAN), lanes_of(NAN)};
    equatorial_orbit orbit;
    components ahead, mirrored;
    if (!equatorial_orbit_init(&orbit, force->info.a, p, e) ||
        !call_projected(force, &orbit, points->cos_q, points->sin_q, &ahead))
        return failed;
    if (force->info.part == KERRNIT_FULL)
        return ahead;
    if (!call_projected(force, &orbit, points->cos_q, -points->sin_q, &mirrored))
        return failed;
    const double parity = force->info.part == KERRNIT_CONSERVATIVE ? 1 : -1;
    return (components){(ahead.a_r + parity * mirrored.a_r) / 2,
                        (ahead.a_phi - parity * mirrored.a_phi) / 2};
}

static components difference(const kerrnit_force *force, const equatorial_orbit *orbit, double dp,
                             double de, const equatorial_points *points) {
    if (dp + de == 0)
        return (components){0};
    const components above = evaluate(force, orbit->p.v + dp, orbit->e.v + de, points);
    const components below = evaluate(force, orbit->p.v - dp, orbit->e.v - de, points);
    return (components){(above.a_r - below.a_r) / (2 * (dp + de)),
                        (above.a_phi - below.a_phi) / (2 * (dp + de))};
}

static void sample(const kerrnit_force *force, const equatorial_orbit *orbit, const void *workspace,
                   const equatorial_points *points, force_samples *samples) {
    (void)workspace;
    const components value = evaluate(force, orbit->p.v, orbit->e.v, points);
    components by_p = {0}, by_e = {0};
    if (orbit->needs_force_derivatives) {
        /* The force varies on the scale of the distance to the separatrix, and (A - B) / p is
           about that, as a fraction of p. */
        const double step = 1e-5 * fmin(1, (orbit->A.v - orbit->B.v) / orbit->p.v);
        by_p = difference(force, orbit, step * orbit->p.v, 0, points);
        by_e = difference(force, orbit, 0, fmin(step, orbit->e.v), points);
    }
    samples->a_r = (dual_lanes){value.a_r, by_p.a_r, by_e.a_r};
    samples->a_phi = (dual_lanes){value.a_phi, by_p.a_phi, by_e.a_phi};
}

kerrnit_status kerrnit_force_from_function(kerrnit_force_function function, void *context, double a,
                                           kerrnit_part part, kerrnit_domain domain,
                                           kerrnit_force **force, kerrnit_error *error) {
    static const force_methods methods = {.sample = sample, .warning = warning};
    *force = NULL;
    if (!function)
        return bad_input(error, "the force's function is NULL");
    if (domain.inclined)
        return bad_input(error, "a force from a function covers only equatorial orbits");
    if (!(domain.y_min >= 0 && domain.y_min < domain.y_max && domain.y_max <= 1 &&
          domain.p_max > 0 && domain.e_max > 0 && domain.e_max <= 1))
        return bad_input(error,
                         "y from %g to %g, p_max = %g and e_max = %g is not a domain: need "
                         "0 <= y_min < y_max <= 1, p_max > 0 and 0 < e_max <= 1",
                         domain.y_min, domain.y_max, domain.p_max, domain.e_max);
    user_function *user = malloc(sizeof *user);
    if (!user)
        return out_of_memory(error);
    *user = (user_function){.function = function, .context = context};
    const kerrnit_status status = force_allocate("function", a, part, force, error);
    if (status != KERRNIT_OK) {
        free(user);
        return status;
    }
    (*force)->data = user;
    (*force)->methods = &methods;
    (*force)->info.description = "a force given as a function";
    (*force)->info.domain = domain;
    return KERRNIT_OK;
}
