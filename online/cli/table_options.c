#include "online/cli/table_options.h"

#include <math.h>

#include "common/cli/command.h"
#include "common/defaults.h"

const field table_fields[] = {
    {"a", FIELD(table_options, a), .value_name = "A",
     .help = "the primary's spin, negative for a retrograde orbit; tables of one spin need none"},
    {"tables", FIELD(table_options, path), .value_name = "FILE",
     .help = "NIT tables, in place of the gauge-invariant ones that ship"},
    {"chi2", FIELD(table_options, chi2), .preset = PRESET(DEFAULT_CHI2), .range = "[-1, 1]",
     .value_name = "S",
     .help = "the secondary's spin along the orbit's angular momentum, on the invariant tables"},
    {"pn-order", FIELD(table_options, pn_order), .value_name = "N",
     .help = "of the fluxes' correction in the invariant tables: 2.5, 3, 3.5 or 4; the default "
             "is " PRESET(DEFAULT_PN_ORDER)},
    {0}};

kerrnit_status table_options_open(const table_options *options, kerrnit_tables **tables,
                                  kerrnit_error *error) {
    TRY(options->path ? kerrnit_tables_open(options->path, tables, error)
                      : kerrnit_tables_open_shipped(tables, error));
    const double own = kerrnit_tables_describe(*tables).a;
    if (!isnan(options->a + own) && options->a != own)
        return bad_input(error, "--a %g, but the tables are for a = %g", options->a, own);
    for (size_t i = 0; kerrnit_tables_warning(*tables, i); i++)
        warn("%s", kerrnit_tables_warning(*tables, i));
    return KERRNIT_OK;
}

double table_options_spin(const table_options *options, const kerrnit_tables *tables) {
    const double own = tables ? kerrnit_tables_describe(tables).a : NAN;
    return isnan(own) ? options->a : own;
}

kerrnit_term_choice table_options_choice(const table_options *options) {
    return (kerrnit_term_choice){options->chi2, isnan(options->pn_order) ? 0 : options->pn_order};
}

kerrnit_status require_spin(const kerrnit_tables *tables, double a, kerrnit_error *error) {
    if (!isnan(a))
        return KERRNIT_OK;
    const kerrnit_tables_info covered = kerrnit_tables_describe(tables);
    return bad_input(error, "give the spin --a, from %g to %g, or else --tables FILE for one spin",
                     covered.a_min, covered.a_max);
}

void write_table_keys(result *out, const kerrnit_tables *tables) {
    const kerrnit_tables_info info = kerrnit_tables_describe(tables);
    if (!info.invariant) {
        result_force_keys(out, info.force, info.description, info.part);
        return;
    }
    result_key(out, "model", "invariant");
    result_key(out, "model_description", info.description);
}

void write_choice_keys(result *out, const kerrnit_tables *tables, double chi2, double pn_order) {
    if (!kerrnit_tables_describe(tables).invariant)
        return;
    if (!isnan(chi2))
        result_key_number(out, "chi2", chi2);
    result_key_number(out, "pn_order", pn_order == 0 ? DEFAULT_PN_ORDER : pn_order);
}
