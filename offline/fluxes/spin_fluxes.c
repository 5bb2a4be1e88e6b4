/* The fluxes linear in the secondary's spin, as the central difference of two sums. Their balance
   with the orbit's losses is from Akcay, Dolan, Kavanagh, Moxon, Warburton and Wardell,
   arXiv:1912.09461. */
#include "offline/fluxes/fluxes.h"

static const solver_range range = {"the spin's fluxes", TEUKOLSKY_SPIN_LIMIT, TEUKOLSKY_E_LIMIT,
                                   SPIN_FLUX_MIN_TOLERANCE, .is_equatorial = true};

/* The difference errs by at most this times the square of the step, in the tolerance's unit.
   tests/validation/test_spin_fluxes.py calibrates it. */
static double curvature(kerrnit_orbit orbit) {
    return 0.5 + 36 / orbit.p + 0.08 * fabs(orbit.a) * sqrt(orbit.p);
}

/* What the tolerance is relative to, over the total flux. */
static double unit_of(kerrnit_orbit orbit) {
    return pow(orbit.p, -1.5);
}

/* The step in sigma and the sums' tolerance each take half of the error. The orbit must stay a
   small change of the geodesic, however loose the tolerance. */
static double step_for(const solver_request *request) {
    return fmin(sqrt(request->tolerance / (2 * curvature(request->orbit))), 0.02);
}

static solver_request each_sum(const solver_request *request) {
    const double tolerance = request->tolerance / 2 * step_for(request) * unit_of(request->orbit);
    return (solver_request){request->orbit, fmax(FLUX_MIN_TOLERANCE, tolerance), request->team};
}

double spin_flux_seconds(const solver_request *request) {
    const solver_request each = each_sum(request);
    return 2 * flux_seconds(&each);
}

kerrnit_status spin_flux_sum(const solver_request *request, flux_options options,
                             flux_result *result, kerrnit_error *error) {
    TRY(solver_check(request, &range, error));
    const solver_request each = each_sum(request);
    const double step = step_for(request), unit = unit_of(request->orbit);
    flux_result up, down;
    TRY(flux_sum(&each, (flux_options){options.holds_radial, true, .sigma = step}, &up, error));
    TRY(flux_sum(&each, (flux_options){options.holds_radial, true, .sigma = -step}, &down, error));
    const double width = 2 * step, truncation = curvature(request->orbit) * step * step;
    for (int i = 0; i < FLUXES; i++)
        result->of[i] = (up.of[i] - down.of[i]) / width;
    result->error = (up.error + down.error) / (width * unit) + truncation;
    result->radial_error = (up.radial_error + down.radial_error) / (width * unit) + truncation;
    result->modes = up.modes + down.modes;
    if (result->error > request->tolerance)
        return failure(error, "the spin's fluxes have not converged to %g: their error is %.2g",
                       request->tolerance, result->error);
    return KERRNIT_OK;
}
