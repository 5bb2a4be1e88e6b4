#include "offline/fluxes/fluxes.h"

#include "offline/teukolsky/wave_solver.h"

enum { ATTEMPTS = 3 };

static const solver_range range = {"the fluxes", TEUKOLSKY_SPIN_LIMIT, TEUKOLSKY_E_LIMIT,
                                   FLUX_MIN_TOLERANCE};

/* Double-double is needed only at the tightest tolerances, and for the horizon of a very fast spin.
 */
static const double finest_epsilon = 1e-20;

typedef struct {
    const solver_request *request;
    flux_options options;
    wave_solver solver;
    double scales[FLUXES]; /* what each flux's error is measured against */
} flux_visitor;

/* Each flux of a mode is a multiple of the action that it carries. */
static void fluxes_of(const source_orbit *orbit, mode_line line, lanes n, lanes omega,
                      const lanes action[SIDES], lanes flux[FLUXES]) {
    const double of_L = orbit->sense * line.m, of_Q = 2 * orbit->upsilon_z.hi[0] * line.k;
    flux[EDOT_INF] = omega * action[OUTER];
    flux[EDOT_H] = omega * action[INNER];
    flux[LDOT_INF] = of_L * action[OUTER];
    flux[LDOT_H] = of_L * action[INNER];
    flux[QDOT_INF] = of_Q * action[OUTER];
    flux[QDOT_H] = of_Q * action[INNER];
    flux[EDOT_RADIAL] = n * orbit->omega_r.hi * (action[INNER] + action[OUTER]);
}

/* Of modes and their mirror images, over the scales. Returns the largest of each mode. */
static lanes scaled_fluxes(const flux_visitor *self, const mode_batch *batch, lanes omega,
                           const lanes action[SIDES], lanes flux[FLUXES]) {
    lanes size = {0};
    fluxes_of(self->solver.orbit, batch->line, batch_n(batch), omega, action, flux);
    for (int i = 0; i < FLUXES; i++) {
        flux[i] *= 2 / self->scales[i];
        size = lanes_max(size, lanes_abs(flux[i]));
    }
    return size;
}

static bool visit(void *context, const mode_batch *batch, batch_report *report) {
    flux_visitor *self = context;
    mode_waves waves;
    if (!wave_solver_solve(&self->solver, batch, &waves))
        return false;
    lanes kept[SIDES], lost[SIDES], unused[FLUXES];
    for (int side = INNER; side < SIDES; side++) {
        lost[side] = lanes_select((lane_mask)(waves.action[side] == 0), waves.action_doubt[side],
                                  lanes_of(0));
        kept[side] = waves.action_doubt[side] - lost[side];
    }
    report->size = scaled_fluxes(self, batch, waves.omega, waves.action, report->terms);
    report->horizon_size =
        lanes_max(lanes_abs(report->terms[EDOT_H]), lanes_abs(report->terms[LDOT_H]));
    report->rounding = scaled_fluxes(self, batch, waves.omega, kept, unused);
    report->lost = scaled_fluxes(self, batch, waves.omega, lost, unused);
    return true;
}

/* The error of Edot_radial over that of the others. The modes with n = 1 and -1 are of order e, so
   rounding limits it on a nearly circular orbit. */
static double radial_error_ratio(const solver_request *request) {
    const double least = request->orbit.e > 0 ? 1e-13 / request->orbit.e : 0;
    return least > request->tolerance ? least / request->tolerance : 1;
}

/* Replaces the scales by those of a sum that was made with them. Returns by what factor that makes
   the sum's relative errors larger. */
static double update_scales(flux_visitor *self, const walk_totals *sum, double flux[FLUXES]) {
    double scales[FLUXES], growth = 0;
    for (int i = 0; i < FLUXES; i++)
        flux[i] = sum->sums[i] * self->scales[i];
    for (int i = 0; i < EDOT_RADIAL; i++) {
        const double total = fabs(flux[i & ~1] + flux[i | 1]);
        scales[i] = self->options.holds_totals
                        ? total
                        : fmax(fabs(flux[i]), 1e-3 * fmin(total, sum->moduli[i] * self->scales[i]));
    }
    /* Where it need not be held, it gets a scale so large that it never matters. */
    scales[EDOT_RADIAL] = self->options.holds_radial && self->solver.orbit->e > 0
                              ? fmax(fabs(flux[EDOT_RADIAL]),
                                     1e-2 * sum->moduli[EDOT_RADIAL] * self->scales[EDOT_RADIAL])
                              : 1e3 * scales[EDOT_INF];
    scales[EDOT_RADIAL] *= radial_error_ratio(self->request);
    for (int i = 0; i < FLUXES; i++) {
        scales[i] = scales[i] > 0 ? scales[i] : self->scales[i];
        growth = fmax(growth, sum->moduli[i] > 0 ? self->scales[i] / scales[i] : 0);
        self->scales[i] = scales[i];
    }
    return growth;
}

