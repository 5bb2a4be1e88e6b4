#include "common/formats/model_file.h"

#include "common/formats/grid_attributes.h"

static const h5_format format = {"kerrnit model", 1};

enum {
    ORBIT_VALUES = offsetof(orbit_record, samples) / sizeof(double),
    SAMPLE_VALUES = RECORD_POINTS * 4
};
enum { FLUX_VALUES = sizeof(flux_record) / sizeof(double) };

static hsize_t length_of(const node_grid *grid, int axis) {
    return (hsize_t)grid->axes[axis].nodes;
}

/* ---- Reading ---- */

/* The grid whose numbers of nodes in y and e are two lengths of a dataset. */
static kerrnit_status read_grid(const h5_file *file, const hsize_t lengths[2], node_grid *grid,
                                kerrnit_error *error) {
    static const axis_limits limits[AXES] = {[AXIS_Y] = {0.01, 0.9999, 1e-4, 2, MODEL_DEGREE_LIMIT},
                                             [AXIS_E] = {0, 0.99, 1e-4, 2, MODEL_DEGREE_LIMIT},
                                             EQUATORIAL_LIMITS,
                                             ONE_SPIN_LIMITS};
    *grid = blank_grid(IN_U, IN_STRETCHED_E);
    TRY(grid_read(file, limits, 0, grid, error));
    grid->axes[AXIS_Y].nodes = (int)lengths[0];
    grid->axes[AXIS_E].nodes = (int)lengths[1];
    return KERRNIT_OK;
}

/* In `shape`, 0 stands for any length up to MODEL_DEGREE_LIMIT, and is replaced by the one found.
 */
static kerrnit_status read_dataset(const h5_file *file, const char *name, int rank, hsize_t *shape,
                                   double **values, kerrnit_error *error) {
    hsize_t found[H5_RANK_LIMIT];
    size_t count = 1;
    TRY(h5_read_shape(file, name, rank, found, error));
    for (int axis = 0; axis < rank; axis++) {
        if (shape[axis] == 0 && (found[axis] < 2 || found[axis] > MODEL_DEGREE_LIMIT))
            return bad_input(error,
                             "%s is inconsistent: axis %d of %s must have a length from 2 to %d",
                             file->path, axis, name, MODEL_DEGREE_LIMIT);
        shape[axis] = shape[axis] ? shape[axis] : found[axis];
        count *= shape[axis];
    }
    *values = malloc(count * sizeof **values);
    return *values ? h5_read_array(file, name, rank, shape, *values, error) : out_of_memory(error);
}

kerrnit_status model_file_read_fit(const char *path, model_fit *fit, kerrnit_error *error) {
    *fit = (model_fit){0};
    CLOSED_ON_RETURN h5_file file;
    TRY(h5_open(path, &format, &file, error));
    hsize_t force[5] = {1, MODEL_SERIES}, hybrid[4] = {1, HYBRID_SERIES};
    TRY(read_dataset(&file, "force_fit", 5, force, &fit->force.coefficients, error));
    TRY(read_dataset(&file, "hybrid_fit", 4, hybrid, &fit->hybrid.coefficients, error));
    if (force[2] > MODEL_HARMONIC_LIMIT)
        return bad_input(error, "%s is inconsistent: it has over %d harmonics", file.path,
                         MODEL_HARMONIC_LIMIT);
    fit->harmonics = (int)force[2];
    fit->force.count = MODEL_SERIES * force[2];
    fit->hybrid.count = HYBRID_SERIES;
    TRY(read_grid(&file, force + 3, &fit->force.grid, error));
    return read_grid(&file, hybrid + 2, &fit->hybrid.grid, error);
}

static kerrnit_status read_data(const h5_file *file, model_data *data, double **orbits,
                                double **samples, kerrnit_error *error) {
    hsize_t shape[5] = {1, 0, 0, ORBIT_VALUES}, flux_shape[4] = {1, 0, 0, FLUX_VALUES};
    TRY(h5_read_text(file, "/", "data_made_by", data->made_by, sizeof data->made_by, error));
    TRY(read_dataset(file, "orbits", 4, shape, orbits, error));
    TRY(read_dataset(file, "orbit_samples", 5, (hsize_t[]){1, shape[1], shape[2], RECORD_POINTS, 4},
                     samples, error));
    double *fluxes = NULL;
    const kerrnit_status status = read_dataset(file, "fluxes", 4, flux_shape, &fluxes, error);
    data->fluxes = (flux_record *)fluxes;
    TRY(status);
    TRY(read_grid(file, shape + 1, &data->orbit_nodes, error));
    TRY(read_grid(file, flux_shape + 1, &data->flux_nodes, error));
    data->orbits = calloc(grid_size(&data->orbit_nodes), sizeof *data->orbits);
    for (size_t i = 0; data->orbits && i < grid_size(&data->orbit_nodes); i++) {
        memcpy(&data->orbits[i], *orbits + i * ORBIT_VALUES, ORBIT_VALUES * sizeof(double));
        memcpy(data->orbits[i].samples, *samples + i * SAMPLE_VALUES, sizeof data->orbits->samples);
    }
    return data->orbits ? KERRNIT_OK : out_of_memory(error);
}

