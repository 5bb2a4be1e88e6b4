#include "common/formats/invariant_file.h"

#include "common/formats/file_stamp.h"
#include "common/formats/h5_lock.h"
#include "common/geodesic/equatorial.h"

static const h5_format format = {"kerrnit tables", 2};

static const struct {
    const char *name, *description;
} axes[SPLINE_AXES] = {{"knots_u", "the knots in u = ln(p/p_sep(e) - 1)"},
                       {"knots_e", "the knots in e"},
                       {"knots_w", "the knots in w = -cbrt(1 - a)"}};

static const struct {
    const char *name, *description, *values;
} layers[LAYER_COUNT] = {
    {"terms", "[u, e, w, value]: B-spline coefficients of the scaled terms, at 4PN and chi2 = 0",
     "upsilon_r,upsilon_t,upsilon_phi,F1_u,F1_e_over_e,f1_r,F2_u,F2_e_over_e"},
    {"pn_orders", "[u, e, w, value]: what each lower post-Newtonian order adds to the terms",
     "F2_u_2.5,F2_e_over_e_2.5,F2_u_3,F2_e_over_e_3,F2_u_3.5,F2_e_over_e_3.5"},
    {"secondary_spin", "[u, e, w, value]: the factors of chi2 in the terms",
     "f1_r,F2_u,F2_e_over_e,s1_t,s1_phi"}};

static const char *const ripple_axes[SPLINE_AXES] = {"ripple_knots_u", "ripple_knots_e",
                                                     "ripple_knots_w"};

#define NUMBER(name, member)                                                                       \
    { name, offsetof(invariant_header, member) }
static const struct {
    const char *name;
    size_t offset;
} numbers[] = {NUMBER("a_min", grid.a_min),
               NUMBER("a_max", grid.a_max),
               NUMBER("y_min", grid.y_min),
               NUMBER("y_max", grid.y_max),
               NUMBER("e_max", grid.e_max),
               NUMBER("left_out_e", left_out.e),
               NUMBER("left_out_u", left_out.u),
               NUMBER("continued_e", continued.e),
               NUMBER("poor_redshift_e", poor_redshift.e),
               NUMBER("poor_redshift_u", poor_redshift.u),
               NUMBER("poor_redshift_a", poor_redshift_a),
               NUMBER("interpolation_error", interpolation_error)};
enum { NUMBER_COUNT = sizeof numbers / sizeof *numbers, RANK = SPLINE_AXES + 1 };

struct invariant_file {
    h5_file h5;
    hid_t datasets[LAYER_COUNT];
    file_stamp stamp;
};

static void shape_of(const spline_axis along[SPLINE_AXES], size_t values, hsize_t shape[RANK]) {
    for (int axis = 0; axis < SPLINE_AXES; axis++)
        shape[axis] = (hsize_t)along[axis].count;
    shape[SPLINE_AXES] = values;
}

/* ---- Reading ---- */

static kerrnit_status read_axis(const h5_file *h5, const char *name, spline_axis *axis,
                                kerrnit_error *error) {
    hsize_t length;
    TRY(h5_read_shape(h5, name, 1, &length, error));
    if (length > SPLINE_COUNT_LIMIT + SPLINE_ORDER)
        return bad_input(error, "%s is inconsistent: %s has too many knots", h5->path, name);
    TRY(h5_read_array(h5, name, 1, &length, axis->knots, error));
    axis->count = (int)length - SPLINE_ORDER;
    if (!spline_axis_is_sound(axis))
        return bad_input(error, "%s is inconsistent: %s are not a spline's knots", h5->path, name);
    return KERRNIT_OK;
}

