#include "offline/fluxes/fluxes.h"

#include "offline/fluxes/spectrum.h"

enum { ROW_VALUES = sizeof(spectrum_sum) / sizeof(double), ATTEMPTS = 3 };

static void add_row(spectrum_sum *total, const spectrum_sum *row) {
    for (int i = 0; i < FLUXES; i++) {
        total->flux[i] += row->flux[i];
        total->size[i] += row->size[i];
    }
    total->omitted += row->omitted;
    total->rounding_squared += row->rounding_squared;
    total->modes += row->modes;
    total->failures += row->failures;
}

/* What each flux's error is measured against. */
static void set_scales(const flux_request *given, const spectrum_sum *sum,
                       spectrum_request *request) {
    for (int i = 0; i < FLUXES; i++) {
        const double total =
            i == EDOT_RADIAL ? INFINITY : fabs(sum->flux[i & ~1] + sum->flux[i | 1]);
        const double scale = fmax(fabs(sum->flux[i]), 1e-3 * fmin(total, sum->size[i]));
        request->inverse_scale[i] =
            scale > 0 && (i != EDOT_RADIAL || given->holds_radial) ? 1 / scale : 0;
    }
}

static double relative_size(const spectrum_request *request, const spectrum_sum *row) {
    double size = 0;
    for (int i = 0; i < FLUXES; i++)
        size = fmax(size, row->size[i] * request->inverse_scale[i]);
    return size;
}

/* A rough sum over m = 2, which is of the size of the whole. */
static void guess_scales(const flux_request *given, spectrum_request *request) {
    spectrum_sum pilot = {0};
    const source_orbit *orbit = request->orbit;
    const double peak = 2 * whirl_of(orbit);
    const int stride = 1 + (int)(peak / 8);
    for (int n = -2 * stride; n <= 2 * (peak + stride); n += stride) {
        mode_amplitudes modes[LANES];
        double flux[FLUXES];
        if (!amplitude_kernel_double.solve(request->solver, (mode_batch){2, 2, n, .epsilon = 1e-12},
                                           modes))
            continue;
        fluxes_of_mode(orbit, &modes[0], 2, n, flux);
        for (int i = 0; i < FLUXES; i++)
            pilot.size[i] = pilot.flux[i] += 2 * stride * fabs(flux[i]);
    }
    set_scales(given, &pilot, request);
}

/* Members take two values of m each round. Rows past the one that ends the sum are dropped, so the
   result does not depend on the size of the team. */
static spectrum_sum sum_over_m(const flux_request *given, const spectrum_request *request,
                               double tail_allowed) {
    spectrum_sum rows[J_LIMIT + 1] = {0}, total = {0};
    double sizes[J_LIMIT + 1];
    const int round = given->team.others > 0 ? 2 * (given->team.others + 1) : 1;
    for (int m = 0; m <= J_LIMIT && !total.failures; m++) {
        if (m % round == 0) {
            const int count = m + round <= J_LIMIT + 1 ? round : J_LIMIT + 1 - m;
            for (int i = 0; i < count; i++)
                if (team_owns(given->team, i))
                    rows[m + i] = spectrum_of_m(*request, m + i);
            team_sum(given->team, (double *)&rows[m], (size_t)count * ROW_VALUES);
        }
        add_row(&total, &rows[m]);
        sizes[m] = relative_size(request, &rows[m]);
        const double tail =
            m < 5 ? INFINITY : 1.5 * geometric_tail(sizes[m - 1], sizes[m]) + 0.1 * sizes[m];
        if (tail < tail_allowed) {
            total.omitted += tail;
            return total;
        }
    }
    total.failures++;
    return total;
}

