/* The parameters of a run, as a user gives them: their names, defaults and checks. */
#include "common/defaults.h"
#include "common/force/force.h"
#include "online/plan/names.h"
#include "online/plan/plan.h"

static const double angle_limit = 1e12;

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
                                         .conservative_scale = DEFAULT_CONSERVATIVE_SCALE,
                                         .a = NAN,
                                         .e_final = NAN,
                                         .Phi_r0 = NAN,
                                         .Phi_phi0 = NAN,
                                         .chi2 = DEFAULT_CHI2};
}

static kerrnit_status check_invariant(const kerrnit_inspiral_parameters *self,
                                      kerrnit_error *error) {
    if (self->initial == KERRNIT_INITIAL_OSCULATING)
        return bad_input(error, "initial cannot be osculating on the invariant tables: osculating "
                                "elements belong to a gauge, and need a force or its tables");
    if (self->conservative_scale != 1)
        return bad_input(error, "the invariant tables take no conservative_scale: a conservative "
                                "force belongs to a gauge, and needs a force or its tables");
    return KERRNIT_OK;
}

static kerrnit_status check_invariant_terms(const kerrnit_inspiral_parameters *self,
                                            kerrnit_error *error) {
    if ((self->chi2 == 0 && self->pn_order == 0) ||
        (self->method == KERRNIT_NIT && self->tables->info.invariant))
        return KERRNIT_OK;
    return bad_input(error, "%s needs the nit method on the invariant tables: %s has no such terms",
                     self->chi2 != 0 ? "chi2" : "pn_order",
                     self->method == KERRNIT_OSCULATING  ? "a force"
                     : self->method == KERRNIT_ADIABATIC ? "an adiabatic run"
                                                         : "a force's table");
}

static kerrnit_status check_averaged(const kerrnit_inspiral_parameters *self,
                                     kerrnit_error *error) {
    if (!self->tables || self->force)
        return bad_input(error, "the %s method takes tables, and no force",
                         kerrnit_method_name(self->method));
    if (self->formulation != KERRNIT_FORMULATION_DEFAULT)
        return bad_input(error, "only the osculating method has a choice of formulation");
    const kerrnit_tables_info *own = &self->tables->info;
    const kerrnit_tables_info *other = self->adiabatic_tables ? &self->adiabatic_tables->info : own;
    if (other->a != own->a && !isnan(other->a + own->a))
        return bad_input(error, "the adiabatic tables are for a = %g, and the tables for a = %g",
                         other->a, own->a);
    if (fmax(own->y_min, other->y_min) >= fmin(own->y_max, other->y_max))
        return bad_input(error, "the two tables have no range of y in common");
    if (self->tables->info.invariant)
        TRY(check_invariant(self, error));
    if (own->has_second_order && self->conservative_scale != 1)
        return bad_input(error, "conservative_scale must be 1 on a table with a second-order "
                                "force, which it would scale too");
    if (!(fabs(self->flux_amplitude) <= 1e6 && fabs(self->flux_power) <= 100))
        return bad_input(error,
                         "the flux factor's A = %g and N = %g are out of range: need sizes of at "
                         "most 1e6 and 100",
                         self->flux_amplitude, self->flux_power);
    if (fabs(self->x0) < 1 && !tables_domain(self->tables).inclined)
        return bad_input(error,
                         "x0 = %.15g is inclined, and tables are for x = 1 or -1: an inclined "
                         "orbit takes the osculating method",
                         self->x0);
    return KERRNIT_OK;
}

