#include "online/plan/plan.h"

#include "common/defaults.h"
#include "common/force/force.h"

static kerrnit_status bind_tables(const kerrnit_inspiral_parameters *given, run_plan *plan,
                                  kerrnit_error *error) {
    const kerrnit_tables *tables = given->tables, *adiabatic = given->adiabatic_tables;
    plan->part = tables->info.part;
    plan->domain = tables_domain(tables);
    plan->invariant = tables->info.invariant;
    boxes_add(&plan->boxes, &tables->boxes,
              BOX_LEFT_OUT | (plan->factors.post_adiabatic != 0 ? BOX_UNCERTAIN : 0));
    if (plan->initial == KERRNIT_INITIAL_DEFAULT)
        plan->initial = KERRNIT_INITIAL_AVERAGED;
    const kerrnit_term_choice choice = {.chi2 = given->chi2, .pn_order = given->pn_order};
    TRY(term_source_open(tables, plan->start, choice, &plan->terms, error));
    if (!adiabatic)
        return KERRNIT_OK;
    plan->domain = domain_overlap(plan->domain, tables_domain(adiabatic));
    boxes_add(&plan->boxes, &adiabatic->boxes, BOX_LEFT_OUT);
    return term_source_open(adiabatic, plan->start, (kerrnit_term_choice){0},
                            &plan->adiabatic_terms, error);
}

static kerrnit_status bind_force(const kerrnit_force *force, run_plan *plan, kerrnit_error *error) {
    plan->part = force->info.part;
    if (plan->initial == KERRNIT_INITIAL_DEFAULT)
        plan->initial = KERRNIT_INITIAL_OSCULATING;
    if (plan->formulation == KERRNIT_FORMULATION_DEFAULT)
        plan->formulation = plan_is_inclined(plan) ? KERRNIT_NULL_TETRAD : KERRNIT_ACTION_ANGLE;
    TRY(force_at_spin(force, plan->start.a, &plan->force, error));
    plan->domain = plan->force->info.domain;
    plan->domain.y_max = fmin(plan->domain.y_max, OSCULATING_Y_MAX);
    return KERRNIT_OK;
}

static run_plan plan_of(const kerrnit_inspiral_parameters *given) {
    const double eps = given->mass_ratio, next = given->method == KERRNIT_ADIABATIC ? 0 : eps;
    kerrnit_orbit start = {given->a, given->p0, given->e0, given->x0};
    if (isnan(start.a))
        start.a = given->force ? given->force->info.a : given->tables->info.a;
    const double sense = orbit_mirror(&start);
    return (run_plan){
        .method = given->method,
        .initial = given->initial,
        .formulation = given->formulation,
        .start = start,
        .sense = sense,
        .qr0 = given->qr0,
        .qz0 = given->qz0,
        .phi0 = sense * given->phi0,
        .Phi_r0 = given->Phi_r0,
        .Phi_phi0 = sense * given->Phi_phi0,
        .fluxes = {given->flux_amplitude != 0 || given->extra_flux, given->flux_amplitude,
                   given->flux_power, given->extra_flux, given->extra_flux_context},
        .mass_ratio = eps,
        .conservative_scale = given->conservative_scale,
        .factors = {eps, next * given->conservative_scale, given->flat_time ? next : 0},
        .direction = given->t_end < 0 ? -1 : 1,
        .t_end = given->t_end,
        .p_end = given->p_end,
        .breakdown = given->breakdown,
        .tolerance = given->tolerance > 0 ? given->tolerance : DEFAULT_TOLERANCE,
        .interruption = {.should_stop = given->should_stop, .context = given->context}};
}

kerrnit_status plan_open(const kerrnit_inspiral_parameters *parameters, bool needs_end,
                         run_plan *plan, kerrnit_error *error) {
    kerrnit_inspiral_parameters given = *parameters;
    plan->terms = plan->adiabatic_terms = NULL;
    TRY(parameters_prepare(&given, &plan->shipped, error));
    if (needs_end)
        TRY(parameters_check_run(&given, error));
    kerrnit_tables *shipped = plan->shipped;
    *plan = plan_of(&given);
    plan->shipped = shipped;
    const kerrnit_status status =
        given.force ? bind_force(given.force, plan, error) : bind_tables(&given, plan, error);
    if (status == KERRNIT_BAD_INPUT && plan->sense < 0)
        error_add_context(error, "x0 = -1 runs as its mirror image, at the opposite spin");
    return status;
}

void plan_close(run_plan *plan) {
    free(plan->terms);
    free(plan->adiabatic_terms);
    kerrnit_tables_close(plan->shipped);
}
