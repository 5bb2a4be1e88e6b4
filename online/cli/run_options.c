#include "online/cli/run_options.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/cli/command.h"
#include "common/cli/shared_options.h"
#include "common/defaults.h"
#include "common/text/number.h"
#include "common/text/words.h"

#define OPTION(member) FIELD(run_options, member)

const field run_source_fields[] = {
    {"method", OPTION(method), .value_name = "METHOD",
     .help = "nit (the default), adiabatic, or osculating (with --force)"},
    {"force", OPTION(force), .value_name = "SPEC", .help = FORCE_SPEC_HELP},
    {"part", OPTION(part), .value_name = "PART",
     .help = "of --force: full, dissipative or conservative"},
    {"mass-ratio", OPTION(parameters.mass_ratio), .range = "[0, 0.1]", .value_name = "EPS",
     .help = "mu / M"},
    {"mass", OPTION(mass), .value_name = "M",
     .help = "the primary's redshifted mass in solar masses, so that times can carry a unit"},
    {"formulation", OPTION(parameters.formulation), CHOICES("", "action-angle", "null-tetrad"),
     .value_name = "NAME", .help = "of an osculating run; the default is the faster"},
    {"adiabatic-tables", OPTION(adiabatic_tables), .value_name = "FILE",
     .help = "take the adiabatic terms F1 from these tables"},
    {"conservative-scale", OPTION(parameters.conservative_scale), .value_name = "S",
     .help = "multiply the conservative force"},
    {"flux-factor", OPTION(flux_factor), .value_name = "A,N",
     .help = "multiply the mean losses of E and L by 1 + A (p/10)^N"},
    {"flat-time", OPTION(parameters.flat_time),
     .help = "use asymptotically flat time in place of the Lorenz gauge's own"},
    {"tolerance", OPTION(parameters.tolerance), .range = "[1e-13, 1e-3]", .value_name = "TOL",
     .help = "the solver's accuracy"},
    {0}};

const field run_start_fields[] = {
    {"p0", OPTION(parameters.p0), .value_name = "P", .help = "the semi-latus rectum"},
    {"e0", OPTION(parameters.e0), .range = "[0, 1)", .value_name = "E", .help = "the eccentricity"},
    {"x0", OPTION(parameters.x0), .preset = PRESET(DEFAULT_X0), .range = "[-1, 1]",
     .value_name = "X", .help = "the cosine of the inclination, for an osculating run"},
    {"qr0", OPTION(parameters.qr0), .value_name = "Q",
     .help = "the radial phase; the default is " PRESET(DEFAULT_ANGLE)},
    {"qz0", OPTION(parameters.qz0), .preset = PRESET(DEFAULT_ANGLE), .value_name = "Q",
     .help = "the polar phase"},
    {"phi0", OPTION(parameters.phi0), .value_name = "PHI",
     .help = "the azimuth; the default is " PRESET(DEFAULT_ANGLE)},
    {"Phi-r0", OPTION(parameters.Phi_r0), .value_name = "PHI",
     .help = "in place of --qr0: the first Phi_r"},
    {"Phi-phi0", OPTION(parameters.Phi_phi0), .value_name = "PHI",
     .help = "in place of --phi0: the first Phi_phi"},
    {"initial", OPTION(parameters.initial), CHOICES("", "averaged", "osculating"),
     .value_name = "KIND", .help = "which elements p0 and e0 are; the default is the method's own"},
    {"duration", OPTION(duration), .range = "(0, inf)", .value_name = "T",
     .help = "in place of --p0: find the p0 whose run ends after T"},
    {"e-final", OPTION(parameters.e_final), .range = "[0, 1)", .value_name = "E",
     .help =
         "with --duration, in place of --p0 and --e0: find the start whose run ends with this e"},
    {"omega-r0", OPTION(parameters.omega_r0), .value_name = "W",
     .help = "with --omega-phi0, in place of --p0 and --e0: match these frequencies, in 1/M"},
    {"omega-phi0", OPTION(parameters.omega_phi0), .value_name = "W", .help = "see --omega-r0"},
    {0}};

const field run_end_fields[] = {
    {"t-end", OPTION(t_end), .value_name = "T",
     .help = "stop at this time; negative runs backwards"},
    {"p-end", OPTION(parameters.p_end), .range = "(0, inf)", .value_name = "P",
     .help = "stop at this p"},
    {"breakdown", OPTION(breakdown), .preset = PRESET(DEFAULT_BREAKDOWN), .value_name = "FRACTION",
     .help = "stop once second-order terms change dy/dt by this much; or off"},
    {0}};

static kerrnit_status open_force(const run_options *options, run_setup *setup,
                                 kerrnit_error *error) {
    if (!options->force || isnan(options->tables.a) || options->tables.path ||
        options->adiabatic_tables)
        return bad_input(error, "--method osculating needs --force and --a, and takes no tables");
    kerrnit_part part = KERRNIT_FULL;
    if (options->part)
        TRY(field_set(&(field){"part", .type = FIELD_CHOICE, .choices = part_names}, options->part,
                      &part, error));
    TRY(kerrnit_force_open(options->force, options->tables.a, part, &setup->force, error));
    setup->source = kerrnit_force_describe(setup->force);
    return KERRNIT_OK;
}

