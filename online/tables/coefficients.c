/* What follows from the tables at one orbit. */
#include "common/averaging/averaged_terms.h"
#include "common/averaging/rates.h"
#include "online/tables/tables.h"

/* Turns a user's orbit into the one that the tables hold, and returns the factor of its phi. */
static double to_stored_orbit(const kerrnit_tables *tables, kerrnit_orbit *orbit) {
    orbit->a = isnan(orbit->a) ? tables->info.a : orbit->a;
    return orbit_mirror(orbit);
}

static kerrnit_status find_domain(const kerrnit_tables *tables, kerrnit_orbit orbit,
                                  kerrnit_domain *domain, kerrnit_error *error) {
    TRY(tables_check_fixed(tables, orbit, error));
    *domain = boxes_narrow(&tables->boxes, tables_domain(tables),
                           (orbit_place){.a = orbit.a, .e = orbit.e, .x = orbit.x});
    return KERRNIT_OK;
}

kerrnit_status kerrnit_tables_p_range(const kerrnit_tables *tables, kerrnit_orbit orbit,
                                      double *least, double *largest, kerrnit_error *error) {
    to_stored_orbit(tables, &orbit);
    kerrnit_domain domain;
    TRY(find_domain(tables, orbit, &domain, error));
    const p_range range = domain_range(&domain, orbit);
    *least = range.low;
    *largest = orbit.p = range.high;
    return domain_check(&domain, "the table", orbit, error);
}

static orbit_place stored_place(const kerrnit_tables *tables, kerrnit_orbit orbit) {
    to_stored_orbit(tables, &orbit);
    return place_of_orbit(orbit);
}

double kerrnit_tables_margin(const kerrnit_tables *tables, kerrnit_orbit orbit) {
    orbit_place at = stored_place(tables, orbit);
    at.u = fmax(at.u, u_of_y(tables->info.y_max));
    return fmin(fmin(u_of_y(tables->info.y_min) - at.u, tables->info.e_max - at.e),
                boxes_margin(&tables->boxes, BOX_LEFT_OUT, at));
}

static bool is_in_box(const kerrnit_tables *tables, unsigned meanings, kerrnit_orbit orbit) {
    return boxes_find(&tables->boxes, meanings) &&
           box_entered(&tables->boxes, meanings, stored_place(tables, orbit), 0);
}

bool kerrnit_tables_continued(const kerrnit_tables *tables, kerrnit_orbit orbit) {
    return is_in_box(tables, BOX_UNCERTAIN, orbit);
}

const char *kerrnit_tables_caution(const kerrnit_tables *tables, kerrnit_orbit orbit) {
    if (is_in_box(tables, BOX_UNCERTAIN, orbit))
        return "the post-adiabatic terms have no data, and are only continued";
    if (is_in_box(tables, BOX_LAST_ORBITS, orbit))
        return "f1_r, F2 and rho are only continued towards the separatrix, and may be off by tens "
               "of percent; a force's tables give them there";
    return NULL;
}

/* The terms with the rates of p, at an orbit that the tables hold. `series` may be NULL. */
static kerrnit_status look_up(const kerrnit_tables *tables, kerrnit_orbit orbit,
                              kerrnit_term_choice choice, double terms[PADDED_TERM_COUNT],
                              transformation_series *series, kerrnit_error *error) {
    kerrnit_domain domain;
    TRY(find_domain(tables, orbit, &domain, error));
    TRY(domain_check(&domain, "the table", orbit, error));
    const orbit_place at = place_of_orbit(orbit);
    term_source *source;
    TRY(term_source_open(tables, orbit, choice, &source, error));
    kerrnit_status status = source_terms(source, at, terms, error);
    if (status == KERRNIT_OK && series)
        status = source_transformation(source, at, series, error);
    free(source);
    TRY(status);
    terms_to_rates_of_p(orbit_separatrix_slopes(orbit), exp(at.u), at.e, terms);
    return KERRNIT_OK;
}

kerrnit_status kerrnit_tables_coefficients(const kerrnit_tables *tables, kerrnit_orbit orbit,
                                           kerrnit_term_choice choice, double q_r,
                                           kerrnit_coefficients *coefficients,
                                           kerrnit_error *error) {
    if (!isfinite(q_r))
        return bad_input(error, "q_r = %g is not a finite angle", q_r);
    const double sense = to_stored_orbit(tables, &orbit);
    double terms[PADDED_TERM_COUNT];
    transformation_series series;
    TRY(look_up(tables, orbit, choice, terms, &series, error));
    equatorial_orbit geodesic;
    equatorial_orbit_of(orbit, &geodesic);
    *coefficients = coefficients_of(&geodesic, terms, transformation_at(&series, q_r, 1));
    coefficients->upsilon_phi *= sense;
    coefficients->s1_phi *= sense;
    coefficients->dL_dt *= sense;
    return KERRNIT_OK;
}

/* rho = delta W - (dW/d ln Omega_phi)(delta ln Omega_phi + 1), for W = (Omega_r / Omega_phi)^2.
   The 1 comes from holding (M + mu) Omega_phi fixed. */
kerrnit_status kerrnit_tables_periapsis(const kerrnit_tables *tables, kerrnit_orbit orbit,
                                        kerrnit_term_choice choice, double *rho,
                                        kerrnit_error *error) {
    if (orbit.e != 0)
        return bad_input(error, "e = %.15g, but rho is for circular orbits", orbit.e);
    if (tables->info.part == KERRNIT_DISSIPATIVE)
        return bad_input(error, "rho needs the conservative force, and this table is dissipative");
    to_stored_orbit(tables, &orbit);
    double terms[PADDED_TERM_COUNT];
    TRY(look_up(tables, orbit, choice, terms, NULL, error));
    const double a = orbit.a, r = orbit.p, spin_term = a / (r * sqrt(r));
    const double ratio = terms[UPSILON_R] / terms[UPSILON_PHI];
    const double phi_shift = terms[S1_PHI] / terms[UPSILON_PHI];
    const double delta_W = 2 * ratio * ratio * (terms[F1_R] / terms[UPSILON_R] - phi_shift);
    const double delta_ln_omega = phi_shift - terms[S1_T] / terms[UPSILON_T] - terms[TIME_SHIFT];
    const double slope = -4 * (1 / r - 2 * spin_term + a * a / (r * r)) * (1 + spin_term);
    *rho = delta_W - slope * (delta_ln_omega + 1);
    return KERRNIT_OK;
}
