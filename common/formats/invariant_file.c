#include "common/formats/invariant_file.h"

#include <stdio.h>

#include "common/formats/grid_attributes.h"
#include "common/formats/table_datasets.h"

/* The datasets' axes. They have one node in x, and no axis for it. */
static const struct {
    int axis;
    const char *knots[2], *description; /* of the main grid, and of the ripples */
} axes[] = {{AXIS_Y, {"knots_u", "ripple_knots_u"}, "the knots in u = ln(p/p_sep(e) - 1)"},
            {AXIS_E, {"knots_e", "ripple_knots_e"}, "the knots in e"},
            {AXIS_A, {"knots_w", "ripple_knots_w"}, "the knots in w = -cbrt(1 - a)"}};
enum { STORED_AXES = sizeof axes / sizeof *axes, RANK = STORED_AXES + 1 };

static const struct {
    const char *name, *description;
} datasets[LAYER_COUNT] = {
    {"terms", "[u, e, w, value]: B-spline coefficients of the scaled terms, at 4PN and chi2 = 0"},
    {"pn_orders", "[u, e, w, value]: what each lower post-Newtonian order adds to the terms"},
    {"secondary_spin", "[u, e, w, value]: the factors of chi2 in the terms"},
    {"ripples", "[u, e, w, value]: what a spline on finer knots adds to the terms, in its box"}};

/* The attributes of each box's corner. It is open on a side that has none, and is absent if its e
   is 0. */
static const struct {
    box_meaning meaning;
    const char *a, *u, *e;
} corners[TABLE_BOX_LIMIT] = {
    {BOX_LEFT_OUT, NULL, "left_out_u", "left_out_e"},
    {BOX_CONTINUED, NULL, NULL, "continued_e"},
    {BOX_POOR_REDSHIFT, "poor_redshift_a", "poor_redshift_u", "poor_redshift_e"},
    {BOX_LAST_ORBITS, NULL, "continued_u", NULL}};

typedef struct {
    char texts[MAIN_VALUES][32];
    value_name names[MAIN_VALUES];
} name_room;

static value_list values_of(layer_kind layer, name_room *room) {
    static const char *const orders[LOWER_ORDERS] = {"_2.5", "_3", "_3.5"};
    for (size_t i = 0; i < layers[layer].values; i++) {
        snprintf(room->texts[i], sizeof *room->texts, "%s%s",
                 spline_terms[layer_slot(layer, i)].name,
                 layer == ORDER_LAYER ? orders[i / ORDER_TERMS] : "");
        room->names[i] = (value_name){room->texts[i], false};
    }
    return (value_list){room->names, (int)layers[layer].values, 0};
}

static void shape_of(const invariant_header *header, layer_kind layer, hsize_t shape[RANK]) {
    for (int i = 0; i < STORED_AXES; i++)
        shape[i] = (hsize_t)layer_grid(header, layer)->grid.axes[axes[i].axis].nodes;
    shape[STORED_AXES] = layers[layer].values;
}

/* ---- Reading ---- */

static kerrnit_status read_knots(const h5_file *h5, bool of_ripples, spline_grid *spline,
                                 kerrnit_error *error) {
    for (int i = 0; i < STORED_AXES; i++) {
        const char *name = axes[i].knots[of_ripples];
        const int axis = axes[i].axis;
        hsize_t length;
        TRY(h5_read_shape(h5, name, 1, &length, error));
        if (length > SPLINE_COUNT_LIMIT + SPLINE_ORDER)
            return bad_input(error, "%s is inconsistent: %s has too many knots", h5->path, name);
        TRY(h5_read_array(h5, name, 1, &length, spline->knots[axis], error));
        spline->grid.axes[axis].nodes = (int)length - SPLINE_ORDER;
        if (!spline_axis_is_sound(spline, axis))
            return bad_input(error, "%s is inconsistent: %s are not a spline's knots", h5->path,
                             name);
        const axis_span found = spline_span(spline, axis);
        const axis_span wanted = of_ripples ? found : axis_span_of(spline->grid.axes[axis]);
        if (!(fabs(found.from - wanted.from) + fabs(found.to - wanted.to) < 1e-12))
            return bad_input(error, "%s is inconsistent: %s do not span its domain", h5->path,
                             name);
    }
    return KERRNIT_OK;
}

static kerrnit_status read_boxes(const h5_file *h5, box_list *list, kerrnit_error *error) {
    for (int i = 0; i < TABLE_BOX_LIMIT; i++) {
        orbit_box box = corner_box(corners[i].meaning, -INFINITY, INFINITY, -INFINITY);
        if (corners[i].a)
            TRY(h5_read_number(h5, "/", corners[i].a, &box.least.a, error));
        if (corners[i].e)
            TRY(h5_read_number(h5, "/", corners[i].e, &box.least.e, error));
        if (box.meaning == BOX_LAST_ORBITS && !h5_has_attribute(h5, "/", corners[i].u))
            box.largest.u = u_of_y(USUAL_REDSHIFT_Y);
        else if (corners[i].u)
            TRY(h5_read_number(h5, "/", corners[i].u, &box.largest.u, error));
        if (box.least.e != 0)
            list->boxes[list->count++] = box;
    }
    return KERRNIT_OK;
}

