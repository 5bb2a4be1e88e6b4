#include "offline/fluxes/fluxes.h"

#include "offline/teukolsky/wave_solver.h"

enum { ATTEMPTS = 3 };

static const solver_range range = {"the fluxes", TEUKOLSKY_SPIN_LIMIT, TEUKOLSKY_E_LIMIT,
                                   FLUX_MIN_TOLERANCE, .is_equatorial = false};

/* Double-double is needed only at the tightest tolerances, and for the horizon of a very fast spin.
 */
static const double finest_epsilon = 1e-20;

typedef struct {
    const solver_request *request;
    flux_options options;
    wave_solver solver;
    double scales[FLUXES]; /* what each flux's error is measured against */
} flux_visitor;

/* Modes that differ only in n. A pair of modes has its mean k and n, which need not be whole. */
typedef struct {
    double m, k;
    lanes n, omega;
} mode_indices;

/* Each flux of a mode is a multiple of the action that it carries. */
static void fluxes_of(const source_orbit *orbit, mode_indices mode, const lanes action[SIDES],
                      lanes flux[FLUXES]) {
    const polar_motion *polar = &orbit->polar;
    const lanes of_Q = 2 * (mode.k * polar->upsilon.hi + mode.m * polar->phi_rate.hi -
                            mode.omega * polar->t_rate.hi);
    flux[EDOT_INF] = mode.omega * action[OUTER];
    flux[EDOT_H] = mode.omega * action[INNER];
    flux[LDOT_INF] = orbit->sense * mode.m * action[OUTER];
    flux[LDOT_H] = orbit->sense * mode.m * action[INNER];
    flux[QDOT_INF] = of_Q * action[OUTER];
    flux[QDOT_H] = of_Q * action[INNER];
    flux[EDOT_RADIAL] = mode.n * orbit->omega_r.hi * (action[INNER] + action[OUTER]);
}

/* Of modes and their mirror images, over the scales. Returns the largest of each mode. */
static lanes scaled_fluxes(const flux_visitor *self, mode_indices mode, const lanes action[SIDES],
                           lanes flux[FLUXES]) {
    lanes size = {0};
    fluxes_of(self->solver.orbit, mode, action, flux);
    for (int i = 0; i < FLUXES; i++) {
        flux[i] *= 2 / self->scales[i];
        size = lanes_max(size, lanes_abs(flux[i]));
    }
    return size;
}

/* `doubt` is the error of each action. */
static void report_actions(const flux_visitor *self, mode_indices mode, const lanes action[SIDES],
                           const lanes doubt[SIDES], batch_report *report) {
    lanes kept[SIDES], lost[SIDES], unused[FLUXES];
    for (int side = INNER; side < SIDES; side++) {
        lost[side] = lanes_select((lane_mask)(action[side] == 0), doubt[side], lanes_of(0));
        kept[side] = doubt[side] - lost[side];
    }
    report->size = scaled_fluxes(self, mode, action, report->terms);
    report->horizon_size =
        lanes_max(lanes_max(lanes_abs(report->terms[EDOT_H]), lanes_abs(report->terms[LDOT_H])),
                  lanes_abs(report->terms[QDOT_H]));
    report->rounding = scaled_fluxes(self, mode, kept, unused);
    report->lost = scaled_fluxes(self, mode, lost, unused);
}

static lanes modulus(complex_lanes z) {
    return lanes_sqrt(z.re * z.re + z.im * z.im);
}

/* Adds half of the modes' interference with those that lie `way` beats from them. The other half
   comes when the walk visits those, as it does wherever this matters. */
static bool add_interference(flux_visitor *self, const mode_batch *batch, const mode_waves *own,
                             int way, batch_report *report) {
    const harmonic beat = self->options.beat;
    mode_batch partners = *batch;
    partners.line.k += way * beat.k;
    for (int lane = 0; lane < LANES; lane++)
        partners.n[lane] += way * beat.n;
    mode_waves other;
    if (!wave_solver_solve(&self->solver, &partners, &other))
        return false;
    lanes action[SIDES], doubt[SIDES];
    for (int side = INNER; side < SIDES; side++) {
        const complex_lanes one = own->wave[side], two = other.wave[side];
        action[side] = own->weight[side] * (one.re * two.re + one.im * two.im);
        doubt[side] = lanes_abs(own->weight[side]) *
                      (own->wave_doubt[side] * (modulus(two) + other.wave_doubt[side]) +
                       other.wave_doubt[side] * modulus(one));
    }
    const mode_indices pair = {batch->line.m, batch->line.k + way * beat.k / 2.0,
                               batch_n(batch) + way * beat.n / 2.0, own->omega};
    batch_report part;
    report_actions(self, pair, action, doubt, &part);
    for (int i = 0; i < FLUXES; i++)
        report->terms[i] += part.terms[i];
    report->size += part.size;
    report->horizon_size += part.horizon_size;
    report->rounding += part.rounding;
    report->lost += part.lost;
    return true;
}