static kerrnit_status open_tables(const run_options *options, run_setup *setup,
                                  kerrnit_error *error) {
    if (options->force)
        return bad_input(error, "the nit and adiabatic methods take --a or --tables FILE, and no "
                                "--force, which is for the osculating method");
    TRY(table_options_open(&options->tables, &setup->tables, error));
    const kerrnit_tables_info info = kerrnit_tables_describe(setup->tables);
    setup->source = (kerrnit_force_info){info.force, info.description, info.a, info.part,
                                         .is_self_force = info.is_self_force};
    if (info.invariant && (options->part || !isnan(options->parameters.conservative_scale)))
        return bad_input(error,
                         "the invariant tables take no --%s: a force's parts belong to a gauge, "
                         "and need --force or its --tables",
                         options->part ? "part" : "conservative-scale");
    if (options->part && !same_name(options->part, part_names[info.part]))
        return bad_input(error,
                         "--part %.40s, but the tables hold the part '%s'; set force.part "
                         "when you make them",
                         options->part, part_names[info.part]);
    if (options->adiabatic_tables)
        TRY(kerrnit_tables_open(options->adiabatic_tables, &setup->adiabatic_tables, error));
    return KERRNIT_OK;
}

static kerrnit_status parse_flux_factor(const char *text, kerrnit_inspiral_parameters *run,
                                        kerrnit_error *error) {
    const char *comma = strchr(text, ',');
    char amplitude[64];
    if (comma && !strchr(comma + 1, ',') &&
        snprintf(amplitude, sizeof amplitude, "%.*s", (int)(comma - text), text) <
            (int)sizeof amplitude &&
        number_parse(amplitude, &run->flux_amplitude, NULL) == KERRNIT_OK &&
        number_parse(comma + 1, &run->flux_power, NULL) == KERRNIT_OK)
        return KERRNIT_OK;
    return bad_input(
        error, "--flux-factor '%.40s' must be two numbers with one comma, A,N, such as 1e-5,8",
        text);
}

static double given_or(double value, double otherwise) {
    return isnan(value) ? otherwise : value;
}

static kerrnit_status read_options(const run_options *options, kerrnit_inspiral_parameters *run,
                                   kerrnit_error *error) {
    run->method = options->force && !options->tables.path ? KERRNIT_OSCULATING : KERRNIT_NIT;
    const field method = {"method", .type = FIELD_CHOICE,
                          CHOICES("nit", "adiabatic", "osculating")};
    if (options->method)
        TRY(field_set(&method, options->method, &run->method, error));
    run->breakdown = INFINITY;
    if (!same_name(options->breakdown, "off"))
        TRY(field_set(&(field){"breakdown", .type = FIELD_NUMBER, .range = "(0, inf)"},
                      options->breakdown, &run->breakdown, error));
    if (options->flux_factor)
        TRY(parse_flux_factor(options->flux_factor, run, error));
    if (!isnan(run->qr0 + run->Phi_r0))
        return bad_input(error, "give --Phi-r0 or --qr0, not both");
    if (!isnan(run->phi0 + run->Phi_phi0))
        return bad_input(error, "give --Phi-phi0 or --phi0, not both");
    run->t_end = INFINITY;
    run->duration = NAN;
    run->duration_has_unit = !options->duration.is_bare;
    run->qr0 = given_or(run->qr0, DEFAULT_ANGLE);
    run->phi0 = given_or(run->phi0, DEFAULT_ANGLE);
    run->conservative_scale = given_or(run->conservative_scale, DEFAULT_CONSERVATIVE_SCALE);
    run->p_end = given_or(run->p_end, 0);
    run->tolerance = given_or(run->tolerance, 0);
    return KERRNIT_OK;
}

kerrnit_status run_setup_open(const run_options *options, run_setup *setup, kerrnit_error *error) {
    *setup = (run_setup){.parameters = options->parameters, .mass = options->mass};
    kerrnit_inspiral_parameters *run = &setup->parameters;
    TRY(read_options(options, run, error));
    if (!isnan(options->mass))
        TRY(kerrnit_mass_check("--mass", options->mass, error));
    TRY((run->method == KERRNIT_OSCULATING ? open_force : open_tables)(options, setup, error));
    const kerrnit_term_choice choice = table_options_choice(&options->tables);
    run->a = table_options_spin(&options->tables, setup->tables);
    run->chi2 = choice.chi2;
    run->pn_order = choice.pn_order;
    run->tables = setup->tables;
    run->adiabatic_tables = setup->adiabatic_tables;
    run->force = setup->force;
    const kerrnit_initial own = run->force ? KERRNIT_INITIAL_OSCULATING : KERRNIT_INITIAL_AVERAGED;
    setup->initial = run->initial ? run->initial : own;
    return KERRNIT_OK;
}

