/* Each row of nodes in e is fitted by least squares to all of its samples at once, and the rows are
   then joined by a Chebyshev series in u. Dividing each orbit's harmonics by e^k, or its odd parts
   by dr/dtau, would magnify their errors; least squares gives those orbits little say instead. */
#include <gsl/gsl_linalg.h>

#include "offline/model/fit.h"

enum { HALF = RECORD_POINTS / 2 };

/* The even series hold cos(k chi), which vanishes like e^k. */
static int terms_in_e(const model_fit *fit, int k) {
    const int terms = fit->force_size.n_e - (k + 1) / 2;
    return terms > 2 ? terms : 2;
}

typedef struct {
    gsl_matrix *matrix;
    gsl_vector *right, *solution, *scratch, *residual;
} least_squares;

static bool is_even(int series) {
    return series == R_CONSERVATIVE || series == PHI_DISSIPATIVE;
}

static double part_of(const orbit_record *record, int series, int point) {
    const int component = series == R_CONSERVATIVE || series == R_DISSIPATIVE ? 1 : 2;
    const double mirrored = record->samples[(RECORD_POINTS - point) % RECORD_POINTS][component];
    return (record->samples[point][component] + (is_even(series) ? mirrored : -mirrored)) / 2;
}

/* Writes an orbit's HALF + 1 equations. Each is weighted by the length of the orbit in q_r and in
   chi that it stands for, and is relative to the scale's size. */
static void add_orbit(const model_fit *fit, const orbit_record *record, int series, size_t first,
                      least_squares *system) {
    equatorial_orbit orbit;
    equatorial_orbit_init(&orbit, fit->domain.a, record->p, record->e);
    const double e_angle = acos(2 * record->e / fit->domain.e_max - 1);
    for (int point = 0; point <= HALF; point++) {
        equatorial_points at = {.cos_q = lanes_of(cos(M_PI * point / HALF)),
                                .sin_q = lanes_of(sin(M_PI * point / HALF))};
        equatorial_points_locate(&orbit, &at);
        dual_lanes scales[MODEL_SERIES];
        model_scales(&orbit, &at, scales);
        const double chi = atan2(at.sin_chi.v[0], at.cos_chi.v[0]), scale = scales[series].v[0];
        const double speed = at.chi_rate.v[0] / orbit.upsilon_r.v, share = point % HALF ? 1 : 0.5;
        /* An odd scale holds dr/dtau, whose zeros must not be divided out. */
        const double typical =
            is_even(series)
                ? scale
                : scales[series == R_DISSIPATIVE ? R_CONSERVATIVE : PHI_DISSIPATIVE].v[0] *
                      record->e;
        const double weight = sqrt(share * (1 + speed)) / fabs(typical);
        double *row = gsl_matrix_ptr(system->matrix, first + (size_t)point, 0);
        for (int k = 0; k < fit->harmonics; k++)
            for (int degree = 0; degree < terms_in_e(fit, k); degree++)
                *row++ = weight * scale * pow(record->e / fit->domain.e_max, k) * cos(k * chi) *
                         cos(degree * e_angle);
        gsl_vector_set(system->right, first + (size_t)point,
                       weight * part_of(record, series, point));
    }
}

static void fit_row(const model_data *data, model_fit *fit, int series, int row,
                    least_squares *system) {
    const size_t n_e = (size_t)data->orbit_nodes.n_e, stride = (size_t)fit->force_size.n_e;
    for (size_t column = 0; column < n_e; column++)
        add_orbit(fit, &data->orbits[(size_t)row * n_e + column], series, column * (HALF + 1),
                  system);
    gsl_linalg_QR_decomp(system->matrix, system->scratch);
    gsl_linalg_QR_lssolve(system->matrix, system->scratch, system->right, system->solution,
                          system->residual);
    const double *value = system->solution->data;
    for (int k = 0; k < fit->harmonics; k++) {
        double *series_in_u = fit->force + (size_t)(series * fit->harmonics + k) *
                                               (size_t)fit->force_size.n_y * stride;
        for (int degree = 0; degree < terms_in_e(fit, k); degree++)
            add_chebyshev_share(row, data->orbit_nodes.n_y, *value++ / pow(fit->domain.e_max, k),
                                fit->force_size.n_y, series_in_u + degree, stride);
    }
}

kerrnit_status fit_force(const model_data *data, model_fit *fit, kerrnit_error *error) {
    const size_t equations = (size_t)data->orbit_nodes.n_e * (HALF + 1);
    size_t unknowns = 0;
    for (int k = 0; k < fit->harmonics; k++)
        unknowns += (size_t)terms_in_e(fit, k);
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
