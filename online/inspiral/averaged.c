/* NIT and adiabatic inspirals. The averaged equations are divided by the speed of the elements, so
   that the independent variable is close to -u. In it the solution is smooth up to the separatrix,
   and the steps do not depend on the mass ratio. */
#include "online/inspiral/motion.h"
#include "online/inspiral/parameters.h"
#include "online/tables/tables.h"

enum { U, ECCENTRICITY, TIME, LAMBDA, PHI_R, PHI_PHI, QR_DRIFT, SIZE };

/* In Mino time. */
typedef struct {
    double u_first_order, u_second_order, e_over_e_first_order, e_over_e;
    double t, geodesic_t, q_r, phi, drift;
} averaged_rates;

typedef struct {
    motion base;
    const kerrnit_inspiral_parameters *parameters;
    const kerrnit_tables *tables;
    double a, eps;
    double post_adiabatic;   /* the factor of the terms that the conservative force makes */
    double flat_time;        /* the factor of alpha */
    double inverse_duration; /* keeps the speed above 0 where nothing evolves */
    double u_min, u_max, e_max, u_slack, e_slack;
    double p_start;
    double lambda_start; /* the true Mino time at t~ = 0, which is delta_t after the start */

    double u, e; /* of the latest look-up */
    averaged_rates rates;
    kerrnit_status status;
    kerrnit_error error;
} averaged_motion;

static bool look_up(averaged_motion *self, double u, double e) {
    if (u == self->u && e == self->e)
        return true;
    double terms[NODE_SIZE], other[NODE_SIZE];
    const kerrnit_tables *adiabatic = self->parameters->adiabatic_tables;
    kerrnit_status status = tables_terms(self->tables, u, e, terms, &self->error);
    if (status == KERRNIT_OK && adiabatic)
        status = tables_terms(adiabatic, u, e, other, &self->error);
    if (status != KERRNIT_OK) {
        self->status = status;
        return false;
    }
    const double *leading = adiabatic ? other : terms, eps = self->eps, next = self->post_adiabatic;
    self->u = u;
    self->e = e;
    self->rates = (averaged_rates){
        .u_first_order = eps * leading[F1_U],
        .u_second_order = eps * next * terms[F2_U],
        .e_over_e_first_order = eps * leading[F1_E_OVER_E],
        .e_over_e = eps * (leading[F1_E_OVER_E] + next * terms[F2_E_OVER_E]),
        .t = (terms[UPSILON_T] + next * terms[S1_T]) * (1 + self->flat_time * terms[TIME_SHIFT]),
        .geodesic_t = terms[UPSILON_T],
        .q_r = terms[UPSILON_R] + next * terms[F1_R],
        .phi = terms[UPSILON_PHI] + next * terms[S1_PHI],
        .drift = next * terms[F1_R]};
    return true;
}

static bool evaluate_rates(void *context, const double *y, double *dy) {
    averaged_motion *self = context;
    const double u = y[U], e = y[ECCENTRICITY];
    if (!(u >= self->u_min - self->u_slack && u <= self->u_max + self->u_slack && e >= 0 &&
          e <= self->e_max + self->e_slack && look_up(self, u, e) && self->rates.t > 0))
        return false;
    const averaged_rates r = self->rates;
    const double least = r.t * self->inverse_duration, sideways = 0.1 * r.e_over_e_first_order;
    const double lambda_rate =
        1 / sqrt(r.u_first_order * r.u_first_order + least * least +
                 (r.u_second_order * r.u_second_order + sideways * sideways));
    /* As one vector, since the solver loads it as one. */
    typedef double all_rates __attribute__((vector_size(8 * sizeof(double))));
    const all_rates scaled =
        lambda_rate *
        (all_rates){
            r.u_first_order + r.u_second_order, e * r.e_over_e, r.t, 1, r.q_r, r.phi, r.drift};
    memcpy(dy, &scaled, sizeof scaled);
    return true;
}