static kerrnit_status check_osculating(const kerrnit_inspiral_parameters *self,
                                       kerrnit_error *error) {
    if (!self->force || self->tables || self->adiabatic_tables)
        return bad_input(error, "the osculating method takes a force, and no tables");
    if (self->flux_amplitude != 0 || self->extra_flux)
        return bad_input(error, "a flux factor or an extra flux changes mean losses, and so needs "
                                "the nit or adiabatic method");
    if (!isnan(self->e_final))
        return bad_input(error, "e_final needs the nit or adiabatic method, as an osculating run's "
                                "last e depends on its phase");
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

kerrnit_status parameters_prepare(kerrnit_inspiral_parameters *self, kerrnit_tables **shipped,
                                  kerrnit_error *error) {
    *shipped = NULL;
    if (!self->tables && !self->force && self->method != KERRNIT_OSCULATING) {
        TRY(kerrnit_tables_open_shipped(shipped, error));
        self->tables = *shipped;
    }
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
    if (!(fabs(self->x0) <= 1))
        return bad_input(error, "x0 = %.15g is out of range: need -1 <= x0 <= 1", self->x0);
    TRY((self->method == KERRNIT_OSCULATING ? check_osculating : check_averaged)(self, error));
    return check_invariant_terms(self, error);
}

static bool dissipates(const kerrnit_inspiral_parameters *self) {
    if (self->method == KERRNIT_OSCULATING)
        return self->force->info.part != KERRNIT_CONSERVATIVE;
    const kerrnit_tables *leading = self->adiabatic_tables ? self->adiabatic_tables : self->tables;
    return leading->info.part != KERRNIT_CONSERVATIVE || self->extra_flux;
}

static kerrnit_status check_phase(const char *name, double phase, const char *other, double angle,
                                  kerrnit_error *error) {
    if (fabs(phase) > angle_limit)
        return bad_input(error, "%s = %g must be an angle of at most %g", name, phase, angle_limit);
    return isnan(phase) || angle == 0 ? KERRNIT_OK
                                      : bad_input(error, "give %s or %s, not both", name, other);
}

static kerrnit_status check_ranges(const kerrnit_inspiral_parameters *self, kerrnit_error *error) {
    const double eps = self->mass_ratio;
    if (!(eps == 0 || (eps >= 1e-30 && eps <= 0.1)))
        return bad_input(error, "mass_ratio = %g is out of range: need 0, or 1e-30 to 0.1", eps);
    if (!(fabs(self->qr0) <= angle_limit && fabs(self->qz0) <= angle_limit &&
          fabs(self->phi0) <= angle_limit))
        return bad_input(error, "qr0 = %g, qz0 = %g and phi0 = %g must be angles of at most %g",
                         self->qr0, self->qz0, self->phi0, angle_limit);
    TRY(check_phase("Phi_r0", self->Phi_r0, "qr0", self->qr0, error));
    TRY(check_phase("Phi_phi0", self->Phi_phi0, "phi0", self->phi0, error));
    const double span = fabs(self->t_end);
    if (!(span == 0 || (span >= 1e-30 && span <= 1e50) || isinf(span)))
        return bad_input(error, "t_end = %g is out of range: need 0, or a size of 1e-30 to 1e50",
                         self->t_end);
    if ((eps == 0 || !dissipates(self)) && (isinf(self->t_end) || !isnan(self->duration)))
        return bad_input(error, "with %s the orbit never ends by itself: give t_end",
                         eps == 0 ? "mass_ratio = 0" : "a conservative force");
    return KERRNIT_OK;
}

kerrnit_status parameters_check_run(const kerrnit_inspiral_parameters *self, kerrnit_error *error) {
    TRY(check_ranges(self, error));
    const int outer = !isnan(self->p0) + !isnan(self->duration);
    const int eccentricities = !isnan(self->e0) + !isnan(self->e_final);
    const int frequencies = !isnan(self->omega_r0) + !isnan(self->omega_phi0);
    const bool by_orbit =
        outer == 1 && eccentricities == 1 && (isnan(self->p0) || !isnan(self->e0));
    if (frequencies ? frequencies < 2 || outer + eccentricities > 0 : !by_orbit)
        return bad_input(error, "give the start as numbers, in one way: p0 and e0, duration and "
                                "e0, duration and e_final, or omega_r0 and omega_phi0");
    return KERRNIT_OK;
}
