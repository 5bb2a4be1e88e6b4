/* Next to the separatrix the map from orbits to frequencies folds over, once for geodesics and more
   often with a force. So the search covers the whole domain, in u = ln(p / p_sep - 1) and e. */
#include "common/math/plane_roots.h"
#include "online/inspiral/matching.h"
#include "online/motion/motion.h"

/* How far a match's frequencies may be off, relative to omega_phi. */
static const double allowed_miss = 1e-11;

/* Beyond this e, a force's averages are slow to find and may not converge. */
static const double ordinary_e = 0.9, largest_e = 0.999;

typedef struct {
    plane_sample sample;
    double p;
    bool broken_down;
} match;

typedef struct {
    run_plan trial;
    double omega_r, omega_phi; /* that are wanted, both above 0 */
    phase_rates rates;         /* of the latest trial */
    bool forgiving;            /* a trial that fails is then only no match */
    kerrnit_status status;
    kerrnit_error *error;

    bool matched, twin;
    match best;
} search;

/* The first axis runs from 0 to 1, evenly in u. */
static bool try_start(search *self, const double at[2]) {
    const p_range range = search_range(&self->trial, at[1]);
    if (self->status != KERRNIT_OK || range.high < range.low)
        return false;
    const double near = range.low - range.p_sep, far = range.high - range.p_sep;
    self->trial.p0 = range.p_sep + near * pow(far / near, at[0]);
    self->trial.e0 = at[1];
    self->status = check_stop(&self->trial.interruption, "the run", self->error);
    if (self->status != KERRNIT_OK)
        return false;
    const kerrnit_status status = motion_start_rates(&self->trial, &self->rates, self->error);
    if (!self->forgiving)
        self->status = status;
    return status == KERRNIT_OK;
}

/* Angles stand in for the ratios omega_phi and omega_r / omega_phi, since those have poles where
   the force stops t or phi. */
static void sample_frequencies(void *context, plane_sample *sample) {
    search *self = context;
    sample->f[0] = sample->f[1] = NAN;
    sample->wanted = false;
    if (!try_start(self, sample->at))
        return;
    const phase_rates *rates = &self->rates;
    const double phi = self->trial.mirror * rates->phi, t = self->omega_phi * rates->t;
    const double ratio = self->omega_r / self->omega_phi;
    sample->f[0] = atan2(phi - t, phi + t);
    sample->f[1] = atan2(rates->q_r - ratio * phi, phi + ratio * rates->q_r);
    const bool outranked = rates->broken_down && self->matched && !self->best.broken_down;
    sample->wanted = rates->t > 0 && rates->q_r > 0 && !rates->outside && !outranked;
}

static bool is_match(search *self, plane_sample *sample) {
    sample_frequencies(self, sample);
    return sample->wanted && fabs(sample->f[0]) + fabs(sample->f[1]) < allowed_miss;
}

/* Near a fold or e = 0, the frequencies fix the orbit to only half their digits. */
static bool are_one_orbit(search *self, const plane_sample *one, const plane_sample *other) {
    plane_sample between = {
        .at = {(one->at[0] + other->at[0]) / 2, (one->at[1] + other->at[1]) / 2}};
    return fabs(one->at[0] - other->at[0]) + fabs(one->at[1] - other->at[1]) < 1e-5 ||
           is_match(self, &between);
}

/* The best is the furthest from the separatrix, of those where averaging holds if there are any. */
static void consider(void *context, const plane_sample *candidate) {
    search *self = context;
    plane_sample sample = *candidate, circular = {.at = {candidate->at[0], 0}};
    if (sample.at[1] < 1e-6 && is_match(self, &circular))
        sample = circular;
    if (!is_match(self, &sample))
        return;
    const match found = {sample, self->trial.p0, self->rates.broken_down};
    if (!self->matched || (self->best.broken_down && !found.broken_down)) {
        self->best = found;
        self->matched = true;
        self->twin = false;
    } else if (!are_one_orbit(self, &sample, &self->best.sample)) {
        self->twin = true;
        if (sample.at[0] > self->best.sample.at[0])
            self->best = found;
    }
}

static void search_between(search *self, double e_low, double e_high) {
    find_plane_roots(&(plane_search){.sample = sample_frequencies,
                                     .found = consider,
                                     .context = self,
                                     .low = {0, e_low},
                                     .high = {1, e_high},
                                     .cells = {6, 2}});
}

kerrnit_status match_frequencies(run_plan *plan, double omega_r, double omega_phi,
                                 kerrnit_error *error) {
    if (!(omega_r > 0 && omega_r < 1 && omega_phi * plan->x0 > 0 && fabs(omega_phi) < 1))
        return bad_input(error,
                         "omega_r0 = %g and omega_phi0 = %g are out of range: need sizes between 0 "
                         "and 1, with omega_r0 > 0 and omega_phi0 of the sign of x0",
                         omega_r, omega_phi);
    search self = {
        .trial = *plan, .omega_r = omega_r, .omega_phi = fabs(omega_phi), .error = error};
    const double e_max = fmin(plan->domain.e_max, largest_e);
    search_between(&self, 0, fmin(e_max, ordinary_e));
    self.forgiving = plan->method == KERRNIT_OSCULATING;
    if (e_max > ordinary_e && !(self.matched && self.forgiving))
        search_between(&self, ordinary_e, e_max);
    TRY(self.status);
    if (!self.matched)
        return bad_input(error,
                         "no orbit in the domain, with e from 0 to %g, has omega_r0 = %.15g and "
                         "omega_phi0 = %.15g",
                         e_max, omega_r, omega_phi);
    plan->twin_orbit = self.twin;
    plan->p0 = self.best.p;
    plan->e0 = self.best.sample.at[1];
    return KERRNIT_OK;
}