static double reach(motion *base, const double *y, const double *dy, double direction) {
    const averaged_motion *self = (averaged_motion *)base;
    const double u_rate = direction * dy[U], e_rate = direction * dy[ECCENTRICITY];
    const double u_room = u_rate < 0 ? y[U] - self->u_min : self->u_max - y[U];
    const double by_u = (u_room + self->u_slack / 4) / fabs(u_rate);
    const double e_room = self->e_max - y[ECCENTRICITY] + self->e_slack / 4;
    return e_rate > 0 ? fmin(by_u, e_room / e_rate) : by_u;
}

static double p_of(const averaged_motion *self, const double *y) {
    if (y[U] == self->base.start[U] && y[ECCENTRICITY] == self->base.start[ECCENTRICITY])
        return self->p_start;
    return equatorial_separatrix(self->a, y[ECCENTRICITY]).v * (1 + exp(y[U]));
}

static motion_margins margins(motion *base, const double *y) {
    averaged_motion *self = (averaged_motion *)base;
    motion_margins result = {.separatrix = y[U] - self->u_min,
                             .domain = fmin(self->u_max - y[U], self->e_max - y[ECCENTRICITY]),
                             .breakdown = INFINITY,
                             .p = self->parameters->p_end > 0 ? p_of(self, y) : NAN};
    if (self->post_adiabatic == 0 || !look_up(self, y[U], y[ECCENTRICITY]))
        return result;
    /* Whatever the user allows, the correction to dt/dlambda must not stop the clock. */
    const double allowed = self->parameters->breakdown;
    result.breakdown = self->rates.t / self->rates.geodesic_t - fmax(1 - allowed, 0.05);
    if (self->tables->header.part != KERRNIT_CONSERVATIVE)
        result.breakdown = fmin(result.breakdown, allowed - fabs(self->rates.u_second_order /
                                                                 self->rates.u_first_order));
    return result;
}

static void state(motion *base, const double *y, kerrnit_state *row) {
    averaged_motion *self = (averaged_motion *)base;
    look_up(self, y[U], y[ECCENTRICITY]);
    row->p = p_of(self, y);
    row->e = y[ECCENTRICITY];
    row->x = 1;
    row->Phi_r = y[PHI_R];
    row->q_r = y[PHI_R] - self->rates.q_r * self->lambda_start;
    row->Phi_phi = y[PHI_PHI];
    row->omega_r = self->rates.q_r / self->rates.t;
    row->omega_phi = self->rates.phi / self->rates.t;
    row->qr_drift = y[QR_DRIFT];
}

static bool load_series(averaged_motion *self, double u, double e, transformation_series *series) {
    const kerrnit_status status = tables_transformation(self->tables, u, e, series, &self->error);
    if (status != KERRNIT_OK)
        self->status = status;
    return status == KERRNIT_OK;
}

static double p_rate_of(const averaged_motion *self) {
    const averaged_rates r = self->rates;
    return rate_of_p(r.u_first_order + r.u_second_order, r.e_over_e, self->u, self->e,
                     equatorial_separatrix(self->a, self->e));
}

/* Moves the elements along the averaged flow, from the latest look-up. */
static radial_elements drift_elements(const averaged_motion *self, radial_elements from,
                                      double duration) {
    const averaged_rates r = self->rates;
    return (radial_elements){from.p + p_rate_of(self) * duration / r.t,
                             from.e * exp(r.e_over_e * duration / r.t), from.q_r};
}

/* The averaged variables belong to the time t~ = t - delta_t. */
static void point(motion *base, const double *y, kerrnit_clock clock, kerrnit_point *where) {
    averaged_motion *self = (averaged_motion *)base;
    transformation_series series;
    if (!look_up(self, y[U], y[ECCENTRICITY]) || !load_series(self, y[U], y[ECCENTRICITY], &series))
        return;
    const radial_elements averaged = {p_of(self, y), y[ECCENTRICITY], y[PHI_R]};
    radial_elements elements = averaged;
    const averaged_rates r = self->rates;
    elements.q_r = clock == KERRNIT_TIME
                       ? transformation_solve_phase(&series, r.q_r / r.t, y[PHI_R])
                       : y[PHI_R] - r.q_r * self->lambda_start;
    const transformation_value at =
        transformation_at(&series, elements.q_r, self->parameters->conservative_scale);
    const double earlier = clock == KERRNIT_TIME ? at.delta_t : r.t * self->lambda_start;
    elements = drift_elements(self, elements, -earlier);
    where->t += at.delta_t - earlier;
    where->phi = y[PHI_PHI] + at.delta_phi - r.phi / r.t * earlier;
    const double q_averaged = elements.q_r;
    if (self->parameters->method == KERRNIT_NIT)
        elements = transform_elements(elements, at, -self->eps);
    /* Where the transformation leads past the separatrix, no geodesic has those elements. */
    if (!equatorial_point(self->a, elements, where))
        equatorial_point(self->a, (radial_elements){averaged.p, averaged.e, q_averaged}, where);
}

