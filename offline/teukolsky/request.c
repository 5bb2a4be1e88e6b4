#include "offline/teukolsky/request.h"

#include "common/geodesic/orbit.h"

kerrnit_status solver_check(const solver_request *request, const solver_range *range,
                            kerrnit_error *error) {
    const kerrnit_orbit orbit = request->orbit;
    if (!(request->tolerance >= range->tolerance && request->tolerance <= LOOSEST_TOLERANCE))
        return bad_input(error, "tolerance = %g is out of range: need %g to %g", request->tolerance,
                         range->tolerance, LOOSEST_TOLERANCE);
    if (!(fabs(orbit.a) <= range->spin))
        return bad_input(error, "a = %.15g is out of range for %s: need |a| <= %g", orbit.a,
                         range->subject, range->spin);
    if (!(orbit.e >= 0 && orbit.e <= range->e))
        return bad_input(error, "e = %.15g is out of range for %s: need 0 <= e <= %g", orbit.e,
                         range->subject, range->e);
    if (range->is_equatorial ? fabs(orbit.x) != 1 : !(fabs(orbit.x) <= 1))
        return bad_input(error, "x = %.15g is out of range for %s: need %s", orbit.x,
                         range->subject, range->is_equatorial ? "x = 1 or -1" : "-1 <= x <= 1");
    if (!(orbit.p <= TEUKOLSKY_P_LIMIT))
        return bad_input(error, "p = %.15g is out of range: need %.10g < p <= %g", orbit.p,
                         orbit_separatrix(orbit), TEUKOLSKY_P_LIMIT);
    return orbit_check(orbit, error);
}
