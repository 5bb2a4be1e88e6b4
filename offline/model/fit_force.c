/* Each row of nodes in e is fitted by least squares to all of its samples at once, and the rows are
   then joined by a Chebyshev series in u.

   Dividing an orbit's harmonics by e^kappa, or its odd parts by dr/dtau, would magnify its error.
   So each sample counts by that error, and each coefficient is drawn towards 0 by the size that it
   is expected to have. What the data cannot fix then stays small, and does not swing between nodes.
 */
#include <gsl/gsl_linalg.h>

#include "offline/model/fit.h"

enum { HALF = RECORD_POINTS / 2 };

/* Since cos(kappa chi) comes with e^kappa, the higher ones matter only over a short range of v. */
static int terms_in_v(const model_fit *fit, int kappa) {
    const int most = fit->force.grid.axes[AXIS_E].nodes, wanted = kappa < 8    ? most
                                                                  : kappa < 16 ? 4
                                                                               : 3;
    return wanted < most ? wanted : most;
}

static int columns_of(const model_data *data) {
    return data->orbit_nodes.axes[AXIS_E].nodes;
}

static double e_max_of(const model_data *data) {
    return data->orbit_nodes.axes[AXIS_E].largest;
}

/* Of each factor of (e / e_max)^kappa T_degree(v), in a series whose size is p^2. The singularity
   at e = 1 sets how fast the terms in v fall. */
static void find_expected_sizes(const model_data *data, const model_fit *fit, int row,
                                double *sizes) {
    const size_t first = (size_t)row * (size_t)columns_of(data);
    orbit_place singular = chebyshev_place(&data->orbit_nodes, GAUSS_NODES, first);
    singular.e = 1;
    const double p = data->orbits[first].p;
    const double fall = acosh(grid_coordinate(&data->orbit_nodes, AXIS_E, singular));
    for (int kappa = 0; kappa < fit->harmonics; kappa++)
        for (int degree = 0; degree < terms_in_v(fit, kappa); degree++)
            *sizes++ = 3 * p * p * pow(0.8, kappa) * exp(-degree * fall);
}

typedef struct {
    gsl_matrix *matrix;
    gsl_vector *right, *solution, *scratch, *residual;
    double expected[MODEL_HARMONIC_LIMIT * MODEL_DEGREE_LIMIT];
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
    const orbit_record *record = &data->orbits[row * columns_of(data) + column];
    equatorial_orbit orbit = {0};
    equatorial_orbit_of(
        (kerrnit_orbit){data->orbit_nodes.axes[AXIS_A].least, record->p, record->e, 1}, &orbit);
    double T[MODEL_DEGREE_LIMIT];
    chebyshev_values(chebyshev_node(GAUSS_NODES, column, columns_of(data)), columns_of(data), T);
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
        const double *expected = system->expected;
        for (int kappa = 0; kappa < fit->harmonics; kappa++) {
            const double wave = weight * scales[series].v[0] *
                                pow(record->e / e_max_of(data), kappa) * cos(kappa * chi);
            for (int degree = 0; degree < terms_in_v(fit, kappa); degree++)
                *factors++ = wave * T[degree] * *expected++;
        }
        gsl_vector_set(system->right, equation, weight * part_of(record, series, point));
    }
}

static void fit_row(const model_data *data, model_fit *fit, int series, int row,
                    least_squares *system) {
    const size_t unknowns = system->solution->size;
    find_expected_sizes(data, fit, row, system->expected);
    gsl_matrix_set_zero(system->matrix);
    gsl_vector_set_zero(system->right);
    for (int column = 0; column < columns_of(data); column++)
        add_orbit(data, fit, series, row, column, system);
    for (size_t i = 0; i < unknowns; i++)
        gsl_matrix_set(system->matrix, system->right->size - unknowns + i, i, 1);
    gsl_linalg_QR_decomp(system->matrix, system->scratch);
    gsl_linalg_QR_lssolve(system->matrix, system->scratch, system->right, system->solution,
                          system->residual);
    const double *value = system->solution->data, *expected = system->expected;
    for (int kappa = 0; kappa < fit->harmonics; kappa++) {
        double *in_v =
            chebyshev_terms(&fit->force, (size_t)series * (size_t)fit->harmonics + (size_t)kappa) +
            (size_t)row * grid_size_from(&fit->force.grid, AXIS_E);
        for (int degree = 0; degree < terms_in_v(fit, kappa); degree++)
            in_v[degree] = *value++ * *expected++ / pow(e_max_of(data), kappa);
    }
}

kerrnit_status fit_force(const model_data *data, const int terms[AXES], model_fit *fit,
                         kerrnit_error *error) {
    if (!chebyshev_create(&fit->force, data->orbit_nodes, MODEL_SERIES * (size_t)fit->harmonics) ||
        !chebyshev_resize(&fit->force, (int[AXES]){[AXIS_E] = terms[AXIS_E]}))
        return out_of_memory(error);
    size_t unknowns = 0;
    for (int kappa = 0; kappa < fit->harmonics; kappa++)
        unknowns += (size_t)terms_in_v(fit, kappa);
    const size_t equations = (size_t)columns_of(data) * (HALF + 1) + unknowns;
    double *memory = malloc((equations + 2) * (unknowns + 2) * sizeof *memory);
    if (!memory)
        return out_of_memory(error);
    double *vectors = memory + equations * unknowns;
    gsl_matrix_view matrix = gsl_matrix_view_array(memory, equations, unknowns);
    gsl_vector_view right = gsl_vector_view_array(vectors, equations);
    gsl_vector_view residual = gsl_vector_view_array(vectors + equations, equations);
    gsl_vector_view solution = gsl_vector_view_array(vectors + 2 * equations, unknowns);
    gsl_vector_view scratch = gsl_vector_view_array(vectors + 2 * equations + unknowns, unknowns);
    least_squares system = {&matrix.matrix,  &right.vector,    &solution.vector,
                            &scratch.vector, &residual.vector, {0}};
    for (int series = 0; series < MODEL_SERIES; series++)
        for (int row = 0; row < data->orbit_nodes.axes[AXIS_Y].nodes; row++)
            fit_row(data, fit, series, row, &system);
    free(memory);
    const bool joined = chebyshev_transform(&fit->force, GAUSS_NODES, AXIS_Y) &&
                        chebyshev_resize(&fit->force, terms);
    return joined ? KERRNIT_OK : out_of_memory(error);
}