static kerrnit_status fault(motion *base, kerrnit_error *error) {
    const averaged_motion *self = (averaged_motion *)base;
    if (self->status != KERRNIT_OK)
        error_write(error, "%s", self->error.message);
    return self->status;
}

static void release(motion *self) {
    free(self);
}

static kerrnit_status prepare(averaged_motion *self, const kerrnit_inspiral_parameters *parameters,
                              kerrnit_error *error) {
    const kerrnit_tables *tables = parameters->tables;
    const kerrnit_domain domain = run_domain(parameters);
    const sheet *layout = &tables->sheets[TERMS_SHEET].layout;
    const double eps = parameters->mass_ratio, next = parameters->method == KERRNIT_NIT ? eps : 0;
    self->parameters = parameters;
    self->tables = tables;
    self->a = tables->header.a;
    self->eps = eps;
    self->post_adiabatic = next * parameters->conservative_scale;
    self->flat_time = parameters->flat_time ? next : 0;
    self->inverse_duration = parameters->t_end == 0 ? 1 : 1 / parameters->t_end;
    self->u_min = u_of_y(domain.y_max);
    self->u_max = u_of_y(domain.y_min);
    self->e_max = domain.e_max;
    self->u_slack = fmin(0.05, -1 / layout->rows_per_u);
    self->e_slack = fmin(0.01, 2 * layout->e_max / layout->columns);
    self->u = NAN;
    if (tables->header.has_second_order && parameters->conservative_scale != 1)
        return bad_input(error, "conservative_scale must be 1 on a table with a second-order "
                                "force, which it would scale too");
    return KERRNIT_OK;
}

static double u_of(double a, radial_elements elements) {
    const double p_sep = equatorial_separatrix(a, elements.e).v;
    return log((elements.p - p_sep) / p_sep);
}

/* The nearest point of the table. fmax turns the NaN of an orbit past the separatrix into u_min. */
static bool look_up_nearest(averaged_motion *self, radial_elements elements) {
    return look_up(self, fmin(fmax(u_of(self->a, elements), self->u_min), self->u_max),
                   fmin(elements.e, self->e_max));
}

/* Finds the averaged elements and the phases at t = 0, and looks the elements up. */
static bool find_start(averaged_motion *self, radial_elements *elements, double *y) {
    const kerrnit_inspiral_parameters *given = self->parameters;
    *elements = (radial_elements){given->p0, given->e0, given->qr0};
    transformation_value at = {0};
    if (!look_up_nearest(self, *elements))
        return false;
    const bool osculating = given->initial == KERRNIT_INITIAL_OSCULATING;
    if (osculating || given->qr0 != 0) {
        transformation_series series;
        if (!load_series(self, self->u, self->e, &series))
            return false;
        at = transformation_at(&series, given->qr0, given->conservative_scale);
    }
    if (osculating) {
        *elements = drift_elements(self, transform_elements(*elements, at, self->eps), at.delta_t);
        if (!(elements->e < 1) || !look_up_nearest(self, *elements))
            return self->status == KERRNIT_OK;
    }
    self->lambda_start = at.delta_t / self->rates.t;
    y[U] = self->u;
    y[ECCENTRICITY] = self->e;
    y[PHI_R] = elements->q_r + self->rates.q_r / self->rates.t * at.delta_t;
    y[PHI_PHI] = given->phi0 - at.delta_phi + self->rates.phi / self->rates.t * at.delta_t;
    return true;
}

/* The phases are of order 1 / eps, and an error in the elements changes all that is left of them.
   With these weights, the phases err by about tolerance / eps. */
