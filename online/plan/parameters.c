/* The parameters of a run, as a user gives them: their names, defaults and checks. */
#include "common/defaults.h"
#include "common/force/force.h"
#include "online/plan/plan.h"

#define NAME_OF(value, ...)                                                                        \
    static const char *const names[] = {__VA_ARGS__};                                              \
    return (size_t)(value) < sizeof names / sizeof *names ? names[value] : NULL

const char *kerrnit_method_name(kerrnit_method method) {
    NAME_OF(method, "nit", "adiabatic", "osculating");
}

const char *kerrnit_initial_name(kerrnit_initial initial) {
    NAME_OF(initial, "default", "averaged", "osculating");
}

const char *kerrnit_formulation_name(kerrnit_formulation formulation) {
    NAME_OF(formulation, "default", "action-angle", "null-tetrad");
}

const char *kerrnit_stop_name(kerrnit_stop stop) {
    NAME_OF(stop, "none", "t_end", "p_end", "separatrix", "domain", "breakdown", "error");
}

kerrnit_inspiral_parameters kerrnit_inspiral_defaults(void) {
    return (kerrnit_inspiral_parameters){.mass_ratio = NAN,
                                         .p0 = NAN,
                                         .e0 = NAN,
                                         .duration = NAN,
                                         .omega_r0 = NAN,
                                         .omega_phi0 = NAN,
                                         .x0 = DEFAULT_X0,
                                         .qr0 = DEFAULT_ANGLE,
                                         .qz0 = DEFAULT_ANGLE,
                                         .phi0 = DEFAULT_ANGLE,
                                         .t_end = INFINITY,
                                         .breakdown = DEFAULT_BREAKDOWN,
                                         .conservative_scale = DEFAULT_CONSERVATIVE_SCALE};
}

static kerrnit_status check_averaged(const kerrnit_inspiral_parameters *self,
                                     kerrnit_error *error) {
    if (!self->tables || self->force)
        return bad_input(error, "the %s method takes tables, and no force",
                         kerrnit_method_name(self->method));
    if (self->x0 != 1)
        return bad_input(error,
                         "x0 = %g, but tables are for x = 1: a retrograde orbit takes a table of "
                         "negative spin, and an inclined one the osculating method",
                         self->x0);
    if (self->formulation != KERRNIT_FORMULATION_DEFAULT)
        return bad_input(error, "only the osculating method has a choice of formulation");
    const kerrnit_tables_info *own = &self->tables->info;
    const kerrnit_tables_info *other = self->adiabatic_tables ? &self->adiabatic_tables->info : own;
    if (other->a != own->a)
        return bad_input(error, "the adiabatic tables are for a = %g, and the tables for a = %g",
                         other->a, own->a);
    if (fmax(own->y_min, other->y_min) >= fmin(own->y_max, other->y_max))
        return bad_input(error, "the two tables have no range of y in common");
    if (own->has_second_order && self->conservative_scale != 1)
        return bad_input(error, "conservative_scale must be 1 on a table with a second-order "
                                "force, which it would scale too");
    return KERRNIT_OK;
}

static kerrnit_status check_osculating(const kerrnit_inspiral_parameters *self,
                                       kerrnit_error *error) {
    if (!self->force || self->tables || self->adiabatic_tables)
        return bad_input(error, "the osculating method takes a force, and no tables");
    if (!(fabs(self->x0) <= 1))
        return bad_input(error, "x0 = %.15g is out of range: need -1 <= x0 <= 1", self->x0);
    const bool inclined = fabs(self->x0) < 1;
    if (inclined && !self->force->info.domain.inclined)
        return bad_input(error,
                         "x0 = %.15g is inclined, and the force %s covers only equatorial orbits: "
                         "need x0 = 1 or -1",
                         self->x0, self->force->info.spec);
    if (inclined && (self->initial == KERRNIT_INITIAL_AVERAGED || !isnan(self->omega_r0)))
        return bad_input(error, "averaged elements and frequency matching are for equatorial "
                                "orbits: need x0 = 1 or -1");
    if (self->conservative_scale != 1 && (inclined || self->formulation == KERRNIT_NULL_TETRAD))
        return bad_input(error, "conservative_scale must be 1, except for an equatorial orbit in "
                                "the action-angle formulation");
    return KERRNIT_OK;
}

