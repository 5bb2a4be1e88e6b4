#include "common/formats/tile_file.h"

#include "common/formats/grid_attributes.h"
#include "common/formats/table_datasets.h"

#define REQUIRED(index, name) [index] = {name, false},
#define OPTIONAL(index, name) [index] = {name, true},
#define FACTOR(name) {#name, false},
static const value_name term_names[] = {EQUATORIAL_TERMS(REQUIRED, OPTIONAL)};
static const value_name harmonic_names[] = {HARMONIC_FACTORS(FACTOR)};
_Static_assert((int)EQUATORIAL_TERM_COUNT <= NAMED_VALUE_LIMIT,
               "a reader must have room for every term");

static const struct {
    const char *name, *axes[2], *description;
    int rank;
    value_list values;
} sheets[SHEET_COUNT] = {
    {"terms",
     {"y", "e"},
     "[spin, y, e, value]: the terms of the averaged equations",
     4,
     {term_names, EQUATORIAL_TERM_COUNT, .first_release_count = TIME_SHIFT + 1}},
    {"transformation",
     {"transformation_y", "transformation_e"},
     "[spin, transformation_y, transformation_e, k - 1, value]: amplitudes of cos(k q_r) and "
     "sin(k q_r) in Y, e X and Z = -(delta_t, delta_phi)",
     5,
     {harmonic_names, HARMONIC_VALUES, .first_release_count = HARMONIC_VALUES}}};

static void shape_of(const sheet *self, int rows, int columns, hsize_t shape[5]) {
    const bool terms = self->kind == TERMS_SHEET;
    shape[0] = 1;
    shape[1] = (hsize_t)rows;
    shape[2] = (hsize_t)columns;
    shape[3] = (hsize_t)(terms ? self->values : self->values / HARMONIC_VALUES);
    shape[4] = HARMONIC_VALUES;
}

/* The caller frees them. NULL without memory. */
static double *nodes_of(const sheet *self, int axis) {
    const int count = axis == AXIS_Y ? self->rows : self->columns;
    double *nodes = malloc((size_t)count * sizeof *nodes);
    for (int i = 0; nodes && i < count; i++)
        nodes[i] =
            place_value(sheet_place(self, axis == AXIS_Y ? i : 0, axis == AXIS_Y ? 0 : i), axis);
    return nodes;
}

/* ---- Reading ---- */

static kerrnit_status read_grid(const h5_file *h5, table_header *header, kerrnit_error *error) {
    node_grid *grid = &header->grid;
    *grid = blank_grid(IN_U, IN_ITSELF);
    TRY(grid_read(h5, tile_limits, WITH_NODES, grid, error));
    TRY(blame_file(h5, table_grid_check(grid, error), error));
    hsize_t shape[5];
    TRY(h5_read_shape(h5, sheets[TRANSFORMATION_SHEET].name, 5, shape, error));
    if (shape[1] < GRID_MINIMUM || shape[1] > (hsize_t)grid->axes[AXIS_Y].nodes ||
        shape[2] < GRID_MINIMUM || shape[2] > TRANSFORMATION_COLUMN_LIMIT || shape[3] < 1 ||
        shape[3] > HARMONIC_LIMIT)
        return bad_input(error, "%s is inconsistent: its transformation does not fit", h5->path);
    header->transformation_rows = (int)shape[1];
    header->transformation_columns = (int)shape[2];
    header->harmonics = (int)shape[3];
    return KERRNIT_OK;
}

static kerrnit_status read_force(const h5_file *h5, table_header *header, kerrnit_error *error) {
    char part[32];
    int is_self_force, has_second_order;
    TRY(h5_read_text(h5, "/", "force", header->force, sizeof header->force, error));
    TRY(h5_read_text(h5, "/", "force_description", header->description, sizeof header->description,
                     error));
    TRY(h5_read_text(h5, "/", "part", part, sizeof part, error));
    TRY(h5_read_integer(h5, "/", "is_self_force", &is_self_force, error));
    TRY(h5_read_integer(h5, "/", "has_second_order", &has_second_order, error));
    TRY(h5_read_number(h5, "/", "interpolation_error", &header->interpolation_error, error));
    header->is_self_force = is_self_force;
    header->has_second_order = has_second_order;
    for (header->part = KERRNIT_FULL; header->part <= KERRNIT_CONSERVATIVE; header->part++)
        if (strcmp(part, kerrnit_part_name(header->part)) == 0)
            return KERRNIT_OK;
    return bad_input(error, "%s is inconsistent: '%s' is not a part of a force", h5->path, part);
}

/* The reader places the nodes by the attributes, so those must agree with the stored axes. */
static kerrnit_status check_axis(const h5_file *h5, const sheet *terms, int axis, hsize_t count,
                                 kerrnit_error *error) {
    const char *name = sheets[TERMS_SHEET].axes[axis];
    double *stored = malloc(count * sizeof *stored), *nodes = nodes_of(terms, axis);
    kerrnit_status status =
        stored && nodes ? h5_read_array(h5, name, 1, &count, stored, error) : out_of_memory(error);
    for (size_t i = 0; status == KERRNIT_OK && i < count; i++)
        if (fabs(stored[i] - nodes[i]) > 1e-12)
            status = bad_input(error, "%s is inconsistent: its axis %s is not that of its grid",
                               h5->path, name);
    free(stored);
    free(nodes);
    return status;
}

