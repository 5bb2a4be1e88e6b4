/* The invariant model's terms, from the redshifts and fluxes of the three shipped force models,
   against programs that share no code with kerrnit. */
#include <gsl/gsl_linalg.h>
#include <stdio.h>

#include "common/formats/model_file.h"
#include "common/io/column_file.h"
#include "common/sources/shipped_data.h"
#include "offline/fluxes/fluxes.h"
#include "offline/invariant/terms.h"
#include "tests/support/check.h"

enum { EXTRA_TERMS = 16, PARITY_POINTS = 96, U_LIMIT = 64, V_LIMIT = 24 };

typedef struct {
    chebyshev_series slice;
    double coefficients[U_LIMIT][V_LIMIT];
} model_redshift;

/* The slope in e at fixed p and e = 0, over that of V, of the term T_i(U) T_j(V). */
static double slope_of_term(const node_grid *grid, double U, int i, int j) {
    const orbit_place at = grid_place(grid, (double[AXES]){[AXIS_Y] = U, [AXIS_E] = -1});
    const kerrnit_domain domain = grid_domain(grid);
    const double height = exp(at.u), angle = acos(U), sign = j % 2 ? -1 : 1;
    const generic_dual p_sep = orbit_separatrix_slopes(orbit_at_place(at));
    const double U_slope = -(1 + height) * p_sep.de / (p_sep.v * height) * 2 /
                           (u_of_y(domain.y_min) - u_of_y(domain.y_max));
    const double V_slope = 2 / (height * log1p(domain.e_max / height));
    return sign * (i * sin(i * angle) / sin(angle) * U_slope / V_slope - j * j * cos(i * angle));
}

/* Adds terms in V that vanish on the nodes, chosen by least squares to cancel that slope. */
static void make_even(model_redshift *self, const node_grid *grid) {
    const int n_e = grid->axes[AXIS_E].nodes;
    const int terms = grid->axes[AXIS_Y].nodes + EXTRA_TERMS;
    double matrix[PARITY_POINTS * U_LIMIT], slopes[PARITY_POINTS] = {0}, work[2][PARITY_POINTS],
                                            added[U_LIMIT];
    for (int point = 0; point < PARITY_POINTS; point++) {
        const double U = chebyshev_node(GAUSS_NODES, point, PARITY_POINTS);
        for (int i = 0; i < terms; i++) {
            matrix[point * terms + i] = slope_of_term(grid, U, i, n_e);
            for (int j = 0; j < n_e; j++)
                slopes[point] -= self->coefficients[i][j] * slope_of_term(grid, U, i, j);
        }
    }
    gsl_matrix_view A = gsl_matrix_view_array(matrix, PARITY_POINTS, (size_t)terms);
    gsl_vector_view tau = gsl_vector_view_array(work[0], (size_t)terms),
                    x = gsl_vector_view_array(added, (size_t)terms);
    gsl_vector_view b = gsl_vector_view_array(slopes, PARITY_POINTS),
                    rest = gsl_vector_view_array(work[1], PARITY_POINTS);
    gsl_linalg_QR_decomp(&A.matrix, &tau.vector);
    gsl_linalg_QR_lssolve(&A.matrix, &tau.vector, &b.vector, &x.vector, &rest.vector);
    for (int i = 0; i < terms; i++)
        self->coefficients[i][n_e] = added[i];
}

static void fit_redshift(double a, model_redshift *self) {
    char path[SHIPPED_PATH_SIZE];
    kerrnit_error error;
    model_data data;
    assert_ok(shipped_data_find(a > 0   ? "gsf-prograde.h5"
                                : a < 0 ? "gsf-retrograde.h5"
                                        : "gsf-schwarzschild.h5",
                                path, &error),
              error);
    assert_ok(model_file_read_data(path, &data, &error), error);
    chebyshev_series series;
    assert_true(chebyshev_create(&series, data.orbit_nodes, 1));
    for (size_t node = 0; node < grid_size(&series.grid); node++) {
        const orbit_record *record = &data.orbits[node];
        orbit_means means;
        assert_true(orbit_means_init(&means, (kerrnit_orbit){a, record->p, record->e, 1}));
        series.coefficients[node] = -means.z.v * means.z.v * record->U1 / (2 * (1 - means.z.v));
    }
    assert_true(chebyshev_interpolate(&series, GAUSS_NODES) &&
                chebyshev_resize(&series, (int[AXES]){[AXIS_Y] = U_LIMIT, [AXIS_E] = V_LIMIT}));
    memcpy(self->coefficients, series.coefficients, sizeof self->coefficients);
    self->slice = (chebyshev_series){series.grid, 1, *self->coefficients};
    make_even(self, &data.orbit_nodes);
    free(series.coefficients);
    free(data.orbits);
    free(data.fluxes);
}

