/* A force that the user gives as a function. Its derivatives are finite differences, and the
   function is never called outside its domain. */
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
             "at p = %.6g and e = %.6g, a.u is %.3g%% of its terms; to keep a_r and a_phi as they "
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
    const kerrnit_orbit where = equatorial_elements(orbit);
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
    /* A caller may leave the lanes that it does not use off the circle. */
    const lanes off_circle = lanes_abs(cos_q * cos_q + sin_q * sin_q - 1);
    for (int lane = 0; lane < LANES; lane++)
        if (isnan(a_t[lane]) || off_circle[lane] > 1e-9)
            residual[lane] = size[lane] = 0;
    if (lanes_sum(lanes_abs(residual)) > projection_warned * lanes_sum(size))
        warn_of_projection(user, orbit, lanes_sum(lanes_abs(residual)) / lanes_sum(size));
    const lanes a_dot_u = residual * square(at.inverse_r).v;
    result->a_r = a_r + a_dot_u * at.r_rate.v * at.inverse_Delta.v;
    result->a_phi = a_phi + a_dot_u * orbit->L.v;
    return true;
}

/* ---- The domain ---- */

/* The nearest orbit of the domain, with room for the rounding of the function's own check. */
static kerrnit_orbit confine(const kerrnit_force *force, kerrnit_orbit orbit) {
    const kerrnit_domain *domain = &force->info.domain;
    orbit.e = fmin(fmax(orbit.e, 0), domain->e_max);
    const p_range range = domain_range(domain, orbit);
    const double room = 1e-13;
    orbit.p = fmin(fmax(orbit.p, (1 + room) * range.low), (1 - room) * range.high);
    return orbit;
}

static bool is_inside(const kerrnit_force *force, kerrnit_orbit orbit) {
    const kerrnit_orbit nearest = confine(force, orbit);
    return nearest.e == orbit.e && fabs(nearest.p - orbit.p) <= 1e-14 * orbit.p;
}

/* ---- Values and differences ---- */

/* The part that was asked for, or NaN. Under q_r -> -q_r the conservative a_r and the dissipative
   a_phi are even, and the other two are odd. */
static components evaluate(const kerrnit_force *force, kerrnit_orbit at,
                           const equatorial_points *points) {
    const components failed = {lanes_of(NAN), lanes_of(NAN)};
    equatorial_orbit orbit;
    components ahead, mirrored;
    if (!equatorial_orbit_of(at, &orbit) ||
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

/* A short line through the domain, along which a derivative is taken. */
typedef struct {
    kerrnit_orbit from;
    double dp, de; /* of one step */
    bool keeps_y;  /* p then follows the separatrix, and dp is its linear part */
} line;

static kerrnit_orbit along(const line *path, int steps) {
    kerrnit_orbit orbit = path->from;
    orbit.p += steps * path->dp;
    orbit.e += steps * path->de;
    return path->keeps_y ? orbit_at_y(orbit, orbit_y(path->from)) : orbit;
}

/* Differences of second order, in steps from the orbit: central, forward and backward. */
typedef struct {
    int steps[2];
    double weights[2], own_weight;
} difference_rule;

static const difference_rule rules[] = {
    {{1, -1}, {0.5, -0.5}, 0}, {{1, 2}, {2, -0.5}, -1.5}, {{-1, -2}, {-2, 0.5}, 1.5}};

/* The first that stays inside the domain, or NULL. */
static const difference_rule *rule_for(const kerrnit_force *force, const line *path) {
    for (const difference_rule *rule = rules; rule < rules + sizeof rules / sizeof *rules; rule++)
        if (is_inside(force, along(path, rule->steps[0])) &&
            is_inside(force, along(path, rule->steps[1])))
            return rule;
    return NULL;
}

/* The change over one step. NaN if the domain has no room for one. */
static components difference(const kerrnit_force *force, const line *path,
                             const difference_rule *rule, components own,
                             const equatorial_points *points) {
    if (!rule)
        return (components){lanes_of(NAN), lanes_of(NAN)};
    components sum = {rule->own_weight * own.a_r, rule->own_weight * own.a_phi};
    for (int i = 0; i < 2; i++) {
        const components there = evaluate(force, along(path, rule->steps[i]), points);
        sum.a_r += rule->weights[i] * there.a_r;
        sum.a_phi += rule->weights[i] * there.a_phi;
    }
    return sum;
}

static components slope_in_p(const kerrnit_force *force, kerrnit_orbit at, double step,
                             components own, const equatorial_points *points) {
    const line path = {at, .dp = step * at.p};
    const components change = difference(force, &path, rule_for(force, &path), own, points);
    return (components){change.a_r / path.dp, change.a_phi / path.dp};
}

/* In a corner of the domain, every change of e at fixed p leaves it. One at fixed y does not. */
static components slope_in_e(const kerrnit_force *force, kerrnit_orbit at, double step,
                             components own, components by_p, const equatorial_points *points) {
    line path = {at, .de = step};
    const difference_rule *rule = rule_for(force, &path);
    if (!rule) {
        const generic_dual p_sep = orbit_separatrix_slopes(at);
        path = (line){at, step * at.p * p_sep.de / p_sep.v, step, true};
        rule = rule_for(force, &path);
    }
    const components change = difference(force, &path, rule, own, points);
    return (components){(change.a_r - path.dp * by_p.a_r) / step,
                        (change.a_phi - path.dp * by_p.a_phi) / step};
}

static void sample(const kerrnit_force *force, const equatorial_orbit *orbit, const void *workspace,
                   const equatorial_points *points, force_samples *samples) {
    (void)workspace;
    const kerrnit_orbit at = confine(force, equatorial_elements(orbit));
    const components value = evaluate(force, at, points);
    components by_p = {0}, by_e = {0};
    if (orbit->needs_force_derivatives) {
        /* The force varies on the scale of the distance to the separatrix, and (A - B) / p is
           about that, as a fraction of p. */
        const double step = 1e-5 * fmin(1, (orbit->A.v - orbit->B.v) / orbit->p.v);
        by_p = slope_in_p(force, at, step, value, points);
        by_e = slope_in_e(force, at, step, value, by_p, points);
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
    (*force)->confined = true;
    (*force)->info.description = "a force given as a function";
    (*force)->info.domain = domain;
    return KERRNIT_OK;
}
