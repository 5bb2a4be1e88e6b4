/* Next to the separatrix the map from orbits to frequencies folds over, once for geodesics and more
   often with a force. So the search covers the whole domain, in u = ln(p / p_sep - 1) and e. It
   holds x at x0, which the frequencies fix poorly, and at a = 0 not at all. */
#include "common/math/plane_roots.h"
#include "common/math/root.h"
#include "online/inspiral/matching.h"
#include "online/motion/motion.h"

/* How far a match's frequencies may be off, relative to omega_phi. */
static const double miss_allowed = 1e-11, circular_miss_allowed = 1e-12;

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
    double small_e_place, small_e_miss; /* of the closest candidate with a small e */
} search;

/* The first axis runs from 0 to 1, evenly in u. */
static bool try_start(search *self, const double at[2]) {
    const p_range range = search_range(&self->trial, self->trial.domain, at[1]);
    if (self->status != KERRNIT_OK || range.high < range.low)
        return false;
    const double near = range.low - range.p_sep, far = range.high - range.p_sep;
    self->trial.start.p = range.p_sep + near * pow(far / near, at[0]);
    self->trial.start.e = at[1];
    self->status = check_stop(&self->trial.interruption, "the run", self->error);
    if (self->status != KERRNIT_OK)
        return false;
    const kerrnit_status status =
        motion_methods_of(&self->trial)->start_rates(&self->trial, &self->rates, self->error);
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
    const double phi = rates->phi, t = self->omega_phi * rates->t;
    const double ratio = self->omega_r / self->omega_phi;
    sample->f[0] = atan2(phi - t, phi + t);
    sample->f[1] = atan2(rates->q_r - ratio * phi, phi + ratio * rates->q_r);
    const bool outranked = rates->broken_down && self->matched && !self->best.broken_down;
    sample->wanted = rates->t > 0 && rates->q_r > 0 && !outranked;
}

/* Near a fold or e = 0, the frequencies fix the orbit to only half their digits. */
static bool are_one_orbit(const plane_sample *one, const plane_sample *other) {
    return fabs(one->at[0] - other->at[0]) + fabs(one->at[1] - other->at[1]) < 1e-4;
}

/* The change of elements moves e by about the mass ratio, which makes twins below this e. */
static double small_e(const search *self) {
    return fmin(10 * self->trial.mass_ratio + 1e-3, self->trial.domain.e_max);
}

/* The better is further from the separatrix, or else circular where the other nearly is. */
static bool is_better(const search *self, const plane_sample *one, const plane_sample *other) {
    if (fmin(one->at[1], other->at[1]) == 0 && fmax(one->at[1], other->at[1]) < small_e(self))
        return one->at[1] < other->at[1];
    return one->at[0] > other->at[0];
}

/* An orbit where averaging has broken down counts only while there is no other. */
static void offer(search *self, plane_sample sample, double allowed) {
    sample_frequencies(self, &sample);
    if (!sample.wanted || self->rates.outside || !(fabs(sample.f[0]) + fabs(sample.f[1]) < allowed))
        return;
    const match found = {sample, self->trial.start.p, self->rates.broken_down};
    const bool first = !self->matched || (self->best.broken_down && !found.broken_down);
    self->twin = !first && (self->twin || !are_one_orbit(&sample, &self->best.sample));
    if (first || is_better(self, &sample, &self->best.sample))
        self->best = found;
    self->matched = true;
}

static double circular_miss(void *context, double place) {
    plane_sample sample = {.at = {place, 0}};
    sample_frequencies(context, &sample);
    return sample.f[0];
}

/* The frequencies are nearly even in e, so Newton's method only creeps up on a circular orbit. */
static void offer_circular(search *self, double near) {
    const double low = fmax(near - 0.01, 0), high = fmin(near + 0.01, 1);
    const root_point ends[2] = {{low, circular_miss(self, low)}, {high, circular_miss(self, high)}};
    double place = fabs(ends[0].f) < fabs(ends[1].f) ? low : high;
    if (ends[0].f * ends[1].f < 0)
        place = find_root(circular_miss, self, ends[0], ends[1], 2e-16).x;
    offer(self, (plane_sample){.at = {place, 0}}, circular_miss_allowed);
}

static void consider(void *context, const plane_sample *candidate) {
    search *self = context;
    offer(self, *candidate, miss_allowed);
    if (candidate->at[1] >= small_e(self))
        return;
    offer_circular(self, candidate->at[0]);
    const double miss = fabs(candidate->f[0]) + fabs(candidate->f[1]);
    if (miss < self->small_e_miss) {
        self->small_e_miss = miss;
        self->small_e_place = candidate->at[0];
    }
}

/* Within `reach` of a place on the first axis, with this many cells along that. */
static void search_box(search *self, double place, double reach, int cells, double e_low,
                       double e_high) {
    find_plane_roots(&(plane_search){.sample = sample_frequencies,
                                     .found = consider,
                                     .context = self,
                                     .tolerance = miss_allowed,
                                     .low = {fmax(place - reach, 0), e_low},
                                     .high = {fmin(place + reach, 1), e_high},
                                     .cells = {cells, 2}});
}

kerrnit_status match_frequencies(run_plan *plan, double omega_r, double omega_phi,
                                 kerrnit_error *error) {
    if (!(omega_r > 0 && omega_r < 1 && omega_phi * plan->sense * plan->start.x > 0 &&
          fabs(omega_phi) < 1))
        return bad_input(error,
                         "omega_r0 = %g and omega_phi0 = %g are out of range: need sizes between 0 "
                         "and 1, with omega_r0 > 0 and omega_phi0 of the sign of x0",
                         omega_r, omega_phi);
    search self = {.trial = *plan,
                   .omega_r = omega_r,
                   .omega_phi = fabs(omega_phi),
                   .error = error,
                   .small_e_miss = INFINITY};
    if (plan->method != KERRNIT_OSCULATING && plan->initial == KERRNIT_INITIAL_AVERAGED) {
        /* These change no frequency then, and cost time. */
        self.trial.qr0 = 0;
        self.trial.Phi_r0 = NAN;
        self.trial.fluxes.any = false;
    }
    const double e_max = fmin(plan->domain.e_max, largest_e);
    search_box(&self, 0, 1, 6, 0, fmin(e_max, ordinary_e));
    /* A closer look, where the first search's cells are too coarse. */
    if (isfinite(self.small_e_miss) &&
        (!self.matched || plan->initial == KERRNIT_INITIAL_OSCULATING))
        search_box(&self, self.small_e_place, fmin(small_e(&self), 0.05), 1, 0, small_e(&self));
    self.forgiving = plan->method == KERRNIT_OSCULATING;
    if (e_max > ordinary_e && !(self.matched && self.forgiving))
        search_box(&self, 0, 1, 6, ordinary_e, e_max);
    TRY(self.status);
    if (!self.matched)
        return bad_input(error,
                         "no orbit in the domain, with e from 0 to %g, has omega_r0 = %.15g and "
                         "omega_phi0 = %.15g",
                         e_max, omega_r, omega_phi);
    plan->twin_orbit = self.twin;
    plan->start.p = self.best.p;
    plan->start.e = self.best.sample.at[1];
    return KERRNIT_OK;
}