static void set_error_weights(averaged_motion *self) {
    ode_system *system = &self->base.system;
    const double phase = 1 / fmax(self->eps, 1e-30), omega = self->rates.phi / self->rates.t;
    const double phase_left =
        fmax(1, self->eps * self->rates.phi / fabs(self->rates.u_first_order));
    const double element = isfinite(phase_left) ? 1 / fmin(phase_left, 1e3) : 1;
    system->absolute[U] = element;
    system->relative[ECCENTRICITY] = element;
    system->absolute[TIME] = phase / fabs(omega);
    system->absolute[PHI_R] = system->absolute[PHI_PHI] = phase;
    system->absolute[QR_DRIFT] = 1e3;
}

static kerrnit_status start(averaged_motion *self, const kerrnit_inspiral_parameters *parameters,
                            kerrnit_error *error) {
    TRY(prepare(self, parameters, error));
    const kerrnit_domain domain = run_domain(parameters);
    TRY(check_in_domain(&domain, "the table", self->a, parameters->p0, parameters->e0, error));
    radial_elements elements;
    if (!find_start(self, &elements, self->base.start))
        return fault(&self->base, error);
    if (parameters->initial == KERRNIT_INITIAL_OSCULATING &&
        check_in_domain(&domain, "the table", self->a, elements.p, elements.e, error) !=
            KERRNIT_OK) {
        error_add_context(error, "the start's averaged elements");
        return KERRNIT_BAD_INPUT;
    }
    self->p_start = elements.p;
    set_error_weights(self);
    return KERRNIT_OK;
}

kerrnit_status averaged_motion_open(const kerrnit_inspiral_parameters *parameters, motion **opened,
                                    kerrnit_error *error) {
    static const motion_methods methods = {.margins = margins,
                                           .state = state,
                                           .point = point,
                                           .reach = reach,
                                           .fault = fault,
                                           .close = release};
    averaged_motion *self = calloc(1, sizeof *self);
    if (!self)
        return out_of_memory(error);
    self->base =
        (motion){.methods = &methods,
                 .system = {.size = SIZE, .rates = evaluate_rates, .context = self, .max_step = 1},
                 .first_step = 0.15,
                 .default_tolerance = 1e-10,
                 .clock_index = {TIME, LAMBDA},
                 .expected_span = {NAN, NAN}};
    const kerrnit_status status = start(self, parameters, error);
    if (status == KERRNIT_OK)
        *opened = &self->base;
    else
        free(self);
    return status;
}

kerrnit_status averaged_start_frequencies(const kerrnit_inspiral_parameters *parameters,
                                          motion_frequencies *frequencies, kerrnit_error *error) {
    averaged_motion self = {0};
    TRY(prepare(&self, parameters, error));
    radial_elements elements;
    if (!find_start(&self, &elements, self.base.start))
        return fault(&self.base, error);
    *frequencies =
        (motion_frequencies){self.rates.q_r / self.rates.t, self.rates.phi / self.rates.t};
    return KERRNIT_OK;
}

kerrnit_status kerrnit_inspiral_rates(const kerrnit_inspiral_parameters *parameters,
                                      kerrnit_rates *rates, kerrnit_error *error) {
    kerrnit_inspiral_parameters given = *parameters;
    TRY(parameters_check_shared(&given, error));
    if (given.method == KERRNIT_OSCULATING || !(given.mass_ratio >= 0 && given.mass_ratio <= 0.1))
        return bad_input(error, "the rates need tables, and a mass_ratio from 0 to 0.1");
    given.initial = KERRNIT_INITIAL_AVERAGED;
    given.qr0 = 0;
    averaged_motion self = {0};
    TRY(start(&self, &given, error));
    if (margins(&self.base, self.base.start).breakdown < 0)
        return bad_input(error,
                         "averaging has broken down at p = %.8g and e = %.6g, for mass_ratio = %g",
                         given.p0, given.e0, given.mass_ratio);
    const averaged_rates r = self.rates;
    *rates = (kerrnit_rates){p_rate_of(&self) / r.t, self.e * r.e_over_e / r.t, r.q_r / r.t,
                             r.phi / r.t};
    return KERRNIT_OK;
}