static kerrnit_status converge(const flux_request *given, spectrum_request *request,
                               flux_result *result, kerrnit_error *error) {
    guess_scales(given, request);
    request->allowance = given->tolerance / 130;
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        const spectrum_request used = *request;
        const spectrum_sum sum = sum_over_m(given, request, 50 * request->allowance);
        if (sum.failures)
            return failure(error,
                           "the fluxes have not converged to %g within the limits of the "
                           "modes, l <= %d and |n| <= %d",
                           given->tolerance, J_LIMIT, N_LIMIT);
        set_scales(given, &sum, request);
        double rescale = 0;
        for (int i = 0; i < FLUXES; i++)
            if (used.inverse_scale[i] > 0)
                rescale = fmax(rescale, request->inverse_scale[i] / used.inverse_scale[i]);
        /* Each batch has a generous bound, and their errors are independent. */
        const double rounding =
            rescale * 2 * sqrt(sum.rounding_squared) + 2e-14 * relative_size(request, &sum);
        *result = (flux_result){sum.flux[EDOT_INF],    sum.flux[EDOT_H],
                                sum.flux[LDOT_INF],    sum.flux[LDOT_H],
                                sum.flux[EDOT_RADIAL], rescale * sum.omitted + rounding,
                                lround(sum.modes)};
        if (result->error <= given->tolerance)
            return KERRNIT_OK;
        if (attempt > 0 && rounding > given->tolerance)
            break;
        request->allowance /= 8;
    }
    return failure(error, "the fluxes have not converged to %g: their error is %.2g",
                   given->tolerance, result->error);
}

kerrnit_status flux_sum(const flux_request *request, flux_result *result, kerrnit_error *error) {
    if (!(request->tolerance >= FLUX_MIN_TOLERANCE && request->tolerance <= FLUX_MAX_TOLERANCE))
        return bad_input(error, "tolerance = %g is out of range: need %g to %g", request->tolerance,
                         FLUX_MIN_TOLERANCE, FLUX_MAX_TOLERANCE);
    TRY(source_orbit_check(request->a, request->p, request->e, error));
    spectrum_request spectrum = {0};
    kerrnit_status status =
        source_orbit_create(request->a, request->p, request->e, 1e-18, &spectrum.orbit, error);
    if (status == KERRNIT_OK)
        spectrum.solver = amplitude_kernel_double.create(spectrum.orbit);
    if (team_agrees(request->team, spectrum.solver != NULL))
        status = converge(request, &spectrum, result, error);
    else if (status == KERRNIT_OK)
        status = out_of_memory(error);
    amplitude_kernel_double.destroy(spectrum.solver);
    source_orbit_destroy(spectrum.orbit);
    return status;
}

/* Returns the relative error. A value without one right digit becomes 0, and not noise. */
static double drop_if_lost(double *action, double doubt) {
    const double error = doubt == 0 ? 0 : 100 * doubt / fabs(*action);
    if (error >= 1)
        *action = 0;
    return fmin(error + 1e-14, 1);
}

kerrnit_status flux_of_mode(double a, double p, double e, int l, int m, int n, flux_result *result,
                            kerrnit_error *error) {
    if (l < 2 || l > J_LIMIT || abs(m) > l || abs(n) > N_LIMIT)
        return bad_input(
            error,
            "(l, m, n) = (%d, %d, %d) is out of range: need 2 <= l <= %d, |m| <= l and |n| <= %d",
            l, m, n, J_LIMIT, N_LIMIT);
    const amplitude_kernel kernel = amplitude_kernel_extended;
    source_orbit *orbit;
    TRY(source_orbit_create(a, p, e, kernel.epsilon, &orbit, error));
    if (m < 0) { /* the mirror image has the same fluxes */
        m = -m;
        n = -n;
    }
    void *solver = kernel.create(orbit);
    mode_amplitudes modes[LANES];
    const bool solved =
        solver && kernel.solve(solver, (mode_batch){l, m, n, .epsilon = kernel.epsilon}, modes);
    if (solved) {
        double flux[FLUXES];
        const double noise = fmax(drop_if_lost(&modes->action_infinity, modes->doubt_infinity),
                                  drop_if_lost(&modes->action_horizon, modes->doubt_horizon));
        fluxes_of_mode(orbit, &modes[0], m, n, flux);
        *result = (flux_result){flux[EDOT_INF],
                                flux[EDOT_H],
                                flux[LDOT_INF],
                                flux[LDOT_H],
                                flux[EDOT_RADIAL],
                                noise,
                                1};
    }
    kernel.destroy(solver);
    source_orbit_destroy(orbit);
    return solved
               ? KERRNIT_OK
               : failure(error, "the mode (%d, %d, %d) of this orbit is past the solver's limits",
                         l, m, n);
}