kerrnit_status tile_file_read_header(table_file *file, table_header *header, kerrnit_error *error) {
    TRY(read_grid(&file->h5, header, error));
    TRY(read_force(&file->h5, header, error));
    for (int kind = 0; kind < SHEET_COUNT; kind++) {
        const sheet layout = sheet_of(header, (sheet_kind)kind);
        hsize_t shape[5];
        shape_of(&layout, layout.rows, layout.columns, shape);
        TRY(table_dataset_open(file, kind, sheets[kind].name, sheets[kind].values,
                               sheets[kind].rank, shape, error));
        for (int axis = AXIS_Y; kind == TERMS_SHEET && axis <= AXIS_E; axis++)
            TRY(check_axis(&file->h5, &layout, axis, shape[1 + axis], error));
    }
    return KERRNIT_OK;
}

kerrnit_status tile_file_read(const table_file *file, const sheet *layout, int row, int column,
                              int rows, int columns, double *values, kerrnit_error *error) {
    hsize_t count[5];
    shape_of(layout, rows, columns, count);
    return table_dataset_read(file, (int)layout->kind, sheets[layout->kind].rank,
                              (hsize_t[5]){0, (hsize_t)row, (hsize_t)column}, count, values, error);
}

/* ---- Writing ---- */

static void write_header(h5_file *h5, const table_header *header) {
    h5_write_text(h5, "/", "units", "G = c = M = 1; rates are in Mino time, per unit mass ratio");
    h5_write_text(h5, "/", "conventions",
                  "equatorial, x = 1, signed spin; r = p/(1 + e cos chi); q_r = 0 at periapsis; "
                  "y = sqrt(p_sep(e)/p); symbols of arXiv:2112.05651, section 3");
    h5_write_text(h5, "/", "force", header->force);
    h5_write_text(h5, "/", "force_description", header->description);
    h5_write_text(h5, "/", "part", kerrnit_part_name(header->part));
    h5_write_integer(h5, "/", "is_self_force", header->is_self_force);
    h5_write_integer(h5, "/", "has_second_order", header->has_second_order);
    grid_write(h5, &header->grid, WITH_NODES);
    h5_write_number(h5, "/", "interpolation_error", header->interpolation_error);
}

static void create_sheet(table_file *self, const sheet *layout) {
    HOLD_H5_LOCK;
    const sheet_kind kind = layout->kind;
    hsize_t shape[5], chunk[5];
    shape_of(layout, layout->rows, layout->columns, shape);
    for (int axis = AXIS_Y; axis <= AXIS_E; axis++) {
        double *nodes = nodes_of(layout, axis);
        if (h5_check(&self->h5, nodes ? 0 : -1) == 0)
            h5_write_array(&self->h5, sheets[kind].axes[axis],
                           axis == AXIS_Y ? "y = sqrt(p_sep(e)/p) of each row" : "e of each column",
                           1, &shape[1 + axis], nodes);
        free(nodes);
    }
    shape_of(layout, layout->tile_rows, layout->tile_columns, chunk);
    self->datasets[kind] = h5_create_dataset(&self->h5, sheets[kind].name, sheets[kind].description,
                                             H5T_IEEE_F64LE, sheets[kind].rank, shape, chunk);
    value_list_write(&self->h5, sheets[kind].name, sheets[kind].values);
}

kerrnit_status tile_file_create(const char *path, const char *name, table_file_sharing sharing,
                                table_file **file, kerrnit_error *error) {
    table_file *self = calloc(1, sizeof *self);
    const kerrnit_status status =
        self ? h5_create(path, name, &(h5_format){TABLES_FORMAT_NAME, TILES_VERSION},
                         sharing.access, &self->h5, error)
             : out_of_memory(error);
    if (status != KERRNIT_OK) {
        free(self);
        return status;
    }
    self->h5.transfer = sharing.transfer;
    self->h5.follows = sharing.follows;
    self->h5.on_failure = sharing.on_failure;
    *file = self;
    return KERRNIT_OK;
}

void tile_file_describe(table_file *file, const table_header *header) {
    write_header(&file->h5, header);
    for (sheet_kind kind = 0; kind < SHEET_COUNT; kind++) {
        const sheet layout = sheet_of(header, kind);
        create_sheet(file, &layout);
    }
}

void tile_file_write(table_file *file, const sheet *layout, size_t block, const double *values) {
    HOLD_H5_LOCK;
    const int row = (int)block * layout->tile_rows;
    hsize_t count[5];
    shape_of(layout, at_most(layout->rows - row, layout->tile_rows), layout->columns, count);
    const double nothing = 0;
    count[0] = values != NULL;
    h5_write_block(&file->h5, file->datasets[layout->kind], H5T_NATIVE_DOUBLE,
                   (hsize_t[5]){0, (hsize_t)row}, count, values ? values : &nothing);
}