static kerrnit_status read_header(const h5_file *h5, invariant_header *header,
                                  kerrnit_error *error) {
    orbit_grid *grid = &header->grid;
    for (size_t i = 0; i < NUMBER_COUNT; i++)
        TRY(h5_read_number(h5, "/", numbers[i].name, (double *)((char *)header + numbers[i].offset),
                           error));
    header->continued.u = INFINITY;
    TRY(h5_read_text(h5, "/", "model_description", header->description, sizeof header->description,
                     error));
    if (!(grid->a_min > -1 && grid->a_max < 1 && grid->y_min > 0 && grid->e_max < 1))
        return bad_input(error, "%s is inconsistent: its domain is not one of bound orbits",
                         h5->path);
    const double starts[] = {u_of_y(grid->y_max), 0, w_of_spin(grid->a_min)};
    const double ends[] = {u_of_y(grid->y_min), grid->e_max, w_of_spin(grid->a_max)};
    int has_ripples;
    TRY(h5_read_integer(h5, "/", "has_ripples", &has_ripples, error));
    for (int axis = 0; axis < SPLINE_AXES; axis++) {
        spline_axis *knots = &header->axes[axis];
        TRY(read_axis(h5, axes[axis].name, knots, error));
        if (!(fabs(spline_start(knots) - starts[axis]) + fabs(spline_end(knots) - ends[axis]) <
              1e-12))
            return bad_input(error, "%s is inconsistent: %s do not span its domain", h5->path,
                             axes[axis].name);
        if (has_ripples)
            TRY(read_axis(h5, ripple_axes[axis], &header->ripple_axes[axis], error));
    }
    grid->n_y = header->axes[ALONG_U].count;
    grid->n_e = header->axes[ALONG_E].count;
    grid->n_a = header->axes[ALONG_SPIN].count;
    if (spline_size(header->axes) + spline_size(header->ripple_axes) > INVARIANT_COEFFICIENT_LIMIT)
        return bad_input(error, "%s is inconsistent: it has too many knots", h5->path);
    return KERRNIT_OK;
}

static kerrnit_status open_layers(invariant_file *self, invariant_header *header,
                                  kerrnit_error *error) {
    self->stamp = file_stamp_of(&self->h5);
    TRY(read_header(&self->h5, header, error));
    for (layer_kind layer = 0; layer < LAYER_COUNT; layer++) {
        char values[256];
        TRY(h5_read_text(&self->h5, layers[layer].name, "values", values, sizeof values, error));
        if (strcmp(values, layers[layer].values) != 0)
            return bad_input(error, "%s is inconsistent: the values of %s must be %s",
                             self->h5.path, layers[layer].name, layers[layer].values);
        hsize_t shape[RANK];
        shape_of(header->axes, layer_values(layer), shape);
        TRY(h5_open_dataset(&self->h5, layers[layer].name, RANK, shape, &self->datasets[layer],
                            error));
    }
    return KERRNIT_OK;
}

kerrnit_status invariant_file_open(const char *path, invariant_header *header,
                                   invariant_file **file, kerrnit_error *error) {
    *file = NULL;
    invariant_file *self = calloc(1, sizeof *self);
    if (!self)
        return out_of_memory(error);
    kerrnit_status status = h5_open(path, &format, &self->h5, error);
    const bool is_ours = status == KERRNIT_OK && self->h5.version == format.version;
    if (is_ours)
        status = open_layers(self, header, error);
    if (is_ours && status == KERRNIT_OK)
        *file = self;
    else
        invariant_file_close(self);
    return status;
}

void invariant_file_close(invariant_file *file) {
    if (file && file->h5.id > 0) {
        for (int layer = 0; layer < LAYER_COUNT; layer++)
            h5_close_dataset(&file->h5, file->datasets[layer]);
        h5_close(&file->h5);
    }
    free(file);
}

kerrnit_status invariant_file_read(const invariant_file *file, layer_kind layer,
                                   const int start[SPLINE_AXES], const int count[SPLINE_AXES],
                                   double *values, kerrnit_error *error) {
    hsize_t first[RANK] = {0}, size[RANK] = {[SPLINE_AXES] = layer_values(layer)};
    for (int axis = 0; axis < SPLINE_AXES; axis++) {
        first[axis] = (hsize_t)start[axis];
        size[axis] = (hsize_t)count[axis];
    }
    const kerrnit_status status =
        h5_read_block(&file->h5, file->datasets[layer], first, size, values, error);
    TRY(file_stamp_check(&file->h5, file->stamp, error));
    return status;
}

kerrnit_status invariant_file_read_ripples(const invariant_file *file,
                                           const invariant_header *header, double *values,
                                           kerrnit_error *error) {
    hsize_t shape[RANK];
    shape_of(header->ripple_axes, RIPPLE_VALUES, shape);
    const kerrnit_status status = h5_read_array(&file->h5, "ripples", RANK, shape, values, error);
    TRY(file_stamp_check(&file->h5, file->stamp, error));
    return status;
}

/* ---- Writing ---- */

