/* The public calls that serve tables with an axis in the spin. */
#include "common/geodesic/equatorial.h"
#include "online/tables/tables.h"

kerrnit_status kerrnit_tables_open_shipped(kerrnit_tables **tables, kerrnit_error *error) {
    return tables_open_shipped(tables, error);
}

kerrnit_tables_coverage kerrnit_tables_cover(const kerrnit_tables *tables) {
    const bool has_corner = tables->left_out.e > 0;
    return (kerrnit_tables_coverage){
        .invariant = tables->invariant,
        .a_min = tables->grid.a_min,
        .a_max = tables->grid.a_max,
        .corner_e = has_corner ? tables->left_out.e : tables->grid.e_max,
        .corner_y = has_corner ? y_of_u(tables->left_out.u) : tables->grid.y_max};
}

bool kerrnit_tables_continued(const kerrnit_tables *tables, kerrnit_orbit orbit) {
    const double p_sep = equatorial_separatrix(orbit.a, orbit.e).v;
    const double u = log(orbit.p / p_sep - 1);
    orbit_corner corners[2];
    tables_continued_at(tables, orbit.a, corners);
    return corner_margin(corners[0], u, orbit.e) < 0 || corner_margin(corners[1], u, orbit.e) < 0;
}

static kerrnit_status resolve(const kerrnit_tables *tables, kerrnit_term_choice given,
                              term_choice *choice, kerrnit_error *error) {
    *choice = (term_choice){isnan(given.a) ? tables->info.a : given.a, given.chi2, given.pn_order};
    if (isnan(choice->a))
        return bad_input(error, "give the spin a, from %g to %g", tables->grid.a_min,
                         tables->grid.a_max);
    return KERRNIT_OK;
}

kerrnit_status kerrnit_tables_coefficients_for(const kerrnit_tables *tables,
                                               kerrnit_term_choice choice, double p, double e,
                                               double q_r, kerrnit_coefficients *coefficients,
                                               kerrnit_error *error) {
    term_choice resolved;
    TRY(resolve(tables, choice, &resolved, error));
    return tables_coefficients(tables, resolved, p, e, q_r, coefficients, error);
}

kerrnit_status kerrnit_tables_periapsis_for(const kerrnit_tables *tables,
                                            kerrnit_term_choice choice, double r, double *rho,
                                            kerrnit_error *error) {
    term_choice resolved;
    TRY(resolve(tables, choice, &resolved, error));
    return tables_periapsis(tables, resolved, r, rho, error);
}
