/* Finds the start that gives a wanted duration, or wanted frequencies. */
#include "common/geodesic/generic.h"
#include "common/math/root.h"
#include "online/inspiral/motion.h"
#include "online/inspiral/parameters.h"

#include <math.h>

/* A trial run, and the first failure of any. */
typedef struct {
    kerrnit_inspiral_parameters trial;
    const kerrnit_inspiral_parameters *wanted;
    motion_frequencies frequencies;
    double duration;
    kerrnit_status status;
    kerrnit_error *error;
} search;

static search search_for(const kerrnit_inspiral_parameters *wanted, kerrnit_error *error) {
    search self = {.trial = *wanted, .wanted = wanted, .error = error};
    self.trial.duration = self.trial.omega_r0 = self.trial.omega_phi0 = NAN;
    self.trial.keep_steps = false;
    return self;
}

static void range_of_p(const kerrnit_inspiral_parameters *run, double e, double *low,
                       double *high) {
    const kerrnit_domain domain = run_domain(run);
    const double p_sep = generic_separatrix(run_spin(run), e, run->x0);
    *low = p_sep / (domain.y_max * domain.y_max);
    *high = fmin(fmin(domain.p_max, 1e6), p_sep / (domain.y_min * domain.y_min));
}

/* ---- Duration ---- */

/* A trial stops at twice the wanted time, so that none takes long. */
static double duration_excess(void *context, double p0) {
    search *self = context;
    const double wanted = self->wanted->duration;
    self->trial.p0 = p0;
    self->trial.t_end = 2 * wanted;
    kerrnit_state last;
    self->status = kerrnit_inspiral_final(&self->trial, &last, NULL, self->error);
    if (self->status != KERRNIT_OK)
        return NAN;
    self->duration = last.t;
    /* An osculating run ends at one phase of its last orbit, so its duration jumps by periods. */
    const double slack =
        self->trial.method == KERRNIT_OSCULATING ? M_PI / last.omega_r : 1e-13 * wanted;
    return fabs(last.t - wanted) < slack ? 0 : sqrt(last.t / wanted) - 1;
}

kerrnit_status find_start_of_duration(kerrnit_inspiral_parameters *parameters,
                                      kerrnit_error *error) {
    const double wanted = parameters->duration, e0 = parameters->e0;
    if (!(wanted >= 1e-3 && wanted <= 1e40) || parameters->t_end < 0)
        return bad_input(error, "duration = %g needs a forward run, and must be from 1e-3 to 1e40",
                         wanted);
    const double e_max = run_domain(parameters).e_max;
    if (!(e0 >= 0 && e0 <= e_max && e0 < 1))
        return bad_input(error, "e0 = %.15g is out of range: need 0 <= e0 <= %g", e0, e_max);
    search self = search_for(parameters, error);
    double low, high;
    range_of_p(parameters, e0, &low, &high);
    root_point inner = {fmax(low, parameters->p_end), -1}, outer = inner;
    /* Elements that are transformed first must stay clear of the edge. */
    if (parameters->method != KERRNIT_OSCULATING &&
        parameters->initial == KERRNIT_INITIAL_OSCULATING)
        high *= 1 - 5 * parameters->mass_ratio;
    while (outer.f < 0 && outer.x < high) {
        inner = outer;
        outer.x = fmin(1.5 * outer.x, high);
        outer.f = duration_excess(&self, outer.x);
    }
    TRY(self.status);
    if (outer.f < 0)
        return bad_input(error,
                         "duration = %.10g is too long: from p0 = %.10g, the edge of the domain, "
                         "the run takes %.10g",
                         wanted, high, self.duration);
    const root_point found = find_root(duration_excess, &self, outer, inner, 4e-16 * outer.x);
    TRY(self.status);
    if (fabs(found.f) > (parameters->method == KERRNIT_OSCULATING ? 0.05 : 1e-6))
        return bad_input(error,
                         "no run from e0 = %g takes duration = %.10g: the nearest, from "
                         "p0 = %.10g, takes %.10g",
                         e0, wanted, found.x, wanted * (1 + found.f) * (1 + found.f));
    parameters->p0 = found.x;
    return KERRNIT_OK;
}

/* ---- Frequencies ----

   At each e, one p has the wanted omega_phi. Along that curve, omega_r takes its wanted value once
   or twice. */

enum { SCAN_STEPS = 40 };

