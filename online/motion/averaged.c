/* NIT and adiabatic inspirals. The averaged equations are divided by the speed of the elements, so
   that the independent variable is close to -u. In it the solution is smooth up to the separatrix,
   and the steps do not depend on the mass ratio. */
#include "online/motion/averaged_flow.h"

/* The rates are written as one vector, since the solver loads them as one. */
typedef double all_rates __attribute__((vector_size(ODE_MAX_SIZE * sizeof(double))));
_Static_assert((int)AVERAGED_SIZE <= ODE_MAX_SIZE, "the solver must have room for every variable");

/* Each round gains a factor of the jump's size. */
enum { CENTRING_ROUNDS = 4 };

typedef struct {
    motion base;
    averaged_flow flow;
    averaged_start start;
    double inverse_duration;     /* keeps the speed above 0 where nothing evolves */
    bool escaping;               /* it began past the breakdown, and has yet to leave that behind */
    bool pending[SURFACE_LIMIT]; /* the tables' surfaces that lie ahead */
} averaged_motion;

static orbit_place place_of(const averaged_motion *self, const double *y) {
    return (orbit_place){self->flow.plan->start.a, y[ELEMENT_U], y[ELEMENT_E], y[ELEMENT_X]};
}

static bool look_up(averaged_motion *self, const double *y) {
    return flow_look_up(&self->flow, place_of(self, y));
}

HOT_KERNEL static bool evaluate_rates(void *context, const double *y, double *dy) {
    averaged_motion *self = context;
    const averaged_flow *flow = &self->flow;
    const averaged_rates *r = &flow->rates;
    const double u = y[ELEMENT_U], e = y[ELEMENT_E];
    if (!(u >= flow->u_min - flow->u_slack && u <= flow->u_max + flow->u_slack && e >= 0 &&
          e <= flow->e_max + flow->e_slack && look_up(self, y) && r->total[RATE_T] > 0))
        return false;
    const double first = r->first_order[ELEMENT_U], second = r->second_order[ELEMENT_U];
    const double least = r->total[RATE_T] * self->inverse_duration;
    const double sideways = 0.1 * r->first_order[ELEMENT_E];
    const double speed2 = first * first + least * least + (second * second + sideways * sideways);
    const double lambda_rate = sqrt(speed2) * (1 / speed2); /* the two run side by side */
    const all_rates scaled = lambda_rate * (all_rates){first + second,
                                                       e * element_rate(r, ELEMENT_E),
                                                       element_rate(r, ELEMENT_X),
                                                       r->total[RATE_T],
                                                       1,
                                                       r->forced[RATE_R],
                                                       r->total[RATE_R],
                                                       r->total[RATE_PHI],
                                                       r->total[RATE_Z]};
    memcpy(dy, &scaled, sizeof scaled);
    return true;
}

static double reach(motion *base, const double *y, const double *dy, double direction) {
    const averaged_motion *self = (averaged_motion *)base;
    const averaged_flow *flow = &self->flow;
    const orbit_place at = place_of(self, y);
    const orbit_place rate = {0, direction * dy[ELEMENT_U], direction * dy[ELEMENT_E],
                              direction * dy[ELEMENT_X]};
    const double u_room = rate.u < 0 ? at.u - flow->u_min : flow->u_max - at.u;
    const double by_u = fmin((u_room + flow->u_slack / 4) / fabs(rate.u),
                             boxes_reach(&flow->plan->boxes, at, rate));
    const double e_room = flow->e_max - at.e + flow->e_slack / 4;
    return rate.e > 0 ? fmin(by_u, e_room / rate.e) : by_u;
}

/* The start keeps the bits of its p. */
static kerrnit_orbit orbit_of(const averaged_motion *self, const double *y) {
    const orbit_place at = place_of(self, y);
    return is_same_place(at, place_of(self, self->base.start)) ? self->start.orbit
                                                               : orbit_at_place(at);
}

/* ---- Jumps ---- */

typedef struct {
    int surface;
    double margin;                /* positive while it lies ahead */
    double change[ELEMENT_COUNT]; /* in the run's direction */
} crossing;

/* A jump is centred on its surface, so that a run in the other direction undoes it. */
static crossing crossing_of(const averaged_motion *self, int surface, const double *y) {
    const run_plan *plan = self->flow.plan;
    const triple phases = {y[PHI_PHI], y[PHI_Z], y[PHI_R]};
    crossing found = {surface, 0, {0}};
    for (int round = 0; round < CENTRING_ROUNDS; round++) {
        double centre[ELEMENT_COUNT];
        for (int i = 0; i < ELEMENT_COUNT; i++)
            centre[i] = y[i] + found.change[i] / 2;
        found.margin = -plan->direction *
                       plan->terms->methods->surface(plan->terms, surface, place_of(self, centre),
                                                     phases, plan->mass_ratio, found.change);
        for (int i = 0; i < ELEMENT_COUNT; i++)
            found.change[i] *= plan->direction;
    }
    return found;
}