/* The solver's fluxes. The context has the spin's. */
static fitted_fluxes solved_fluxes(const void *context, survey_quantity quantity, orbit_place at) {
    if (quantity == SURVEY_SPIN_FLUXES)
        return *(const fitted_fluxes *)context;
    const double e = fmax(at.e, 1e-4);
    flux_result found;
    kerrnit_error error;
    assert_ok(flux_sum(&(solver_request){{at.a, orbit_at_place(at).p, e, 1}, .tolerance = 1e-8},
                       (flux_options){.holds_radial = true, .holds_totals = true}, &found, &error),
              error);
    return (fitted_fluxes){found.Ldot_inf + found.Ldot_H, found.Edot_radial / (e * e)};
}

static orbit_place orbit_of(double a, double p, double e) {
    return place_of_orbit((kerrnit_orbit){a, p, e, 1});
}

static double cell(const char *name, const char *column, size_t row, size_t rows) {
    char path[SHIPPED_PATH_SIZE];
    snprintf(path, sizeof path, "%s/%s", TEST_DATA, name);
    column_file file;
    kerrnit_error error;
    assert_ok(column_file_read(
                  path, &(table_request){.columns = (wanted_column[]){{.name = column}, {0}}}, rows,
                  &file, &error),
              error);
    assert_int_equal(file.rows, rows);
    const double value = file.values[0][row];
    column_file_free(&file);
    return value;
}

enum { ROWS = 12 };

static void terms_match_the_reference(void **state) {
    (void)state;
#define GIVEN(column) cell("invariant-terms.csv", column, row, ROWS)
    for (size_t row = 0; row < ROWS; row++) {
        const orbit_place at = orbit_of(GIVEN("a"), GIVEN("p"), GIVEN("e"));
        const double bar = fmax(1e-4, 3 * GIVEN("error"));
        model_redshift redshift;
        fit_redshift(at.a, &redshift);

        double delta_L[PN_ORDERS], delta_R[PN_ORDERS];
        pn_flux_correction(DELTA_L, at.a, GIVEN("p"), at.e, delta_L);
        pn_flux_correction(DELTA_R, at.a, GIVEN("p"), at.e, delta_R);
        assert_close(delta_L[PN_ORDERS - 1], GIVEN("delta_L"), 1e-7);
        assert_close(delta_R[PN_ORDERS - 1], GIVEN("delta_R"), 1e-7);

        orbit_means means;
        assert_true(
            orbit_means_init(&means, (kerrnit_orbit){at.a, GIVEN("p"), fmax(at.e, 1e-6), 1}));
        const conservative_shifts shifts = conservative_shifts_of(&means, &redshift.slice);
        assert_close(at.e * at.e * means.J_over_e2.v, GIVEN("J_r"), 1e-8);
        assert_close(shifts.H1, GIVEN("H1"), 1e-7);
        assert_close(shifts.L1, GIVEN("L1"), bar);
        assert_close(shifts.sigma, GIVEN("sigma"), bar);

        invariant_terms terms;
        kerrnit_error error;
        const invariant_inputs inputs = {redshift.slice, solved_fluxes, &(fitted_fluxes){0}, 0.5,
                                         -INFINITY};
        assert_ok(invariant_terms_at(&inputs, at, &terms, &error), error);
        const double *found = terms.of_order[PN_ORDERS - 1];
        assert_close(found[F1_R], GIVEN("f1_r"), bar);
        assert_close(found[F2_P], GIVEN("F2_p"), bar);
        assert_close(found[F2_E_OVER_E], GIVEN("F2_e_over_e"), bar);
    }
#undef GIVEN
}