kerrnit_status model_file_read_data(const char *path, model_data *data, kerrnit_error *error) {
    *data = (model_data){0};
    CLOSED_ON_RETURN h5_file file;
    TRY(h5_open(path, &format, &file, error));
    double *orbits = NULL, *samples = NULL;
    const kerrnit_status status = read_data(&file, data, &orbits, &samples, error);
    free(orbits);
    free(samples);
    return status;
}

/* ---- Writing ---- */

static void write_fit(h5_file *file, const model_fit *fit) {
    h5_write_array(
        file, "force_fit",
        "[spin, series, k, i, j]: a series is its scale times the sum of e^k T_i(u') T_j(v') "
        "cos(k chi). u' maps u = ln(p/p_sep - 1) from y_max..y_min to -1..1, and "
        "v' maps ln(e + exp(u)) from e = 0..e_max to -1..1",
        5,
        (hsize_t[]){1, MODEL_SERIES, (hsize_t)fit->harmonics, length_of(&fit->force.grid, AXIS_Y),
                    length_of(&fit->force.grid, AXIS_E)},
        fit->force.coefficients);
    h5_write_text(file, "force_fit", "values",
                  "a_r conservative,a_phi conservative,a_r dissipative,a_phi dissipative");
    h5_write_text(file, "force_fit", "scales", MODEL_SCALES);
    h5_write_array(
        file, "hybrid_fit",
        "[spin, dissipative series, i, j]: the sum of T_i(u') T_j(v') is added to the k = 0 term",
        4,
        (hsize_t[]){1, HYBRID_SERIES, length_of(&fit->hybrid.grid, AXIS_Y),
                    length_of(&fit->hybrid.grid, AXIS_E)},
        fit->hybrid.coefficients);
}

static void write_data(h5_file *file, const model_data *data, double *buffer) {
    const size_t count = grid_size(&data->orbit_nodes);
    const hsize_t n_y = length_of(&data->orbit_nodes, AXIS_Y),
                  n_e = length_of(&data->orbit_nodes, AXIS_E);
    for (size_t i = 0; i < count; i++)
        memcpy(buffer + i * ORBIT_VALUES, &data->orbits[i], ORBIT_VALUES * sizeof(double));
    h5_write_array(
        file, "orbits",
        "[spin, u node, v node, value]: the orbits of orbit_samples. error is relative to each "
        "component's largest size, and points is how many values of q_r were computed",
        4, (hsize_t[]){1, n_y, n_e, ORBIT_VALUES}, buffer);
    h5_write_text(file, "orbits", "values", "p,e,error,l_max,points,U1,U1_error");
    for (size_t i = 0; i < count; i++)
        memcpy(buffer + i * SAMPLE_VALUES, data->orbits[i].samples, sizeof data->orbits->samples);
    h5_write_array(
        file, "orbit_samples",
        "[spin, u node, v node, i, value]: the covariant self-acceleration and the regularised "
        "h_ab u^a u^b at q_r = 2 pi i / 128, from the Fourier series of the computed points",
        5, (hsize_t[]){1, n_y, n_e, RECORD_POINTS, 4}, buffer);
    h5_write_text(file, "orbit_samples", "values", "a_t,a_r,a_phi,h_uu");
    h5_write_array(
        file, "fluxes",
        "[spin, u node, v node, value]: Teukolsky fluxes, positive when carried away. Edot_radial "
        "is the total of Edot - Omega_phi Ldot, and error is relative",
        4,
        (hsize_t[]){1, length_of(&data->flux_nodes, AXIS_Y), length_of(&data->flux_nodes, AXIS_E),
                    FLUX_VALUES},
        (const double *)data->fluxes);
    h5_write_text(file, "fluxes", "values",
                  "p,e,Edot_inf,Edot_H,Ldot_inf,Ldot_H,Edot_radial,error");
}

kerrnit_status model_file_write(const char *path, const char *name, const model_data *data,
                                const model_fit *fit, const char *settings, kerrnit_error *error) {
    double *buffer = calloc(grid_size(&data->orbit_nodes) * SAMPLE_VALUES, sizeof *buffer);
    h5_file file;
    const kerrnit_status status =
        buffer ? h5_create(path, name, &format, H5P_DEFAULT, &file, error) : out_of_memory(error);
    if (status == KERRNIT_OK) {
        h5_write_text(&file, "/", "units",
                      "G = c = M = 1; forces per unit mass ratio, fluxes per its square");
        h5_write_text(&file, "/", "gauge",
                      "outgoing radiation gauge, mean of the two sides (no-string), completed "
                      "so that time is asymptotically flat");
        h5_write_text(
            &file, "/", "conventions",
            "Boyer-Lindquist coordinates, signature -+++; equatorial, L > 0, signed spin; "
            "Du_a/dtau = eps a_a; r = p/(1 + e cos chi); q_r is the Mino phase, 0 at periapsis; "
            "y = sqrt(p_sep(e)/p)");
        h5_write_text(&file, "/", "data_made_by", data->made_by);
        h5_write_text(&file, "/", "settings", settings);
        grid_write(&file, &fit->force.grid, 0);
        write_fit(&file, fit);
        write_data(&file, data, buffer);
    }
    free(buffer);
    return status == KERRNIT_OK ? h5_finish(&file, error) : status;
}
