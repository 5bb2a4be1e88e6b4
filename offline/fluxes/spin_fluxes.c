/* The fluxes linear in the secondary's spin, as the central difference of two sums. Their balance
   with the orbit's losses is from Akcay, Dolan, Kavanagh, Moxon, Warburton and Wardell,
   arXiv:1912.09461. */
#include <math.h>

#include "offline/fluxes/fluxes.h"

/* The difference errs by at most this times the square of the step, in the tolerance's unit.
   tests/validation/test_spin_fluxes.py calibrates it. */
static double curvature(const flux_request *orbit) {
    return 0.5 + 36 / orbit->p + 0.08 * fabs(orbit->a) * sqrt(orbit->p);
}

kerrnit_status spin_flux_sum(const flux_request *request, flux_result *result,
                             kerrnit_error *error) {
    if (!(request->tolerance >= 1e-6 && request->tolerance <= FLUX_MAX_TOLERANCE))
        return bad_input(error, "tolerance = %g is out of range: need 1e-6 to %g",
                         request->tolerance, FLUX_MAX_TOLERANCE);
    /* The orbit must stay a small change of the geodesic, however loose the tolerance. */
    const double step = fmin(sqrt(request->tolerance / (2 * curvature(request))), 0.02);
    const double unit = pow(request->p, -1.5);
    flux_request each = *request;
    each.holds_totals = true;
    each.tolerance = fmax(FLUX_MIN_TOLERANCE, request->tolerance / 2 * step * unit);
    flux_result sums[2];
    for (int i = 0; i < 2; i++) {
        each.sigma = i == 0 ? step : -step;
        TRY(flux_sum(&each, &sums[i], error));
    }
    const flux_result up = sums[0], down = sums[1];
    const double width = 2 * step, truncation = curvature(request) * step * step;
    *result = (flux_result){(up.Edot_inf - down.Edot_inf) / width,
                            (up.Edot_H - down.Edot_H) / width,
                            (up.Ldot_inf - down.Ldot_inf) / width,
                            (up.Ldot_H - down.Ldot_H) / width,
                            (up.Edot_radial - down.Edot_radial) / width,
                            (up.error + down.error) / (width * unit) + truncation,
                            (up.radial_error + down.radial_error) / (width * unit) + truncation,
                            up.modes + down.modes};
    if (result->error > request->tolerance)
        return failure(error, "the spin's fluxes have not converged to %g: their error is %.2g",
                       request->tolerance, result->error);
    return KERRNIT_OK;
}