kerrnit_status run_setup_for_one(const run_options *options, const char *name, run_setup *setup,
                                 kerrnit_error *error) {
    kerrnit_inspiral_parameters *run = &setup->parameters;
    TRY(require_spin(setup->tables, run->a, error));
    if (isnan(run->mass_ratio))
        return bad_input(error, "%s needs --mass-ratio, from 0 to 0.1", name);
    TRY(time_in_M(options->t_end, options->mass, &run->t_end, error));
    run->t_end = given_or(run->t_end, INFINITY);
    return time_in_M(options->duration, options->mass, &run->duration, error);
}

kerrnit_status refuse_outputs_onto_sources(const char *output, const char *plot,
                                           const run_options *options, const run_setup *setup,
                                           kerrnit_error *error) {
    if (setup->force)
        return refuse_outputs_onto_force(output, plot, setup->force, error);
    return refuse_outputs_onto_data(output, plot, options->tables.path, "invariant.h5", error);
}

void run_setup_close(run_setup *setup) {
    kerrnit_tables_close(setup->tables);
    kerrnit_tables_close(setup->adiabatic_tables);
    kerrnit_force_close(setup->force);
}

void write_setup_keys(result *out, const run_setup *setup) {
    const kerrnit_inspiral_parameters *run = &setup->parameters;
    result_key(out, "method", kerrnit_method_name(run->method));
    if (setup->force)
        result_force_keys(out, setup->source.spec, setup->source.description, setup->source.part);
    else
        write_table_keys(out, setup->tables);
    if (setup->adiabatic_tables)
        result_key(out, "adiabatic_force", kerrnit_tables_describe(setup->adiabatic_tables).force);
    if (run->conservative_scale != 1)
        result_key_number(out, "conservative_scale", run->conservative_scale);
    if (run->flat_time)
        result_key(out, "flat_time", "yes");
    if (run->flux_amplitude != 0) {
        result_key_number(out, "flux_amplitude", run->flux_amplitude);
        result_key_number(out, "flux_power", run->flux_power);
    }
    if (!isnan(run->a))
        result_key_number(out, "a", run->a);
    if (run->method == KERRNIT_NIT)
        write_choice_keys(out, setup->tables, run->chi2, run->pn_order);
    result_key(out, "initial", kerrnit_initial_name(setup->initial));
    if (!isnan(setup->mass)) {
        result_key_number(out, "mass", setup->mass);
        result_key_number(out, "seconds_per_M", setup->mass * KERRNIT_SOLAR_MASS_SECONDS);
    }
}

void write_start_keys(result *out, const run_setup *setup, const kerrnit_inspiral *run) {
    const kerrnit_inspiral_info info = kerrnit_inspiral_describe(run);
    write_setup_keys(out, setup);
    if (setup->force) {
        result_key(out, "formulation", kerrnit_formulation_name(info.formulation));
        result_key_number(out, "x0", info.x0);
    }
    result_key_number(out, "mass_ratio", setup->parameters.mass_ratio);
    result_key_number(out, "p0", info.p0);
    result_key_number(out, "e0", info.e0);
    result_key_number(out, "omega_r0", info.omega_r0);
    result_key_number(out, "omega_phi0", info.omega_phi0);
    result_key_number(out, "tolerance", info.tolerance);
}

void write_end_keys(result *out, const kerrnit_inspiral *run) {
    result_key(out, "stop", kerrnit_stop_name(kerrnit_inspiral_describe(run).stop));
    for (size_t i = 0; kerrnit_inspiral_warning(run, i); i++)
        warn("%s", kerrnit_inspiral_warning(run, i));
}

kerrnit_status check_row_count(const kerrnit_inspiral *run, kerrnit_clock clock, double spacing,
                               kerrnit_error *error) {
    double span;
    TRY(kerrnit_inspiral_span(run, clock, &span, error));
    if (fabs(span) / spacing <= RESULT_ROW_LIMIT)
        return KERRNIT_OK;
    return bad_input(
        error, "a spacing of %g M gives about %.2g rows, and the limit is %g: need at least %.3g M",
        spacing, fabs(span) / spacing, RESULT_ROW_LIMIT, fabs(span) / RESULT_ROW_LIMIT);
}

void describe_run(const run_setup *setup, const kerrnit_inspiral *run, char *text, size_t size) {
    const kerrnit_inspiral_info info = kerrnit_inspiral_describe(run);
    char source[80] = "invariant model";
    if (setup->force || !kerrnit_tables_describe(setup->tables).invariant)
        snprintf(source, sizeof source, "force %.40s%s", setup->source.spec,
                 setup->source.is_self_force ? "" : " (not the self-force)");
    snprintf(text, size, "%s inspiral, %s: a = %g, p0 = %.6g, e0 = %.6g, mass ratio %g",
             kerrnit_method_name(info.method), source, info.a, info.p0, info.e0,
             setup->parameters.mass_ratio);
}