static kerrnit_status open_layer(table_file *file, const invariant_header *header, layer_kind layer,
                                 kerrnit_error *error) {
    name_room room;
    hsize_t shape[RANK];
    shape_of(header, layer, shape);
    return table_dataset_open(file, (int)layer, datasets[layer].name, values_of(layer, &room), RANK,
                              shape, error);
}

kerrnit_status invariant_file_read_header(table_file *file, invariant_header *header,
                                          kerrnit_error *error) {
    const h5_file *h5 = &file->h5;
    int has_ripples;
    header->main.grid = header->ripples.grid = blank_grid(IN_U, IN_ITSELF);
    TRY(grid_read(h5, spline_limits, 0, &header->main.grid, error));
    TRY(read_boxes(h5, &header->boxes, error));
    TRY(h5_read_number(h5, "/", "interpolation_error", &header->interpolation_error, error));
    TRY(h5_read_text(h5, "/", "model_description", header->description, sizeof header->description,
                     error));
    TRY(h5_read_integer(h5, "/", "has_ripples", &has_ripples, error));
    TRY(read_knots(h5, false, &header->main, error));
    if (has_ripples)
        TRY(read_knots(h5, true, &header->ripples, error));
    TRY(blame_file(h5, invariant_header_prepare(header, error), error));
    return open_layer(file, header, MAIN_LAYER, error);
}

kerrnit_status invariant_file_read(table_file *file, const invariant_header *header,
                                   layer_kind layer, const int start[AXES], const int count[AXES],
                                   double *values, kerrnit_error *error) {
    if (file->datasets[layer] <= 0)
        TRY(open_layer(file, header, layer, error));
    hsize_t first[RANK] = {0}, size[RANK];
    for (int i = 0; i < STORED_AXES; i++) {
        first[i] = (hsize_t)start[axes[i].axis];
        size[i] = (hsize_t)count[axes[i].axis];
    }
    return table_dataset_read(file, (int)layer, RANK, first, size, values, error);
}

/* ---- Writing ---- */

double invariant_file_bytes(const invariant_header *header) {
    double bytes = MAIN_VALUES * sizeof(double) + (ORDER_VALUES + SPIN_VALUES) * sizeof(float) + 1;
    for (int i = 0; i < STORED_AXES; i++)
        bytes *= CUBE_EDGE * ceil((double)header->main.grid.axes[axes[i].axis].nodes / CUBE_EDGE);
    return bytes + (double)(layer_size(header, RIPPLE_LAYER) * sizeof(float)) + 5e4;
}

static void write_boxes(h5_file *h5, const box_list *list) {
    for (int i = 0; i < TABLE_BOX_LIMIT; i++) {
        const orbit_box *found = boxes_find(list, corners[i].meaning);
        const orbit_box box = found ? *found : (orbit_box){0};
        if (corners[i].a)
            h5_write_number(h5, "/", corners[i].a, box.least.a);
        if (corners[i].e)
            h5_write_number(h5, "/", corners[i].e, box.least.e);
        if (corners[i].u)
            h5_write_number(h5, "/", corners[i].u, box.largest.u);
    }
}

/* The other layers are small corrections to the main one, so single precision serves. */
static void write_layer(h5_file *h5, const invariant_header *header, layer_kind layer,
                        const double *values) {
    HOLD_H5_LOCK;
    const bool is_ripples = layer == RIPPLE_LAYER;
    hsize_t shape[RANK], cube[RANK] = {CUBE_EDGE, CUBE_EDGE, CUBE_EDGE, layers[layer].values};
    shape_of(header, layer, shape);
    for (int i = 0; i < STORED_AXES && (layer == MAIN_LAYER || is_ripples); i++)
        h5_write_array(h5, axes[i].knots[is_ripples], axes[i].description, 1,
                       (hsize_t[]){shape[i] + SPLINE_ORDER},
                       layer_grid(header, layer)->knots[axes[i].axis]);
    const hid_t dataset = h5_create_dataset(h5, datasets[layer].name, datasets[layer].description,
                                            layer == MAIN_LAYER ? H5T_IEEE_F64LE : H5T_IEEE_F32LE,
                                            RANK, shape, is_ripples ? shape : cube);
    name_room room;
    value_list_write(h5, datasets[layer].name, values_of(layer, &room));
    h5_write_block(h5, dataset, H5T_NATIVE_DOUBLE, (hsize_t[RANK]){0}, shape, values);
    h5_close_dataset(h5, dataset);
}

kerrnit_status invariant_file_write(const char *path, const char *name,
                                    const invariant_header *header,
                                    double *const values[LAYER_COUNT], kerrnit_error *error) {
    h5_file h5;
    TRY(h5_create(path, name, &(h5_format){TABLES_FORMAT_NAME, SPLINES_VERSION}, H5P_DEFAULT, &h5,
                  error));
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
    grid_write(&h5, &header->main.grid, 0);
    write_boxes(&h5, &header->boxes);
    h5_write_number(&h5, "/", "interpolation_error", header->interpolation_error);
    h5_write_integer(&h5, "/", "has_ripples", layer_size(header, RIPPLE_LAYER) > 0);
    for (layer_kind layer = 0; layer < LAYER_COUNT && layer_size(header, layer) > 0; layer++)
        write_layer(&h5, header, layer, values[layer]);
    return h5_finish(&h5, error);
}
