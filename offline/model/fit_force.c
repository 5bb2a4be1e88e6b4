/* Each row of nodes in e is fitted by least squares to all of its samples at once, and the rows are
   then joined by a Chebyshev series in u.

   Dividing an orbit's harmonics by e^k, or its odd parts by dr/dtau, would magnify its error. So
   each sample counts by that error, and each coefficient is drawn towards 0 by the size that it is
   expected to have. What the data cannot fix then stays small, and does not swing between nodes. */
#include <gsl/gsl_linalg.h>

#include "offline/model/fit.h"

enum { HALF = RECORD_POINTS / 2 };

/* Since cos(k chi) comes with e^k, the higher ones matter only over a short range of v. */
static int terms_in_v(const model_fit *fit, int k) {
    const int most = k < 8 ? fit->force_size.n_e : k < 16 ? 4 : 3;
    return most < fit->force_size.n_e ? most : fit->force_size.n_e;
}

/* Of the factor of (e / e_max)^k T_degree(v), in a series whose size is p^2. The singularity at
   e = 1 sets how fast the terms in v fall. */
static double expected_size(const model_data *data, int row, int k, int degree) {
    const double p = data->orbits[(size_t)row * (size_t)data->orbit_nodes.n_e].p;
    const double height = exp(model_u(data->domain, chebyshev_node(row, data->orbit_nodes.n_y)));
    const double singular_v = 2 * log1p(1 / height) / log1p(data->domain.e_max / height) - 1;
    return 3 * p * p * pow(0.8, k) * exp(-degree * acosh(singular_v));
}

typedef struct {
    gsl_matrix *matrix;
    gsl_vector *right, *solution, *scratch, *residual;
} least_squares;

static bool is_even(int series) {
    return series == R_CONSERVATIVE || series == PHI_DISSIPATIVE;
}

static int component_of(int series) {
    return series == R_CONSERVATIVE || series == R_DISSIPATIVE ? 1 : 2;
}

static double part_of(const orbit_record *record, int series, int point) {
    const int component = component_of(series);
    const double mirrored = record->samples[(RECORD_POINTS - point) % RECORD_POINTS][component];
    return (record->samples[point][component] + (is_even(series) ? mirrored : -mirrored)) / 2;
}

/* A record's error bounds its worst point, and a typical point errs by less. */
static double error_of(const orbit_record *record, int series) {
    double largest = 0;
    for (int point = 0; point < RECORD_POINTS; point++)
        largest = fmax(largest, fabs(record->samples[point][component_of(series)]));
    return largest * (record->error / 10 + 1e-9);
}

/* Writes an orbit's HALF + 1 equations, for the coefficients over their expected sizes. Each is
   weighted by the length of the orbit, in q_r and in chi, that it stands for. */
static void add_orbit(const model_data *data, const model_fit *fit, int series, int row, int column,
                      least_squares *system) {
    const orbit_record *record = &data->orbits[row * data->orbit_nodes.n_e + column];
    equatorial_orbit orbit;
    equatorial_orbit_init(&orbit, fit->domain.a, record->p, record->e);
    const double v_angle = acos(chebyshev_node(column, data->orbit_nodes.n_e));
    const double error = error_of(record, series);

    for (int point = 0; point <= HALF; point++) {
        equatorial_points at = {.cos_q = lanes_of(cos(M_PI * point / HALF)),
                                .sin_q = lanes_of(sin(M_PI * point / HALF))};
        equatorial_points_locate(&orbit, &at);
        dual_lanes scales[MODEL_SERIES];
        model_scales(&orbit, &at, scales);
        const double chi = atan2(at.sin_chi.v[0], at.cos_chi.v[0]);
        const double speed = at.chi_rate.v[0] / orbit.upsilon_r.v, share = point % HALF ? 1 : 0.5;
        const double weight = sqrt(share * (1 + speed) / (2 * HALF)) / error;
        const size_t equation = (size_t)column * (HALF + 1) + (size_t)point;
        double *factors = gsl_matrix_ptr(system->matrix, equation, 0);
        for (int k = 0; k < fit->harmonics; k++) {
            const double wave =
                weight * scales[series].v[0] * pow(record->e / fit->domain.e_max, k) * cos(k * chi);
            for (int degree = 0; degree < terms_in_v(fit, k); degree++)
                *factors++ = wave * cos(degree * v_angle) * expected_size(data, row, k, degree);
        }
        gsl_vector_set(system->right, equation, weight * part_of(record, series, point));
    }
}

static void fit_row(const model_data *data, model_fit *fit, int series, int row,
                    least_squares *system) {
    const size_t stride = (size_t)fit->force_size.n_e, unknowns = system->solution->size;
    gsl_matrix_set_zero(system->matrix);
    gsl_vector_set_zero(system->right);
    for (int column = 0; column < data->orbit_nodes.n_e; column++)
        add_orbit(data, fit, series, row, column, system);
    for (size_t i = 0; i < unknowns; i++)
        gsl_matrix_set(system->matrix, system->right->size - unknowns + i, i, 1);
    gsl_linalg_QR_decomp(system->matrix, system->scratch);
    gsl_linalg_QR_lssolve(system->matrix, system->scratch, system->right, system->solution,
                          system->residual);
    const double *value = system->solution->data;
    for (int k = 0; k < fit->harmonics; k++) {
        double *series_in_u = fit->force + (size_t)(series * fit->harmonics + k) *
                                               (size_t)fit->force_size.n_y * stride;
        for (int degree = 0; degree < terms_in_v(fit, k); degree++)
            add_chebyshev_share(row, data->orbit_nodes.n_y,
                                *value++ * expected_size(data, row, k, degree) /
                                    pow(fit->domain.e_max, k),
                                fit->force_size.n_y, series_in_u + degree, stride);
    }
}

kerrnit_status fit_force(const model_data *data, model_fit *fit, kerrnit_error *error) {
    size_t unknowns = 0;
    for (int k = 0; k < fit->harmonics; k++)
        unknowns += (size_t)terms_in_v(fit, k);
    const size_t equations = (size_t)data->orbit_nodes.n_e * (HALF + 1) + unknowns;
    fit->force = calloc((size_t)(MODEL_SERIES * fit->harmonics) *
                            (size_t)(fit->force_size.n_y * fit->force_size.n_e),
                        sizeof(double));
    double *memory = malloc((equations + 2) * (unknowns + 2) * sizeof *memory);
    if (!fit->force || !memory) {
        free(memory);
        return out_of_memory(error);
    }
    double *vectors = memory + equations * unknowns;
    gsl_matrix_view matrix = gsl_matrix_view_array(memory, equations, unknowns);
    gsl_vector_view right = gsl_vector_view_array(vectors, equations);
    gsl_vector_view residual = gsl_vector_view_array(vectors + equations, equations);
    gsl_vector_view solution = gsl_vector_view_array(vectors + 2 * equations, unknowns);
    gsl_vector_view scratch = gsl_vector_view_array(vectors + 2 * equations + unknowns, unknowns);
    least_squares system = {&matrix.matrix, &right.vector, &solution.vector, &scratch.vector,
                            &residual.vector};
    for (int series = 0; series < MODEL_SERIES; series++)
        for (int row = 0; row < data->orbit_nodes.n_y; row++)
            fit_row(data, fit, series, row, &system);
    free(memory);
    return KERRNIT_OK;
}
