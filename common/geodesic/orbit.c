#include "common/geodesic/orbit.h"

#include "common/geodesic/constants.h"

/* The separatrix to first order in the spin. It lies above the true one. */
static double first_guess(kerrnit_orbit orbit) {
    return 6 + 2 * orbit.e - 4 * orbit.a * orbit.x * sqrt(2 * (1 + orbit.e) / (3 + orbit.e));
}

/* On the separatrix (L - a E)^2 = p^2 / g, with g = (1 + e)(3 - e). The turning points then give a
   condition that is convex in p, so Newton's method descends to its root. */
static double on_equator(kerrnit_orbit orbit) {
    const double a = orbit.a * orbit.x, e = orbit.e, g = (1 + e) * (3 - e);
    const double binding = 2 * (1 + e) * (1 - e * e), schwarzschild = 6 + 2 * e;
    double p = first_guess(orbit), step = INFINITY;
    for (int iteration = 0; iteration < 100 && step > 1e-9 * p; iteration++) {
        const double spin_term = sqrt((g * p - binding) * p);
        const double condition = p * (p - schwarzschild) + a * a * g + 2 * a * spin_term;
        step = condition * spin_term /
               ((2 * p - schwarzschild) * spin_term + a * (2 * g * p - binding));
        p -= step;
    }
    return p;
}

/* This vanishes on the separatrix, where r3 is the periapsis. */
HOT_KERNEL static generic_dual separatrix_condition(kerrnit_orbit orbit, double p) {
    orbit.p = p;
    const generic_dual r3 = constants_of(orbit, (1 - orbit.x) * (1 + orbit.x)).r3;
    return sub(quotient(((generic_dual){p, .dp = 1}), r3), ((generic_dual){1 + orbit.e, .de = 1}));
}

/* No step goes more than halfway to the orbit that touches the horizon. */
static double off_equator(kerrnit_orbit orbit) {
    const double least = (1 + orbit.e) * (1 + sqrt((1 - orbit.a) * (1 + orbit.a)));
    double p = first_guess(orbit), step = INFINITY;
    for (int iteration = 0; iteration < 100 && fabs(step) > 1e-9 * (p - least); iteration++) {
        const generic_dual condition = separatrix_condition(orbit, p);
        step = fmin(condition.v / condition.dp, (p - least) / 2);
        p -= step;
    }
    return p;
}

double separatrix_kernel(double a, double e, double x) {
    const kerrnit_orbit orbit = {.a = a, .e = e, .x = x};
    return fabs(x) == 1 || a == 0 ? on_equator(orbit) : off_equator(orbit);
}

generic_dual orbit_separatrix_slopes(kerrnit_orbit orbit) {
    const double p_sep = orbit_separatrix(orbit);
    const generic_dual condition = separatrix_condition(orbit, p_sep);
    return (generic_dual){p_sep, 0, -condition.de / condition.dp, -condition.dx / condition.dp};
}

/* ---- Checks ---- */

kerrnit_status spin_check(double a, kerrnit_error *error) {
    if (!(fabs(a) < 1))
        return bad_input(error, "a = %.15g is not the spin of a black hole: need -1 < a < 1", a);
    return KERRNIT_OK;
}

static kerrnit_status check_shape(kerrnit_orbit orbit, kerrnit_error *error) {
    TRY(spin_check(orbit.a, error));
    if (!(orbit.e >= 0 && orbit.e < 1))
        return bad_input(error, "e = %.15g is not a bound orbit: need 0 <= e < 1", orbit.e);
    if (!(fabs(orbit.x) <= 1))
        return bad_input(error, "x = %.15g is not the cosine of an inclination: need -1 <= x <= 1",
                         orbit.x);
    return KERRNIT_OK;
}

kerrnit_status kerrnit_separatrix(double a, double e, double x, double *p_sep,
                                  kerrnit_error *error) {
    const kerrnit_orbit orbit = {.a = a, .e = e, .x = x};
    TRY(check_shape(orbit, error));
    *p_sep = orbit_separatrix(orbit);
    return KERRNIT_OK;
}

/* This close to the separatrix, as a fraction of p, the order of the roots is lost in rounding. */
static const double separatrix_rounding = 1e-13;

static kerrnit_status check_stable(kerrnit_orbit orbit, double p_sep, kerrnit_error *error) {
    if (!(orbit.p <= P_LIMIT))
        return bad_input(error, "p = %.15g is out of range: need %.10g < p <= %g", orbit.p, p_sep,
                         P_LIMIT);
    if (orbit.p <= p_sep * (1 + separatrix_rounding))
        return bad_input(
            error, "p = %.15g is inside the separatrix: need p > %.10g at a = %g, e = %g, x = %g",
            orbit.p, p_sep, orbit.a, orbit.e, orbit.x);
    return KERRNIT_OK;
}

kerrnit_status orbit_check(kerrnit_orbit orbit, kerrnit_error *error) {
    TRY(check_shape(orbit, error));
    return check_stable(orbit, orbit_separatrix(orbit), error);
}

p_range domain_range(const kerrnit_domain *domain, kerrnit_orbit orbit) {
    const double p_sep = orbit_separatrix(orbit);
    return (p_range){p_sep, p_sep / (domain->y_max * domain->y_max),
                     fmin(domain->p_max, p_sep / (domain->y_min * domain->y_min))};
}

kerrnit_status domain_check(const kerrnit_domain *domain, const char *owner, kerrnit_orbit orbit,
                            kerrnit_error *error) {
    /* An edge that was printed and read back, or where a run stopped, is still inside. */
    const double slack = 1 + 1e-12, p = orbit.p, e = orbit.e;
    if (!(e >= 0 && e <= domain->e_max * slack) && domain->e_max < 1)
        return bad_input(error, "e = %.15g is outside %s: need 0 <= e <= %g", e, owner,
                         domain->e_max);
    TRY(check_shape(orbit, error));
    const p_range range = domain_range(domain, orbit);
    if (domain->y_max == 1 && !(p > range.p_sep))
        return check_stable(orbit, range.p_sep, error);
    if (p <= range.p_sep)
        return bad_input(error,
                         "p = %.15g is inside the separatrix, which is at %.10g for e = %g: %s "
                         "covers %.10g <= p <= %.10g",
                         p, range.p_sep, e, owner, range.low, range.high);
    if (!(p * slack >= range.low && p <= range.high * slack))
        return bad_input(error, "p = %.15g is outside %s: need %.10g <= p <= %.10g at e = %g", p,
                         owner, range.low, range.high, e);
    return check_stable(orbit, range.p_sep, error);
}
