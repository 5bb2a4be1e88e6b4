/* Chooses l_max for a tolerance. The constants here were calibrated by
   tests/validation/test_redshift.py. */
#include "offline/redshift/redshift.h"

#include "offline/redshift/l_sum.h"
#include "offline/selfforce/fields.h"
#include "offline/teukolsky/batch.h"

enum { L_LEAST = 8, SAMPLES_LIMIT = 512, ATTEMPTS = 4 };

static const solver_range range = {"the redshift", TEUKOLSKY_SPIN_LIMIT, REDSHIFT_E_LIMIT,
                                   TIGHTEST_TOLERANCE, .is_equatorial = true};

/* The tail's error falls about as this power of l_max. */
static const double tail_power = 9;

/* The l_max that gives 1e-6 grows with the speed at periapsis, of which an eccentric orbit has
 * less. */
static double l_for_tolerance(const source_orbit *orbit, double tolerance) {
    const double speed = log(orbit->periapsis_u_t) * (1 - 0.08 * orbit->e);
    return (7.5 + 23 * speed) * pow(1e-6 / tolerance, 1 / tail_power);
}

/* Past this l, the sum over n cancels more digits than double-double holds. */
static int l_limit(const source_orbit *orbit) {
    return (int)fmin(L_LIMIT, 20 / (orbit->log_z_ratio / (2 * M_LN10)));
}

static double seconds_for(const source_orbit *orbit, int l_max, double tolerance) {
    const double l = l_max, harmonics = orbit->e == 0 ? 4
                                                      : (22 + l / 2) + (9 + 3.5 * l) * orbit->e /
                                                                           sqrt(orbit->decay) /
                                                                           (1.1 - orbit->e);
    const double digits = 3 + l * (0.1 + orbit->log_z_ratio / (2 * M_LN10)) - log10(tolerance);
    const double extended = 1 + 4 / (1 + exp((19 - digits) / 2));
    const double mixing = fmax(1, 0.8 * pow(log(orbit->periapsis_u_t), 2)); /* of j with l */
    return 1.2e-8 * l * (l + 6 + 12 * fabs(orbit->a)) * harmonics * (130 + harmonics) * extended *
           mixing * 4 / LANES;
}

static int limited_l_max(const solver_request *request, double budget, const source_orbit *orbit,
                         double wanted) {
    int l_max = (int)fmax(L_LEAST, fmin(ceil(wanted), l_limit(orbit)));
    while (budget > 0 && l_max > L_LEAST && seconds_for(orbit, l_max, request->tolerance) > budget)
        l_max--;
    return l_max;
}

/* Where l_max is too low for the tolerance, the sums need be no better than the tail. */
static l_sum_request plan_for(const solver_request *request, source_orbit *orbit, int l_max,
                              double scale) {
    const double reachable = 1e-6 * pow(l_for_tolerance(orbit, 1e-6) / l_max, tail_power);
    const double tolerance = fmin(fmax(request->tolerance, reachable / 8), 1e-2);
    /* A fast periapsis makes the hole ring, which adds harmonics that fall slowly. */
    const double ringing = 1 + fmin(1, 2 * orbit->e * log(orbit->periapsis_u_t));
    const int samples =
        4 *
        (int)ceil(fmin(ringing * (2 - log(tolerance)) / (0.5 * orbit->decay), SAMPLES_LIMIT) / 4);
    /* The jump between the sides settles in half as many l as their mean. */
    const double l_both =
        fmax(fmax(10, 3 + 0.45 * l_max), 4 * M_LN10 / (orbit->log_z_ratio + 1e-9));
    return (l_sum_request){
        orbit,     request->team, l_max, (int)fmin(l_both, l_max), orbit->e == 0 ? 2 : samples,
        tolerance, scale};
}

/* 1 - <dtau/dt>, of which U1 is about -2/3 in the weak field. */
static double time_dilation(const source_orbit *orbit) {
    const source_grid *grid = orbit->profile;
    double sum = 0;
    for (int point = 0; point < grid->half; point++)
        sum += grid_weight(grid, point).hi[0] * pow(dd_lane(grid->r, point).hi[0], 2);
    return 1 - sum / grid->count / orbit->upsilon_t.hi[0];
}

static kerrnit_status converge(const solver_request *request, double budget, source_orbit *orbit,
                               redshift_result *result, kerrnit_error *error) {
    const double dilation = time_dilation(orbit);
    l_sum_request plan =
        plan_for(request, orbit,
                 limited_l_max(request, budget, orbit, l_for_tolerance(orbit, request->tolerance)),
                 0.6 * dilation);
    *result = (redshift_result){.error = INFINITY, .scale = dilation};
    double seconds = seconds_for(orbit, plan.l_max, request->tolerance);
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        l_sum sum;
        TRY(l_sum_compute(&plan, &sum, error));
        const double total = sum.tail_error + sum.sampling_error + sum.walk_error,
                     scale = fmax(fabs(sum.U1), dilation / 10);
        result->modes += sum.modes;
        if (!(total < result->error))
            break;
        *result = (redshift_result){sum.U1, total, scale, plan.l_max, result->modes};
        const double allowed = request->tolerance * scale;
        if (total <= allowed)
            break;
        const int l_max = limited_l_max(
            request, budget, orbit,
            plan.l_max * pow(fmax(1, 2.5 * sum.tail_error / allowed), 1 / tail_power));
        seconds += seconds_for(orbit, l_max, request->tolerance);
        if ((l_max <= plan.l_max && sum.tail_error > allowed) || (budget > 0 && seconds > budget))
            break;
        const l_sum_request before = plan;
        plan = plan_for(request, orbit, l_max, scale / (2 + 2 * attempt));
        if (sum.sampling_error > allowed / 4 && orbit->e > 0)
            plan.samples = 4 * (int)fmin(ceil(0.4 * before.samples), SAMPLES_LIMIT / 4.0);
    }
    return KERRNIT_OK;
}

kerrnit_status redshift_compute(const solver_request *request, double budget,
                                redshift_result *result, kerrnit_error *error) {
    TRY(solver_check(request, &range, error));
    source_orbit *orbit;
    TRY(source_orbit_open(&(source_request){request->orbit, EXTENDED_EPSILON, .is_warped = true,
                                            .members = request->team},
                          &orbit, error));
    const kerrnit_status status = converge(request, budget, orbit, result, error);
    source_orbit_destroy(orbit);
    return status;
}

kerrnit_status redshift_converge(const solver_request *request, redshift_result *result,
                                 kerrnit_error *error) {
    TRY(redshift_compute(request, 0, result, error));
    if (result->error <= request->tolerance * result->scale)
        return KERRNIT_OK;
    if (isinf(result->error))
        return failure(error, "the redshift has not converged: on this orbit its modes cancel more "
                              "digits than double-double holds");
    return failure(error,
                   "the redshift has not converged to %g: it reached %.2g, with l_max = %d; ask "
                   "for a larger tolerance",
                   request->tolerance, result->error / result->scale, result->l_max);
}

double redshift_seconds(const solver_request *request, double budget) {
    source_orbit *orbit;
    if (source_orbit_open(&(source_request){request->orbit, .epsilon = 1e-8}, &orbit, NULL) !=
        KERRNIT_OK)
        return 0;
    const int l_max =
        limited_l_max(request, budget, orbit, l_for_tolerance(orbit, request->tolerance));
    const double seconds = seconds_for(orbit, l_max, request->tolerance);
    source_orbit_destroy(orbit);
    return seconds;
}