HOT_KERNEL static bool visit(void *context, const mode_batch *batch, batch_report *report) {
    flux_visitor *self = context;
    mode_waves waves;
    if (!wave_solver_solve(&self->solver, batch, &waves))
        return false;
    report_actions(self, (mode_indices){batch->line.m, batch->line.k, batch_n(batch), waves.omega},
                   waves.action, waves.action_doubt, report);
    if (!self->options.mean)
        return true;
    /* The modes' own sizes stay, as a smoother guide for the walk. */
    memset(report->terms, 0, sizeof report->terms);
    return add_interference(self, batch, &waves, 1, report) &&
           add_interference(self, batch, &waves, -1, report);
}

/* The error of Edot_radial over that of the others. The modes with n = 1 and -1 are of order e, so
   rounding limits it on a nearly circular orbit. */
static double radial_error_ratio(const solver_request *request) {
    const double least = request->orbit.e > 0 ? 1e-13 / request->orbit.e : 0;
    return least > request->tolerance ? least / request->tolerance : 1;
}

/* What the total of a kind of flux is measured against. `kind` is the index of its part at
 * infinity. */
static double total_of(const source_orbit *orbit, const double flux[FLUXES], int kind) {
    const double total = fabs(flux[kind] + flux[kind + 1]);
    if (kind != LDOT_INF || is_equatorial(orbit))
        return total;
    const polar_motion *polar = &orbit->polar;
    const double Q = polar->z2_max.hi[0] * (pow(polar->ell.hi[0], 2) + polar->beta.hi[0]);
    return total + fabs(flux[QDOT_INF] + flux[QDOT_H]) / (2 * sqrt(Q));
}

/* Replaces the scales by those of a sum that was made with them. Returns by what factor that makes
   the sum's relative errors larger. */
static double update_scales(flux_visitor *self, const walk_totals *sum, double flux[FLUXES]) {
    double scales[FLUXES], growth = 0;
    for (int i = 0; i < FLUXES; i++)
        flux[i] = sum->sums[i] * self->scales[i];
    const double *measure = self->options.mean ? self->options.mean->of : flux;
    for (int i = 0; i < EDOT_RADIAL; i++) {
        const double total = total_of(self->solver.orbit, measure, i & ~1);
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

/* A rough sum of the strongest lines, from Peters' fluxes and the horizon's leading order. */
static bool guess_scales(flux_visitor *self, walk_plan plan) {
    const double p = self->solver.orbit->p, e = self->solver.orbit->e,
                 slowing = pow(1 - e * e, 1.5);
    const double Edot = 6.4 * slowing / pow(p, 5), Ldot = Edot * pow(p, 1.5);
    const double Qdot =
        2 * sqrt(p) * Ldot *
        (is_equatorial(self->solver.orbit) ? 1 : self->solver.orbit->polar.z2_max.hi[0]);
    const double horizon = self->options.holds_totals
                               ? 1
                               : fmax(fabs(self->solver.orbit->a) / 4, pow(p, -1.5)) / pow(p, 2.5);
    memcpy(self->scales,
           (double[]){Edot, horizon * Edot, Ldot, horizon * Ldot, Qdot, horizon * Qdot,
                      self->options.holds_radial && e > 0 ? e * e * Edot : Edot},
           sizeof self->scales);
    plan.allowance = 1e-3;
    plan.horizon = HORIZON_ALWAYS;
    const walk_totals rough = walk_quadrupole(&plan);
    if (!team_agrees(plan.members, !rough.failures))
        return false;
    double flux[FLUXES];
    update_scales(self, &rough, flux);
    return true;
}

static kerrnit_status converge(flux_visitor *self, flux_result *result, kerrnit_error *error) {
    const double tolerance = self->request->tolerance;
    const double lines = walk_expected_lines(self->solver.orbit, tolerance);
    /* Errors of either sign cancel the better, the more lines there are. */
    const double leeway =
        is_equatorial(self->solver.orbit) ? 1 : fmin(fmax(1, sqrt(lines / 20)), 7);
    walk_plan plan = {.orbit = self->solver.orbit,
                      .members = self->request->team,
                      .visitor = {self, visit, NULL, NULL},
                      .allowance = tolerance / (1.5 * lines),
                      .leeway = leeway,
                      .rows_allowance = tolerance / (4 * leeway),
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
        /* An inclined orbit's tails have narrow margins, which a few large ones may exceed. */
        const double scatter = is_equatorial(plan.orbit) ? 0 : sqrt(sum.omitted_squared);
        result->error = growth * (sum.omitted + scatter) + rounding;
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
    /* An inclined orbit's horizon fluxes have many more lines, which makes their own digits dear.
     */
    options.holds_totals |= fabs(request->orbit.x) < 1;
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
           4 / LANES * (fabs(request->orbit.x) == 1 ? 1 : 10);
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
    mode_waves waves = {0};
    const kerrnit_status status = is_equatorial(solver.orbit) && index.k != 0
                                      ? KERRNIT_OK
                                      : single_mode_solve(&solver, l, index, &waves, error);
    if (status == KERRNIT_OK) {
        lanes flux[FLUXES];
        const double noise = fmax(drop_if_lost(&waves, INNER), drop_if_lost(&waves, OUTER));
        fluxes_of(solver.orbit, (mode_indices){index.m, index.k, lanes_of(index.n), waves.omega},
                  waves.action, flux);
        *result = (flux_result){.error = noise, .radial_error = noise, .modes = 1};
        for (int i = 0; i < FLUXES; i++)
            result->of[i] = flux[i][0];
    }
    wave_solver_close(&solver);
    return status;
}