/* A rough sum of the strongest line, from Peters' fluxes and the horizon's leading order. */
static bool guess_scales(flux_visitor *self, walk_plan plan) {
    const double p = self->solver.orbit->p, e = self->solver.orbit->e,
                 slowing = pow(1 - e * e, 1.5);
    const double Edot = 6.4 * slowing / pow(p, 5), Ldot = Edot * pow(p, 1.5);
    const double horizon = self->options.holds_totals
                               ? 1
                               : fmax(fabs(self->solver.orbit->a) / 4, pow(p, -1.5)) / pow(p, 2.5);
    memcpy(self->scales,
           (double[]){Edot, horizon * Edot, Ldot, horizon * Ldot, p * Ldot, horizon * p * Ldot,
                      self->options.holds_radial && e > 0 ? e * e * Edot : Edot},
           sizeof self->scales);
    plan.allowance = 1e-3;
    plan.horizon = HORIZON_ALWAYS;
    const walk_totals line = walk_first_line(&plan, 2);
    if (!team_agrees(plan.members, !line.failures))
        return false;
    double flux[FLUXES];
    update_scales(self, &line, flux);
    return true;
}

static kerrnit_status converge(flux_visitor *self, flux_result *result, kerrnit_error *error) {
    const double tolerance = self->request->tolerance;
    walk_plan plan = {.orbit = self->solver.orbit,
                      .members = self->request->team,
                      .visitor = {self, visit, NULL, NULL},
                      .allowance =
                          tolerance / (1.5 * walk_expected_lines(self->solver.orbit, tolerance)),
                      .rows_allowance = tolerance / 4,
                      .finest_epsilon = self->options.sigma == 0 ? finest_epsilon : DOUBLE_EPSILON};
    bool within_limits = guess_scales(self, plan);
    for (int attempt = 0; attempt < ATTEMPTS && within_limits; attempt++) {
        const walk_totals sum = walk_modes(&plan);
        within_limits = !sum.failures;
        if (!within_limits)
            break;
        const double growth = update_scales(self, &sum, result->of);
        /* Each batch has a generous bound, and their errors are independent. */
        const double rounding =
            growth * (2 * sqrt(sum.rounding_squared) + 2e-14 * fmin(sum.size, 1e3));
        result->error = growth * sum.omitted + rounding;
        result->radial_error = result->error * radial_error_ratio(self->request);
        result->modes = lround(sum.modes);
        if (result->error <= tolerance)
            return KERRNIT_OK;
        if (attempt > 0 && rounding > tolerance)
            break;
        plan.allowance *= fmax(0.1, fmin(0.5, 0.4 * growth * tolerance / result->error));
    }
    if (within_limits)
        return failure(error, "the fluxes have not converged to %g: their error is %.2g", tolerance,
                       result->error);
    return walk_failure("the fluxes", tolerance, error);
}

kerrnit_status flux_sum(const solver_request *request, flux_options options, flux_result *result,
                        kerrnit_error *error) {
    TRY(solver_check(request, &range, error));
    flux_visitor self = {.request = request, .options = options};
    TRY(source_orbit_open(&(source_request){request->orbit, finest_epsilon, options.sigma,
                                            .is_warped = true, .members = request->team},
                          &self.solver.orbit, error));
    const kerrnit_status status = converge(&self, result, error);
    wave_solver_close(&self.solver);
    return status;
}

/* A fit to the times of the shipped survey's orbits. */
double flux_seconds(const solver_request *request) {
    const double e = request->orbit.e, periapsis = request->orbit.p / (1 + e),
                 digits = log10(request->tolerance) / -9;
    return (1e-3 + 2.5e-3 * e / (1.01 - e)) * (1 + 110 / pow(periapsis, 2.5)) * digits * digits *
           4 / LANES;
}

/* Returns the relative error. A value without one right digit becomes 0, and not noise. */
static double drop_if_lost(mode_waves *waves, int side) {
    const double doubt = waves->action_doubt[side][0];
    const double error = doubt == 0 ? 0 : 100 * doubt / fabs(waves->action[side][0]);
    if (error >= 1)
        waves->action[side] = lanes_of(0);
    return fmin(error + 1e-14, 1);
}

kerrnit_status flux_of_mode(kerrnit_orbit orbit, int l, harmonic index, flux_result *result,
                            kerrnit_error *error) {
    wave_solver solver = {0};
    TRY(single_mode_open(&solver, orbit, l, index, error));
    index.m *= (int)solver.orbit->sense;
    mode_waves waves;
    const kerrnit_status status = single_mode_solve(&solver, l, index, &waves, error);
    if (status == KERRNIT_OK) {
        lanes flux[FLUXES];
        const double noise = fmax(drop_if_lost(&waves, INNER), drop_if_lost(&waves, OUTER));
        fluxes_of(solver.orbit, (mode_line){l, index.m, index.k}, lanes_of(index.n), waves.omega,
                  waves.action, flux);
        *result = (flux_result){.error = noise, .radial_error = noise, .modes = 1};
        for (int i = 0; i < FLUXES; i++)
            result->of[i] = flux[i][0];
    }
    wave_solver_close(&solver);
    return status;
}