/* The force models' redshifts are good enough to tell, a little way past where the survey's end. */
static void continuing_to_the_separatrix_follows_the_redshift(void **state) {
    (void)state;
    const double eccentricities[] = {0, 0.02, 0.3};
    model_redshift redshift;
    fit_redshift(0, &redshift);
    for (size_t i = 0; i < COUNT(eccentricities); i++) {
        const orbit_place at = {0, log(0.015), eccentricities[i], 1};
        invariant_inputs inputs = {redshift.slice, solved_fluxes, &(fitted_fluxes){0}, 0.5,
                                   -INFINITY};
        invariant_terms direct, continued;
        kerrnit_error error;
        assert_ok(invariant_terms_at(&inputs, at, &direct, &error), error);
        inputs.u_known = u_of_y(0.985);
        assert_ok(invariant_terms_at(&inputs, at, &continued, &error), error);
        assert_true(continued.of_order[0][F1_R] != direct.of_order[0][F1_R]);
        assert_close(continued.of_order[0][F1_R], direct.of_order[0][F1_R], 0.06);
        assert_close(continued.of_order[0][F2_P], direct.of_order[0][F2_P], 0.15);
    }
}

/* From the program that made invariant-terms.csv, at (a, p, e) = (0.9, 7.1, 0.48). */
static void each_order_matches_the_reference(void **state) {
    (void)state;
    const double expected[][PN_ORDERS] = {[DELTA_L] = {-0.224163, -0.240052, -0.123930, -0.263860},
                                          [DELTA_R] = {-0.303734, -0.205964, -0.106332, -0.226391}};
    for (pn_flux flux = DELTA_L; flux <= DELTA_R; flux++) {
        double delta[PN_ORDERS];
        pn_flux_correction(flux, 0.9, 7.1, 0.48, delta);
        for (int order = 0; order < PN_ORDERS; order++)
            assert_near(delta[order], expected[flux][order], 1e-6);
    }
}

/* These need no redshift. The spin's fluxes are the reference's own. */
static void spin_terms_match_the_reference(void **state) {
    (void)state;
    const node_grid constant = {
        {{0.05, 0.998, 1, IN_U}, {0, 0.8, 1, IN_STRETCHED_E}, fixed_axis(1), fixed_axis(0)}};
#define GIVEN(column) cell("secondary-spin.csv", column, row, ROWS)
    for (size_t row = 0; row < ROWS; row++) {
        const orbit_place at = orbit_of(GIVEN("a"), GIVEN("p"), GIVEN("e"));
        const fitted_fluxes spin = {GIVEN("d_Ldot_inf") + GIVEN("d_Ldot_H"),
                                    GIVEN("d_G") / (at.e * at.e)};
        const invariant_inputs inputs = {
            {constant, 1, (double[]){0.5}}, solved_fluxes, &spin, 0.8, -INFINITY};
        invariant_terms terms;
        kerrnit_error error;
        assert_ok(invariant_terms_at(&inputs, at, &terms, &error), error);
        const double *found = terms.by_chi2, *first = terms.of_order[0], bar = 1e-5;
        const double longer = found[S1_T] / first[UPSILON_T];
        assert_close(found[F1_R], GIVEN("d_upsilon_r"), 1e-9);
        assert_close(found[S1_T], GIVEN("d_upsilon_t"), 1e-9);
        assert_close(found[S1_PHI], GIVEN("d_upsilon_phi"), 1e-9);
        assert_close(found[F2_P], GIVEN("F2_p"), bar);
        assert_close(found[F2_E_OVER_E], GIVEN("F2_e_over_e"), bar);
        assert_close((found[F2_P] - longer * first[F1_P]) / first[UPSILON_T], GIVEN("d_pdot"), bar);
    }
#undef GIVEN
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(terms_match_the_reference),
        cmocka_unit_test(continuing_to_the_separatrix_follows_the_redshift),
        cmocka_unit_test(each_order_matches_the_reference),
        cmocka_unit_test(spin_terms_match_the_reference)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