double invariant_file_bytes(const invariant_header *header) {
    double bytes = MAIN_VALUES * sizeof(double) + (ORDER_VALUES + SPIN_VALUES) * sizeof(float) + 1;
    for (int axis = 0; axis < SPLINE_AXES; axis++)
        bytes *= CUBE_EDGE * ceil((double)header->axes[axis].count / CUBE_EDGE);
    return bytes + (double)(spline_size(header->ripple_axes) * RIPPLE_VALUES * sizeof(float)) + 5e4;
}

/* The other layers are small corrections to post-adiabatic terms, so single precision serves. */
static void write_layer(h5_file *h5, const invariant_header *header, layer_kind layer,
                        const double *values) {
    HOLD_H5_LOCK;
    hsize_t shape[RANK];
    shape_of(header->axes, layer_values(layer), shape);
    const hid_t dataset =
        h5_create_dataset(h5, layers[layer].name, layers[layer].description,
                          layer == MAIN_LAYER ? H5T_IEEE_F64LE : H5T_IEEE_F32LE, RANK, shape,
                          (hsize_t[RANK]){CUBE_EDGE, CUBE_EDGE, CUBE_EDGE, layer_values(layer)});
    h5_write_text(h5, layers[layer].name, "values", layers[layer].values);
    h5_write_block(h5, dataset, H5T_NATIVE_DOUBLE, (hsize_t[RANK]){0}, shape, values);
    h5_close_dataset(h5, dataset);
}

static void write_knots(h5_file *h5, const char *name, int axis, const spline_axis *knots) {
    h5_write_array(h5, name, axes[axis].description, 1,
                   (hsize_t[]){(hsize_t)knots->count + SPLINE_ORDER}, knots->knots);
}

static void write_ripples(h5_file *h5, const invariant_header *header, const double *values) {
    HOLD_H5_LOCK;
    for (int axis = 0; axis < SPLINE_AXES; axis++)
        write_knots(h5, ripple_axes[axis], axis, &header->ripple_axes[axis]);
    hsize_t shape[RANK];
    shape_of(header->ripple_axes, RIPPLE_VALUES, shape);
    const hid_t dataset = h5_create_dataset(
        h5, "ripples",
        "[u, e, w, value]: what a spline on finer knots adds to the terms, in its box",
        H5T_IEEE_F32LE, RANK, shape, shape);
    h5_write_text(h5, "ripples", "values", "F1_u,F1_e_over_e");
    h5_write_block(h5, dataset, H5T_NATIVE_DOUBLE, (hsize_t[RANK]){0}, shape, values);
    h5_close_dataset(h5, dataset);
}

kerrnit_status invariant_file_write(const char *path, const char *name,
                                    const invariant_header *header,
                                    double *const values[LAYER_COUNT], const double *ripples,
                                    kerrnit_error *error) {
    h5_file h5;
    TRY(h5_create(path, name, &format, H5P_DEFAULT, &h5, error));
    h5_write_text(&h5, "/", "units", "G = c = M = 1; rates are in Mino time, per unit mass ratio");
    h5_write_text(
        &h5, "/", "conventions",
        "equatorial, x = 1, signed spin; (p, e) is the geodesic with the binary's (M + mu) "
        "Omega_phi and radial action; B-splines of degree 7");
    h5_write_text(&h5, "/", "scales",
                  "with x = exp(u): upsilon_t and s1_t, (1+x)^2/(1-e^2)^1.5; F1_u and F2_u, 1/x^2; "
                  "F1_e_over_e and F2_e_over_e, 1/(x (1+x)); the others, 1");
    h5_write_text(&h5, "/", "model", "invariant");
    h5_write_text(&h5, "/", "model_description", header->description);
    for (size_t i = 0; i < NUMBER_COUNT; i++)
        h5_write_number(&h5, "/", numbers[i].name,
                        *(const double *)((const char *)header + numbers[i].offset));
    for (int axis = 0; axis < SPLINE_AXES; axis++)
        write_knots(&h5, axes[axis].name, axis, &header->axes[axis]);
    const bool has_ripples = spline_size(header->ripple_axes) > 0;
    h5_write_integer(&h5, "/", "has_ripples", has_ripples);
    if (has_ripples)
        write_ripples(&h5, header, ripples);
    for (layer_kind layer = 0; layer < LAYER_COUNT; layer++)
        write_layer(&h5, header, layer, values[layer]);
    return h5_finish(&h5, error);
}
