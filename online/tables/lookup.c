/* Interpolates a table, and gives what follows from it at one orbit. */
#include "online/tables/tables.h"

enum { ROW_VALUES = COLUMN_STENCIL * NODE_SIZE, ROW_VECTORS = ROW_VALUES / LANES };

/* The tiles of the terms are 8 by 32 nodes, or the whole sheet where that is smaller, so a
   stencil's corners touch all of its tiles. */
static bool corners_are_loaded(const loaded_sheet *terms, const stencil *down,
                               const stencil *across) {
    const int left = across->first / 32, right = (across->first + across->width - 1) / 32;
    atomic_bool *top = terms->loaded + (ptrdiff_t)(down->first / 8) * terms->tiles_across;
    atomic_bool *bottom =
        terms->loaded + (ptrdiff_t)((down->first + down->width - 1) / 8) * terms->tiles_across;
    return top[left] && top[right] && bottom[left] && bottom[right];
}

HOT_KERNEL kerrnit_status tables_terms(const kerrnit_tables *tables, double u, double e,
                                       double terms[NODE_SIZE], kerrnit_error *error) {
    const loaded_sheet *source = &tables->sheets[TERMS_SHEET];
    const sheet *layout = &source->layout;
    const stencil down = even_stencil(layout->rows, ROW_STENCIL, sheet_row_at(layout, u));
    const stencil across =
        even_stencil(layout->columns, COLUMN_STENCIL, sheet_column_at(layout, e));
    if (!corners_are_loaded(source, &down, &across))
        TRY(tables_load(tables, TERMS_SHEET, &down, &across, error));

    /* A stencil's row is contiguous, so the sum down the rows comes first. */
    const double *row =
        source->nodes + (size_t)down.first * source->row_size + (size_t)across.first * NODE_SIZE;
    union {
        lanes vectors[ROW_VECTORS];
        double values[COLUMN_STENCIL][NODE_SIZE];
    } sum = {0};
#pragma GCC unroll 8
    for (int i = 0; i < ROW_STENCIL; i++, row += source->row_size)
#pragma GCC unroll 18
        for (size_t k = 0; k < ROW_VECTORS; k++)
            sum.vectors[k] += down.weight[i] * lanes_load(row + k * LANES);
            /* Wider loads would straddle the vectors just stored, and wait for them. */
#pragma omp simd simdlen(4)
    for (int term = 0; term < NODE_SIZE; term++)
        terms[term] =
            (across.weight[0] * sum.values[0][term] + across.weight[1] * sum.values[1][term]) +
            (across.weight[2] * sum.values[2][term] + across.weight[3] * sum.values[3][term]) +
            (across.weight[4] * sum.values[4][term] + across.weight[5] * sum.values[5][term]);
    return KERRNIT_OK;
}

HOT_KERNEL kerrnit_status tables_transformation(const kerrnit_tables *tables, double u, double e,
                                                transformation_series *series,
                                                kerrnit_error *error) {
    const loaded_sheet *source = &tables->sheets[TRANSFORMATION_SHEET];
    const sheet *layout = &source->layout;
    const stencil down = even_stencil(layout->rows, STENCIL_LIMIT, sheet_row_at(layout, u));
    const stencil across =
        stencil_on_nodes(tables->transformation_xi, layout->columns, STENCIL_LIMIT, xi_of_e(e));
    TRY(tables_load(tables, TRANSFORMATION_SHEET, &down, &across, error));
    const double *corner = source->nodes + (size_t)down.first * source->row_size +
                           (size_t)across.first * source->node_size;

    /* The node at the largest y and e has the most harmonics. */
    const transformation_harmonic *richest =
        (const transformation_harmonic *)(corner + (size_t)(down.width - 1) * source->row_size +
                                          (size_t)(across.width - 1) * source->node_size);
    series->count = tables->header.harmonics;
    while (series->count > 1 && richest[series->count - 1].delta_t_sin == 0)
        series->count--;

    for (size_t k = 0; k < (size_t)series->count * HARMONIC_VALUES; k += LANES) {
        lanes sum = {0};
        for (int i = 0; i < down.width; i++) {
            const double *node = corner + (size_t)i * source->row_size + k;
            lanes row = {0};
            for (int j = 0; j < across.width; j++, node += source->node_size)
                row += across.weight[j] * lanes_load(node);
            sum += down.weight[i] * row;
        }
        lanes_store((double *)series->harmonics + k, sum);
    }
    return KERRNIT_OK;
}

/* The terms in the file's form, with the rates of p. */
static kerrnit_status look_up(const kerrnit_tables *tables, double p, double e,
                              equatorial_orbit *orbit, double terms[NODE_SIZE],
                              kerrnit_error *error) {
    const double a = tables->header.a;
    TRY(check_in_domain(&tables->domain, "the table", a, p, e, error));
    equatorial_orbit_init(orbit, a, p, e);
    orbit->u = equatorial_orbit_u(orbit);
    const double u = orbit->u.v;
    TRY(tables_terms(tables, u, e, terms, error));
    const dual p_sep = equatorial_separatrix(a, e);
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
    double terms[NODE_SIZE];
    TRY(look_up(tables, p, e, &orbit, terms, error));
    transformation_series series;
    TRY(tables_transformation(tables, orbit.u.v, e, &series, error));
    *coefficients = coefficients_of(&orbit, terms, transformation_at(&series, q_r, 1));
    return KERRNIT_OK;
}

/* rho = delta W - (dW/d ln Omega_phi)(delta ln Omega_phi + 1), for W = (Omega_r / Omega_phi)^2.
   The 1 comes from holding (M + mu) Omega_phi fixed. */
kerrnit_status kerrnit_tables_periapsis(const kerrnit_tables *tables, double r, double *rho,
                                        kerrnit_error *error) {
    if (tables->header.part == KERRNIT_DISSIPATIVE)
        return bad_input(error, "rho needs the conservative force, and this table is dissipative");
    equatorial_orbit orbit;
    double terms[NODE_SIZE];
    TRY(look_up(tables, r, 0, &orbit, terms, error));
    const double a = tables->header.a, spin_term = a / (r * sqrt(r));
    const double ratio = terms[UPSILON_R] / terms[UPSILON_PHI];
    const double phi_shift = terms[S1_PHI] / terms[UPSILON_PHI];
    const double delta_W = 2 * ratio * ratio * (terms[F1_R] / terms[UPSILON_R] - phi_shift);
    const double delta_ln_omega = phi_shift - terms[S1_T] / terms[UPSILON_T] - terms[TIME_SHIFT];
    const double slope = -4 * (1 / r - 2 * spin_term + a * a / (r * r)) * (1 + spin_term);
    *rho = delta_W - slope * (delta_ln_omega + 1);
    return KERRNIT_OK;
}
