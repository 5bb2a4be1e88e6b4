#include "common/geodesic/generic.h"

#include "common/geodesic/constants.h"

HOT_KERNEL bool generic_orbit_of(kerrnit_orbit given, double z_max, generic_orbit *orbit) {
    const double a = given.a, p = given.p, e = given.e;
    const orbit_constants found = constants_of(given, z_max * z_max);
    const double ell = found.ell.v, beta = found.beta.v;
    *orbit = (generic_orbit){.a = a,
                             .p = p,
                             .e = e,
                             .x = given.x,
                             .z_max = z_max,
                             .beta = beta,
                             .E = found.E.v,
                             .L = given.x * ell,
                             .Q = found.Q.v,
                             .ell = ell,
                             .r1 = p / (1 - e),
                             .r2 = p / (1 + e),
                             .r3 = found.r3.v,
                             .r4 = found.r4.v,
                             .z_plus = sqrt(ell * ell + a * a * beta)};
    return e >= 0 && e < 1 && orbit->r2 > 1 + sqrt(1 - a * a) && ell > 0 && beta > 0 &&
           orbit->r3 < orbit->r2;
}

kerrnit_status generic_orbit_check(kerrnit_orbit given, generic_orbit *orbit,
                                   kerrnit_error *error) {
    TRY(orbit_check(given, error));
    if (generic_orbit_of(given, sqrt((1 - given.x) * (1 + given.x)), orbit))
        return KERRNIT_OK;
    return bad_input(error, "p = %.15g is within rounding of the separatrix", given.p);
}