static double omega_phi_excess(void *context, double ln_p) {
    search *self = context;
    self->trial.p0 = exp(ln_p);
    if (self->status == KERRNIT_OK)
        self->status =
            self->trial.method == KERRNIT_OSCULATING
                ? osculating_start_frequencies(&self->trial, &self->frequencies, self->error)
                : averaged_start_frequencies(&self->trial, &self->frequencies, self->error);
    if (self->status != KERRNIT_OK)
        return NAN;
    return log(fmax(self->frequencies.omega_phi / self->wanted->omega_phi0, 1e-300));
}

/* Where the curve leaves the domain, this follows the domain's edge. */
static double omega_r_excess(void *context, double e) {
    search *self = context;
    self->trial.e0 = e;
    double low, high;
    range_of_p(&self->trial, e, &low, &high);
    const root_point inner = {log(low), omega_phi_excess(self, log(low))};
    const root_point outer = {log(high), omega_phi_excess(self, log(high))};
    root_point found = inner.f <= 0 ? inner : outer;
    if (inner.f > 0 && outer.f < 0)
        found = find_root(omega_phi_excess, self, inner, outer, 2e-16 * outer.x);
    if (isnan(omega_phi_excess(self, found.x)))
        return NAN;
    return self->frequencies.omega_r / self->wanted->omega_r0 - 1;
}

typedef struct {
    int count;
    double p, e, distance; /* of the one that is furthest from the separatrix */
} matches;

static void consider(search *self, double e, matches *found) {
    const double miss = fabs(omega_r_excess(self, e)) +
                        fabs(self->frequencies.omega_phi / self->wanted->omega_phi0 - 1);
    if (!(miss < 1e-11) || (found->count && fabs(e - found->e) < 1e-5))
        return;
    double low, high;
    range_of_p(&self->trial, e, &low, &high);
    if (found->count++ == 0 || self->trial.p0 / low > found->distance)
        *found = (matches){found->count, self->trial.p0, e, self->trial.p0 / low};
}

static void consider_between(search *self, root_point a, root_point b, matches *found) {
    if (a.f * b.f < 0)
        consider(self, find_root(omega_r_excess, self, a, b, 1e-15).x, found);
}

/* Twins that are closer than the scan's step lie on the two sides of an extremum. */
static void consider_extremum(search *self, root_point left, root_point best, root_point right,
                              matches *found) {
    const double sign = best.f > 0 ? 1 : -1;
    for (int i = 0; i < 40 && sign * best.f > 0; i++) {
        const bool go_left = best.x - left.x > right.x - best.x;
        root_point trial = {.x = best.x + 0.382 * ((go_left ? left.x : right.x) - best.x)};
        trial.f = omega_r_excess(self, trial.x);
        if (sign * trial.f < sign * best.f) {
            *(go_left ? &right : &left) = best;
            best = trial;
        } else {
            *(go_left ? &left : &right) = trial;
        }
    }
    consider_between(self, left, best, found);
    consider_between(self, best, right, found);
}

kerrnit_status find_start_of_frequencies(kerrnit_inspiral_parameters *parameters, bool *twin_orbit,
                                         kerrnit_error *error) {
    const double omega_r = parameters->omega_r0, omega_phi = parameters->omega_phi0;
    if (!(omega_r > 0 && omega_r < 1 && omega_phi * parameters->x0 > 0 && fabs(omega_phi) < 1))
        return bad_input(error,
                         "omega_r0 = %g and omega_phi0 = %g are out of range: need sizes between 0 "
                         "and 1, with omega_r0 > 0 and omega_phi0 of the sign of x0",
                         omega_r, omega_phi);
    search self = search_for(parameters, error);
    const double e_max = fmin(run_domain(parameters).e_max, 0.9);
    root_point scan[SCAN_STEPS + 1];
    matches found = {0};
    for (int i = 0; i <= SCAN_STEPS; i++) {
        scan[i].x = e_max * i / SCAN_STEPS;
        scan[i].f = omega_r_excess(&self, scan[i].x);
        if (fabs(scan[i].f) < (i == 0 || i == SCAN_STEPS ? 1e-12 : 1e-16))
            consider(&self, scan[i].x, &found);
        if (i >= 1)
            consider_between(&self, scan[i - 1], scan[i], &found);
        if (i >= 2 && scan[i - 2].f / scan[i - 1].f > 1 && scan[i].f / scan[i - 1].f > 1)
            consider_extremum(&self, scan[i - 2], scan[i - 1], scan[i], &found);
        TRY(self.status);
    }
    if (found.count == 0)
        return bad_input(error,
                         "no orbit in the domain, with e from 0 to %g, has omega_r0 = %.15g and "
                         "omega_phi0 = %.15g",
                         e_max, omega_r, omega_phi);
    *twin_orbit = found.count > 1;
    parameters->p0 = found.p;
    parameters->e0 = found.e;
    return KERRNIT_OK;
}