kerrnit_status parameters_check_shared(const kerrnit_inspiral_parameters *parameters,
                                       kerrnit_error *error) {
    const kerrnit_inspiral_parameters *self = parameters;
    if (!kerrnit_method_name(self->method) || !kerrnit_initial_name(self->initial) ||
        !kerrnit_formulation_name(self->formulation))
        return bad_input(error, "method, initial or formulation is not a value of its enum");
    if (self->tolerance != 0 && !(self->tolerance >= 1e-13 && self->tolerance <= 1e-3))
        return bad_input(error, "tolerance = %g is out of range: need 1e-13 to 1e-3",
                         self->tolerance);
    if (!(self->breakdown > 0))
        return bad_input(error, "breakdown = %g is out of range: need a fraction above 0",
                         self->breakdown);
    if (!(fabs(self->conservative_scale) <= 100))
        return bad_input(error, "conservative_scale = %g is out of range: need -100 to 100",
                         self->conservative_scale);
    if (!(self->p_end >= 0 && self->p_end <= P_LIMIT))
        return bad_input(error, "p_end = %g is out of range: need 0 < p_end <= %g", self->p_end,
                         P_LIMIT);
    return self->method == KERRNIT_OSCULATING ? check_osculating(parameters, error)
                                              : check_averaged(parameters, error);
}

static bool dissipates(const kerrnit_inspiral_parameters *self) {
    if (self->method == KERRNIT_OSCULATING)
        return self->force->info.part != KERRNIT_CONSERVATIVE;
    const kerrnit_tables *leading = self->adiabatic_tables ? self->adiabatic_tables : self->tables;
    return leading->info.part != KERRNIT_CONSERVATIVE;
}

static kerrnit_status check_ranges(const kerrnit_inspiral_parameters *self, kerrnit_error *error) {
    const double eps = self->mass_ratio, angle_limit = 1e12;
    if (!(eps == 0 || (eps >= 1e-30 && eps <= 0.1)))
        return bad_input(error, "mass_ratio = %g is out of range: need 0, or 1e-30 to 0.1", eps);
    if (!(fabs(self->qr0) <= angle_limit && fabs(self->qz0) <= angle_limit &&
          fabs(self->phi0) <= angle_limit))
        return bad_input(error, "qr0 = %g, qz0 = %g and phi0 = %g must be angles of at most %g",
                         self->qr0, self->qz0, self->phi0, angle_limit);
    const double span = fabs(self->t_end);
    if (!(span == 0 || (span >= 1e-30 && span <= 1e50) || isinf(span)))
        return bad_input(error, "t_end = %g is out of range: need 0, or a size of 1e-30 to 1e50",
                         self->t_end);
    if ((eps == 0 || !dissipates(self)) && (isinf(self->t_end) || !isnan(self->duration)))
        return bad_input(error, "with %s the orbit never ends by itself: give t_end",
                         eps == 0 ? "mass_ratio = 0" : "a conservative force");
    return KERRNIT_OK;
}

kerrnit_status parameters_check_run(const kerrnit_inspiral_parameters *parameters,
                                    kerrnit_error *error) {
    const kerrnit_inspiral_parameters *self = parameters;
    TRY(check_ranges(self, error));
    const bool by_duration = !isnan(self->duration), has_p0 = !isnan(self->p0),
               has_e0 = !isnan(self->e0);
    const int frequencies = !isnan(self->omega_r0) + !isnan(self->omega_phi0);
    if (frequencies ? frequencies < 2 || has_p0 || has_e0 || by_duration
                    : !has_e0 || has_p0 == by_duration)
        return bad_input(error, "give the start as numbers, in one way: p0 and e0, duration and "
                                "e0, or omega_r0 and omega_phi0");
    return KERRNIT_OK;
}