static crossing next_crossing(const averaged_motion *self, const double *y) {
    crossing nearest = {.margin = INFINITY};
    for (int surface = 0; surface < self->flow.plan->terms->surfaces; surface++) {
        const crossing found = self->pending[surface] ? crossing_of(self, surface, y) : nearest;
        nearest = found.margin < nearest.margin ? found : nearest;
    }
    return nearest;
}

static void jump(motion *base, double *y) {
    averaged_motion *self = (averaged_motion *)base;
    const crossing next = next_crossing(self, y);
    self->pending[next.surface] = false;
    for (int i = 0; i < ELEMENT_COUNT; i++)
        y[i] += next.change[i];
}

/* ---- Edges and results ---- */

static double find_margins(motion *base, const double *y, double margins[EVENT_COUNT]) {
    averaged_motion *self = (averaged_motion *)base;
    const averaged_flow *flow = &self->flow;
    const orbit_place at = place_of(self, y);
    margins[JUMP] = next_crossing(self, y).margin;
    margins[KERRNIT_STOP_SEPARATRIX] = at.u - flow->u_min;
    margins[KERRNIT_STOP_DOMAIN] = fmin(fmin(flow->u_max - at.u, flow->e_max - at.e),
                                        boxes_margin(&flow->plan->boxes, BOX_LEFT_OUT, at));
    if (flow->plan->factors.post_adiabatic != 0 && look_up(self, y))
        margins[KERRNIT_STOP_BREAKDOWN] =
            self->escaping ? flow_escape_margin(flow) : flow_breakdown_margin(flow);
    return flow->plan->p_end > 0 ? orbit_of(self, y).p : NAN;
}

static bool rebase(motion *base, double *y) {
    averaged_motion *self = (averaged_motion *)base;
    if (self->flow.plan->fluxes.extra)
        allow_for_extra_flux(self->flow.plan, place_of(self, y), &base->system);
    if (self->escaping && look_up(self, y))
        self->escaping = flow_breakdown_margin(&self->flow) <= 0;
    return false;
}

/* Only a start can be so far past the breakdown. Its run ends there. */
static bool has_reversed_phase(const averaged_rates *r) {
    bool reversed = false;
    for (int rate = 0; rate < MINO_RATES; rate++)
        reversed |= r->total[rate] * r->geodesic[rate] < 0;
    return reversed;
}

static void state(motion *base, const double *y, kerrnit_state *row) {
    averaged_motion *self = (averaged_motion *)base;
    row->p = orbit_of(self, y).p;
    look_up(self, y);
    const averaged_rates *r = &self->flow.rates;
    const double *rates = has_reversed_phase(r) ? r->geodesic : r->total;
    row->e = y[ELEMENT_E];
    row->x = y[ELEMENT_X];
    row->Phi_r = y[PHI_R];
    row->Phi_z = y[PHI_Z];
    row->Phi_phi = y[PHI_PHI];
    row->omega_r = rates[RATE_R] / rates[RATE_T];
    row->omega_z = rates[RATE_Z] / rates[RATE_T];
    row->omega_phi = rates[RATE_PHI] / rates[RATE_T];
    row->q_r = y[PHI_R] - r->total[RATE_R] * self->start.lambda;
    row->qr_drift = y[QR_DRIFT];
}

/* The averaged variables belong to the time t~ = t - delta_t. */
static void point(motion *base, const double *y, kerrnit_clock clock, kerrnit_point *where) {
    averaged_motion *self = (averaged_motion *)base;
    const run_plan *plan = self->flow.plan;
    transformation_series series;
    if (!look_up(self, y) || !flow_transformation(&self->flow, &series))
        return;
    const kerrnit_orbit averaged = orbit_of(self, y);
    const double *rates = self->flow.rates.total, Phi_r = y[PHI_R];
    const double q_r =
        clock == KERRNIT_TIME
            ? transformation_solve_phase(&series, flow_omega(&self->flow, RATE_R), Phi_r)
            : Phi_r - rates[RATE_R] * self->start.lambda;
    const transformation_value at = transformation_at(&series, q_r, plan->conservative_scale);
    const double earlier = clock == KERRNIT_TIME ? at.delta_t : rates[RATE_T] * self->start.lambda;
    radial_elements elements =
        flow_drift(&self->flow, (radial_elements){averaged.p, averaged.e, q_r}, -earlier);
    where->t += at.delta_t - earlier;
    where->phi = y[PHI_PHI] + at.delta_phi - flow_omega(&self->flow, RATE_PHI) * earlier;
    if (plan->method == KERRNIT_NIT)
        elements = transform_elements(elements, at, -plan->mass_ratio);
    /* Where the transformation leads past the separatrix, no geodesic has those elements. */
    if (!equatorial_point(plan_orbit(plan, elements.p, elements.e), elements.q_r, where))
        equatorial_point(averaged, q_r, where);
}

