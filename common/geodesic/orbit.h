/* An orbit of any inclination, and where it lies from its separatrix. That distance is measured by
   u = ln(p / p_sep - 1) or by y = sqrt(p_sep / p), and only this module converts those to p. */
#ifndef KERRNIT_COMMON_GEODESIC_ORBIT_H
#define KERRNIT_COMMON_GEODESIC_ORBIT_H

#include "common/error.h"
#include "common/math/dual_types.h"

/* Beyond this, the strong-field terms of a geodesic are lost in rounding. */
#define P_LIMIT 1e12

/* The indices of the elements, and of their rates. The first is p or u. */
enum { ELEMENT_P, ELEMENT_U = ELEMENT_P, ELEMENT_E, ELEMENT_X, ELEMENT_COUNT };

/* An orbit with u in place of p. */
typedef struct {
    double a, u, e, x;
} orbit_place;

/* The kernels here take bare numbers, which stay in registers. Call them through their wrappers. */
double separatrix_kernel(double a, double e, double x);

/* p_sep, for |a| < 1, 0 <= e < 1 and |x| <= 1. Neither call reads the orbit's p. */
static inline double orbit_separatrix(kerrnit_orbit orbit) {
    return separatrix_kernel(orbit.a, orbit.e, orbit.x);
}
generic_dual orbit_separatrix_slopes(kerrnit_orbit orbit);

static inline generic_dual place_separatrix(orbit_place place) {
    return orbit_separatrix_slopes((kerrnit_orbit){.a = place.a, .e = place.e, .x = place.x});
}

/* u is NaN inside the separatrix. */
static inline orbit_place place_of_orbit(kerrnit_orbit orbit) {
    const double p_sep = orbit_separatrix(orbit);
    return (orbit_place){orbit.a, log((orbit.p - p_sep) / p_sep), orbit.e, orbit.x};
}

static inline kerrnit_orbit orbit_at_place(orbit_place place) {
    kerrnit_orbit orbit = {.a = place.a, .e = place.e, .x = place.x};
    orbit.p = orbit_separatrix(orbit) * (1 + exp(place.u));
    return orbit;
}

static inline double orbit_y(kerrnit_orbit orbit) {
    return sqrt(orbit_separatrix(orbit) / orbit.p);
}

/* The orbit with its p replaced. */
static inline kerrnit_orbit orbit_at_y(kerrnit_orbit orbit, double y) {
    orbit.p = orbit_separatrix(orbit) / (y * y);
    return orbit;
}

static inline double u_of_y(double y) {
    return log((1 - y) * (1 + y) / (y * y));
}

static inline double y_of_u(double u) {
    return 1 / sqrt(1 + exp(u));
}

/* The rate of p from those of u, e and x, and the reverse, at the distance exp(u). */
static inline double p_rate_of(generic_dual p_sep, double distance, double u_rate, double e_rate,
                               double x_rate) {
    return p_sep.v * distance * u_rate + (1 + distance) * (p_sep.de * e_rate + p_sep.dx * x_rate);
}

static inline double u_rate_of(generic_dual p_sep, double distance, double p_rate, double e_rate,
                               double x_rate) {
    return (p_rate - p_rate_of(p_sep, distance, 0, e_rate, x_rate)) / (p_sep.v * distance);
}

/* Turns an orbit with x < 0 into its mirror image, which has the opposite spin. It returns the
   factor of phi, L and x between the two: -1, or 1 for an orbit that it leaves as it is. */
static inline double orbit_mirror_retrograde(kerrnit_orbit *orbit) {
    if (!(orbit->x < 0))
        return 1;
    orbit->a = 0 - orbit->a; /* never -0 */
    orbit->x = -orbit->x;
    return -1;
}

/* The same for x = -1 alone. Tables and forces know an equatorial orbit only with x = 1. */
static inline double orbit_mirror(kerrnit_orbit *orbit) {
    return orbit->x == -1 ? orbit_mirror_retrograde(orbit) : 1;
}

/* Refuse what is no black hole's spin, and an orbit that is not stable and bound. */
kerrnit_status spin_check(double a, kerrnit_error *error);
kerrnit_status orbit_check(kerrnit_orbit orbit, kerrnit_error *error);

static inline kerrnit_domain domain_overlap(kerrnit_domain one, kerrnit_domain other) {
    return (kerrnit_domain){fmax(one.y_min, other.y_min), fmin(one.y_max, other.y_max),
                            fmin(one.p_max, other.p_max), fmin(one.e_max, other.e_max),
                            one.inclined && other.inclined};
}

/* The p that a domain covers at the orbit's a, e and x. */
typedef struct {
    double p_sep, low, high;
} p_range;
p_range domain_range(const kerrnit_domain *domain, kerrnit_orbit orbit);

/* Also refuses an orbit outside `domain`, which belongs to `owner`, such as "the table". */
kerrnit_status domain_check(const kerrnit_domain *domain, const char *owner, kerrnit_orbit orbit,
                            kerrnit_error *error);

#endif
