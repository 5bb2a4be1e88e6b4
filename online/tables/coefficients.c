/* What follows from the tables at one orbit. */
#include "common/averaging/averaged_terms.h"
#include "common/averaging/rates.h"
#include "online/tables/tables.h"

/* The terms in the file's form, with the rates of p. `series` may be NULL. */
static kerrnit_status look_up(const kerrnit_tables *tables, term_choice choice, double p, double e,
                              equatorial_orbit *orbit, double terms[PADDED_TERM_COUNT],
                              transformation_series *series, kerrnit_error *error) {
    TRY(tables_check_orbit(tables, choice.a, p, e, error));
    equatorial_orbit_init(orbit, choice.a, p, e);
    const double u = equatorial_orbit_u(orbit).v;
    term_binding binding;
    TRY(tables_bind(tables, choice, &binding, error));
    term_source *source = binding.source;
    kerrnit_status status = source->methods->terms(source, u, e, terms, error);
    if (status == KERRNIT_OK && series)
        status = source->methods->transformation(source, u, e, series, error);
    term_binding_release(binding);
    TRY(status);
    const dual p_sep = equatorial_separatrix(choice.a, e);
    terms[F1_P] = rate_of_p(terms[F1_U], terms[F1_E_OVER_E], u, e, p_sep);
    terms[F2_P] = rate_of_p(terms[F2_U], terms[F2_E_OVER_E], u, e, p_sep);
    return KERRNIT_OK;
}

kerrnit_status tables_coefficients(const kerrnit_tables *tables, term_choice choice, double p,
                                   double e, double q_r, kerrnit_coefficients *coefficients,
                                   kerrnit_error *error) {
    if (!isfinite(q_r))
        return bad_input(error, "q_r = %g is not a finite angle", q_r);
    equatorial_orbit orbit;
    double terms[PADDED_TERM_COUNT];
    transformation_series series;
    TRY(look_up(tables, choice, p, e, &orbit, terms, &series, error));
    *coefficients = coefficients_of(&orbit, terms, transformation_at(&series, q_r, 1));
    return KERRNIT_OK;
}

/* rho = delta W - (dW/d ln Omega_phi)(delta ln Omega_phi + 1), for W = (Omega_r / Omega_phi)^2.
   The 1 comes from holding (M + mu) Omega_phi fixed. */
kerrnit_status tables_periapsis(const kerrnit_tables *tables, term_choice choice, double r,
                                double *rho, kerrnit_error *error) {
    if (tables->info.part == KERRNIT_DISSIPATIVE)
        return bad_input(error, "rho needs the conservative force, and this table is dissipative");
    equatorial_orbit orbit;
    double terms[PADDED_TERM_COUNT];
    TRY(look_up(tables, choice, r, 0, &orbit, terms, NULL, error));
    const double a = choice.a, spin_term = a / (r * sqrt(r));
    const double ratio = terms[UPSILON_R] / terms[UPSILON_PHI];
    const double phi_shift = terms[S1_PHI] / terms[UPSILON_PHI];
    const double delta_W = 2 * ratio * ratio * (terms[F1_R] / terms[UPSILON_R] - phi_shift);
    const double delta_ln_omega = phi_shift - terms[S1_T] / terms[UPSILON_T] - terms[TIME_SHIFT];
    const double slope = -4 * (1 / r - 2 * spin_term + a * a / (r * r)) * (1 + spin_term);
    *rho = delta_W - slope * (delta_ln_omega + 1);
    return KERRNIT_OK;
}

static kerrnit_status check_one_spin(const kerrnit_tables *tables, kerrnit_error *error) {
    return tables_have_spin_axis(tables)
               ? bad_input(error, "these tables cover a range of spins, and this call takes none")
               : KERRNIT_OK;
}

kerrnit_status kerrnit_tables_coefficients(const kerrnit_tables *tables, double p, double e,
                                           double q_r, kerrnit_coefficients *coefficients,
                                           kerrnit_error *error) {
    TRY(check_one_spin(tables, error));
    return tables_coefficients(tables, (term_choice){.a = tables->info.a}, p, e, q_r, coefficients,
                               error);
}

kerrnit_status kerrnit_tables_periapsis(const kerrnit_tables *tables, double r, double *rho,
                                        kerrnit_error *error) {
    TRY(check_one_spin(tables, error));
    return tables_periapsis(tables, (term_choice){.a = tables->info.a}, r, rho, error);
}
