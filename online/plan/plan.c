#include "online/plan/plan.h"

#include "common/defaults.h"
#include "common/force/force.h"

static kerrnit_status bind_tables(const kerrnit_inspiral_parameters *given, run_plan *plan,
                                  kerrnit_error *error) {
    const kerrnit_tables *tables = given->tables, *adiabatic = given->adiabatic_tables;
    plan->a = tables->info.a;
    plan->part = tables->info.part;
    plan->domain = grid_domain(tables->grid);
    if (plan->initial == KERRNIT_INITIAL_DEFAULT)
        plan->initial = KERRNIT_INITIAL_AVERAGED;
    const term_choice choice = {.a = plan->a};
    TRY(tables_bind(tables, choice, &plan->terms, error));
    if (!adiabatic)
        return KERRNIT_OK;
    plan->domain.y_min = fmax(plan->domain.y_min, adiabatic->grid.y_min);
    plan->domain.y_max = fmin(plan->domain.y_max, adiabatic->grid.y_max);
    plan->domain.e_max = fmin(plan->domain.e_max, adiabatic->grid.e_max);
    return tables_bind(adiabatic, choice, &plan->adiabatic_terms, error);
}

static kerrnit_status bind_force(const kerrnit_force *force, run_plan *plan, kerrnit_error *error) {
    plan->a = force->info.a;
    plan->part = force->info.part;
    plan->mirror = plan->x0 == -1 ? -1 : 1;
    if (plan->initial == KERRNIT_INITIAL_DEFAULT)
        plan->initial = KERRNIT_INITIAL_OSCULATING;
    if (plan->formulation == KERRNIT_FORMULATION_DEFAULT)
        plan->formulation = fabs(plan->x0) < 1 ? KERRNIT_NULL_TETRAD : KERRNIT_ACTION_ANGLE;
    if (force_at_spin(force, plan->mirror * plan->a, &plan->force, error) != KERRNIT_OK) {
        error_add_context(error, "x0 = -1 needs this force at the opposite spin");
        return KERRNIT_BAD_INPUT;
    }
    plan->domain = plan->force->info.domain;
    plan->domain.y_max = fmin(plan->domain.y_max, OSCULATING_Y_MAX);
    return KERRNIT_OK;
}

kerrnit_status plan_open(const kerrnit_inspiral_parameters *parameters, run_plan *plan,
                         kerrnit_error *error) {
    const kerrnit_inspiral_parameters *given = parameters;
    const double eps = given->mass_ratio, next = given->method == KERRNIT_ADIABATIC ? 0 : eps;
    *plan =
        (run_plan){.method = given->method,
                   .initial = given->initial,
                   .formulation = given->formulation,
                   .p0 = given->p0,
                   .e0 = given->e0,
                   .x0 = given->x0,
                   .qr0 = given->qr0,
                   .qz0 = given->qz0,
                   .phi0 = given->phi0,
                   .mass_ratio = eps,
                   .conservative_scale = given->conservative_scale,
                   .factors = {eps, next * given->conservative_scale, given->flat_time ? next : 0},
                   .mirror = 1,
                   .direction = given->t_end < 0 ? -1 : 1,
                   .t_end = given->t_end,
                   .p_end = given->p_end,
                   .breakdown = given->breakdown,
                   .tolerance = given->tolerance > 0 ? given->tolerance : DEFAULT_TOLERANCE,
                   .interruption = {.should_stop = given->should_stop, .context = given->context}};
    return given->method == KERRNIT_OSCULATING ? bind_force(given->force, plan, error)
                                               : bind_tables(given, plan, error);
}

void plan_close(run_plan *plan) {
    term_binding_release(plan->terms);
    term_binding_release(plan->adiabatic_terms);
}
