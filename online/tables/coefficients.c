/* What follows from the tables at one orbit. */
#include "common/averaging/averaged_terms.h"
#include "common/averaging/rates.h"
#include "online/tables/tables.h"

/* The terms in the file's form, with the rates of p. `series` may be NULL. */
static kerrnit_status look_up(const kerrnit_tables *tables, kerrnit_orbit given,
                              equatorial_orbit *orbit, double terms[PADDED_TERM_COUNT],
                              transformation_series *series, kerrnit_error *error) {
    const kerrnit_domain domain = grid_domain(tables->grid);
    TRY(check_in_domain(&domain, "the table", given.a, given.p, given.e, error));
    equatorial_orbit_init(orbit, given.a, given.p, given.e);
    const double u = equatorial_orbit_u(orbit).v, e = given.e;
    term_binding binding;
    TRY(tables_bind(tables, (term_choice){given.a}, &binding, error));
    term_source *source = binding.source;
    kerrnit_status status = source->methods->terms(source, u, e, terms, error);
    if (status == KERRNIT_OK && series)
        status = source->methods->transformation(source, u, e, series, error);
    term_binding_release(binding);
    TRY(status);
    const dual p_sep = equatorial_separatrix(given.a, e);
    terms[F1_P] = rate_of_p(terms[F1_U], terms[F1_E_OVER_E], u, e, p_sep);
    terms[F2_P] = rate_of_p(terms[F2_U], terms[F2_E_OVER_E], u, e, p_sep);
    return KERRNIT_OK;
}

kerrnit_status kerrnit_tables_coefficients(const kerrnit_tables *tables, double p, double e,
                                           double q_r, kerrnit_coefficients *coefficients,
                                           kerrnit_error *error) {
    if (!isfinite(q_r))
        return bad_input(error, "q_r = %g is not a finite angle", q_r);
    equatorial_orbit orbit;
    double terms[PADDED_TERM_COUNT];
    transformation_series series;
    TRY(look_up(tables, (kerrnit_orbit){tables->info.a, p, e, 1}, &orbit, terms, &series, error));
    *coefficients = coefficients_of(&orbit, terms, transformation_at(&series, q_r, 1));
    return KERRNIT_OK;
}

/* rho = delta W - (dW/d ln Omega_phi)(delta ln Omega_phi + 1), for W = (Omega_r / Omega_phi)^2.
   The 1 comes from holding (M + mu) Omega_phi fixed. */
kerrnit_status kerrnit_tables_periapsis(const kerrnit_tables *tables, double r, double *rho,
                                        kerrnit_error *error) {
    if (tables->info.part == KERRNIT_DISSIPATIVE)
        return bad_input(error, "rho needs the conservative force, and this table is dissipative");
    equatorial_orbit orbit;
    double terms[PADDED_TERM_COUNT];
    TRY(look_up(tables, (kerrnit_orbit){tables->info.a, r, 0, 1}, &orbit, terms, NULL, error));
    const double a = tables->info.a, spin_term = a / (r * sqrt(r));
    const double ratio = terms[UPSILON_R] / terms[UPSILON_PHI];
    const double phi_shift = terms[S1_PHI] / terms[UPSILON_PHI];
    const double delta_W = 2 * ratio * ratio * (terms[F1_R] / terms[UPSILON_R] - phi_shift);
    const double delta_ln_omega = phi_shift - terms[S1_T] / terms[UPSILON_T] - terms[TIME_SHIFT];
    const double slope = -4 * (1 / r - 2 * spin_term + a * a / (r * r)) * (1 + spin_term);
    *rho = delta_W - slope * (delta_ln_omega + 1);
    return KERRNIT_OK;
}