static kerrnit_status fault(motion *base, kerrnit_error *error) {
    return flow_fault(&((averaged_motion *)base)->flow, error);
}

static bool is_continued(const motion *base, const double *y) {
    const averaged_motion *self = (const averaged_motion *)base;
    return boxes_margin(&self->flow.plan->boxes, BOX_UNCERTAIN, place_of(self, y)) < 0;
}

/* ---- The start ---- */

/* The phases are of order 1 / eps, and an error in the elements changes all that is left of them.
   With these weights, the phases err by about tolerance / eps. */
static void set_error_weights(averaged_motion *self) {
    ode_system *system = &self->base.system;
    const averaged_rates *r = &self->flow.rates;
    const double eps = self->flow.plan->mass_ratio, phase = 1 / fmax(eps, 1e-30);
    const double phase_left = fmax(1, fabs(eps * r->total[RATE_PHI] / r->first_order[ELEMENT_U]));
    const double element = isfinite(phase_left) ? 1 / fmin(phase_left, 1e3) : 1;
    system->rounds_steps = self->flow.plan->invariant; /* whose splines have seams */
    system->absolute[ELEMENT_U] = system->absolute[ELEMENT_X] = element;
    system->relative[ELEMENT_E] = element;
    system->absolute[ELEMENT_E] = 1e-100; /* so that the weight of a tiny e cannot overflow */
    system->absolute[TIME] = phase / fabs(flow_omega(&self->flow, RATE_PHI));
    system->absolute[QR_DRIFT] = 1e3;
    for (int variable = PHI_R; variable < AVERAGED_SIZE; variable++)
        system->absolute[variable] = phase;
}

static kerrnit_status start(motion *base, const run_plan *plan, kerrnit_error *error) {
    averaged_motion *self = (averaged_motion *)base;
    averaged_flow *flow = &self->flow;
    base->system = (ode_system){.size = plan_is_inclined(plan) ? AVERAGED_SIZE : PHI_Z,
                                .rates = evaluate_rates,
                                .context = self,
                                .max_step = 1};
    base->first_step = 0.15;
    flow_init(flow, plan);
    TRY(flow_start(flow, &self->start, error));
    self->inverse_duration = plan->t_end == 0 ? 1 : 1 / plan->t_end;
    double *y = base->start;
    y[ELEMENT_U] = flow->place.u;
    y[ELEMENT_E] = flow->place.e;
    y[ELEMENT_X] = flow->place.x;
    y[PHI_R] = self->start.Phi_r;
    y[PHI_PHI] = self->start.Phi_phi;
    set_error_weights(self);
    for (int surface = 0; surface < plan->terms->surfaces; surface++)
        self->pending[surface] = crossing_of(self, surface, y).margin > 0;

    /* A start that is the rounded end of another run gives no cause for a warning. */
    const double margin = flow_breakdown_margin(flow), rounding = 0.01;
    self->escaping = margin <= 0 && flow_escape_margin(flow) > 0;
    if (self->escaping && margin < -rounding)
        base->start_warning = "the run starts where averaging has broken down, and is "
                              "unreliable until it has left the separatrix behind";
    if (self->start.unreliable)
        base->start_warning = "averaging breaks down at the start: the change from osculating "
                              "to averaged elements is no small correction there";
    if (has_reversed_phase(&flow->rates))
        base->start_warning = "the post-adiabatic terms would make a frequency negative at "
                              "the start, so the frequencies given are the geodesic's";
    return KERRNIT_OK;
}

const motion_methods averaged_methods = {.size = sizeof(averaged_motion),
                                         .step_limit = 1e5,
                                         .start_rates = averaged_start_rates,
                                         .start = start,
                                         .margins = find_margins,
                                         .jump = jump,
                                         .state = state,
                                         .point = point,
                                         .rebase = rebase,
                                         .reach = reach,
                                         .fault = fault,
                                         .is_continued = is_continued};
