#include "common/formats/model_file.h"

#include "common/formats/h5.h"

static const h5_format format = {"kerrnit model", 1};

enum {
    ORBIT_VALUES = offsetof(orbit_record, samples) / sizeof(double),
    SAMPLE_VALUES = RECORD_POINTS * 4
};
enum { FLUX_VALUES = sizeof(flux_record) / sizeof(double) };

static size_t count_of(model_size size) {
    return (size_t)size.n_y * (size_t)size.n_e;
}

/* ---- Reading ---- */

static kerrnit_status read_domain(const h5_file *file, model_domain *domain, kerrnit_error *error) {
    TRY(h5_read_number(file, "/", "a", &domain->a, error));
    TRY(h5_read_number(file, "/", "y_min", &domain->y_min, error));
    TRY(h5_read_number(file, "/", "y_max", &domain->y_max, error));
    TRY(h5_read_number(file, "/", "e_max", &domain->e_max, error));
    double spin;
    TRY(h5_read_array(file, "spin", 1, (hsize_t[]){1}, &spin, error));
    if (spin == domain->a && fabs(spin) < 1 && domain->y_min > 0 && domain->y_min < domain->y_max &&
        domain->y_max < 1 && domain->e_max > 0 && domain->e_max < 1)
        return KERRNIT_OK;
    return bad_input(error, "%s is inconsistent: its a, y_min, y_max and e_max are no domain",
                     file->path);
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

static kerrnit_status read_fit(const h5_file *file, model_fit *fit, kerrnit_error *error) {
    hsize_t force[5] = {1, MODEL_SERIES}, hybrid[4] = {1, HYBRID_SERIES};
    TRY(read_domain(file, &fit->domain, error));
    TRY(read_dataset(file, "force_fit", 5, force, &fit->force, error));
    TRY(read_dataset(file, "hybrid_fit", 4, hybrid, &fit->hybrid, error));
    if (force[2] > MODEL_HARMONIC_LIMIT)
        return bad_input(error, "%s is inconsistent: it has over %d harmonics", file->path,
                         MODEL_HARMONIC_LIMIT);
    fit->harmonics = (int)force[2];
    fit->force_size = (model_size){(int)force[3], (int)force[4]};
    fit->hybrid_size = (model_size){(int)hybrid[2], (int)hybrid[3]};
    return KERRNIT_OK;
}

kerrnit_status model_file_read_fit(const char *path, model_fit *fit, kerrnit_error *error) {
    *fit = (model_fit){0};
    h5_file file;
    TRY(h5_open(path, &format, &file, error));
    const kerrnit_status status = read_fit(&file, fit, error);
    h5_close(&file);
    return status;
}

static kerrnit_status read_data(const h5_file *file, model_data *data, double **orbits,
                                double **samples, kerrnit_error *error) {
    hsize_t shape[5] = {1, 0, 0, ORBIT_VALUES}, flux_shape[4] = {1, 0, 0, FLUX_VALUES};
    TRY(read_domain(file, &data->domain, error));
    TRY(h5_read_text(file, "/", "data_made_by", data->made_by, sizeof data->made_by, error));
    TRY(read_dataset(file, "orbits", 4, shape, orbits, error));
    TRY(read_dataset(file, "orbit_samples", 5, (hsize_t[]){1, shape[1], shape[2], RECORD_POINTS, 4},
                     samples, error));
    double *fluxes = NULL;
    const kerrnit_status status = read_dataset(file, "fluxes", 4, flux_shape, &fluxes, error);
    data->fluxes = (flux_record *)fluxes;
    TRY(status);
    data->orbit_nodes = (model_size){(int)shape[1], (int)shape[2]};
    data->flux_nodes = (model_size){(int)flux_shape[1], (int)flux_shape[2]};
    data->orbits = calloc(count_of(data->orbit_nodes), sizeof *data->orbits);
    for (size_t i = 0; data->orbits && i < count_of(data->orbit_nodes); i++) {
        memcpy(&data->orbits[i], *orbits + i * ORBIT_VALUES, ORBIT_VALUES * sizeof(double));
        memcpy(data->orbits[i].samples, *samples + i * SAMPLE_VALUES, sizeof data->orbits->samples);
    }
    return data->orbits ? KERRNIT_OK : out_of_memory(error);
}

kerrnit_status model_file_read_data(const char *path, model_data *data, kerrnit_error *error) {
    *data = (model_data){0};
    h5_file file;
    TRY(h5_open(path, &format, &file, error));
    double *orbits = NULL, *samples = NULL;
    const kerrnit_status status = read_data(&file, data, &orbits, &samples, error);
    free(orbits);
    free(samples);
    h5_close(&file);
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
        (hsize_t[]){1, MODEL_SERIES, (hsize_t)fit->harmonics, (hsize_t)fit->force_size.n_y,
                    (hsize_t)fit->force_size.n_e},
        fit->force);
    h5_write_text(file, "force_fit", "values",
                  "a_r conservative,a_phi conservative,a_r dissipative,a_phi dissipative");
    h5_write_text(file, "force_fit", "scales", MODEL_SCALES);
    h5_write_array(
        file, "hybrid_fit",
        "[spin, dissipative series, i, j]: the sum of T_i(u') T_j(v') is added to the k = 0 term",
        4,
        (hsize_t[]){1, HYBRID_SERIES, (hsize_t)fit->hybrid_size.n_y, (hsize_t)fit->hybrid_size.n_e},
        fit->hybrid);
}

static void write_data(h5_file *file, const model_data *data, double *buffer) {
    const size_t count = count_of(data->orbit_nodes);
    const hsize_t n_y = (hsize_t)data->orbit_nodes.n_y, n_e = (hsize_t)data->orbit_nodes.n_e;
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
        (hsize_t[]){1, (hsize_t)data->flux_nodes.n_y, (hsize_t)data->flux_nodes.n_e, FLUX_VALUES},
        (const double *)data->fluxes);
    h5_write_text(file, "fluxes", "values",
                  "p,e,Edot_inf,Edot_H,Ldot_inf,Ldot_H,Edot_radial,error");
}

kerrnit_status model_file_write(const char *path, const char *name, const model_data *data,
                                const model_fit *fit, const char *settings, kerrnit_error *error) {
    double *buffer = calloc(count_of(data->orbit_nodes) * SAMPLE_VALUES, sizeof *buffer);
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
        h5_write_number(&file, "/", "a", fit->domain.a);
        h5_write_number(&file, "/", "y_min", fit->domain.y_min);
        h5_write_number(&file, "/", "y_max", fit->domain.y_max);
        h5_write_number(&file, "/", "e_max", fit->domain.e_max);
        h5_write_array(&file, "spin", "a, for the first axis", 1, (hsize_t[]){1}, &fit->domain.a);
        write_fit(&file, fit);
        write_data(&file, data, buffer);
    }
    free(buffer);
    return status == KERRNIT_OK ? h5_finish(&file, error) : status;
}
