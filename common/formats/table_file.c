#include "common/formats/table_file.h"

#include <stdio.h>

#include "common/formats/file_stamp.h"
#include "common/formats/named_values.h"

static const h5_format format = {"kerrnit tables", 1};

#define REQUIRED(index, name) [index] = {name, false},
#define OPTIONAL(index, name) [index] = {name, true},
#define FACTOR(name) {#name, false},
static const value_name term_names[] = {EQUATORIAL_TERMS(REQUIRED, OPTIONAL)};
static const value_name harmonic_names[] = {HARMONIC_FACTORS(FACTOR)};
_Static_assert(sizeof term_names == EQUATORIAL_TERM_COUNT * sizeof(value_name) &&
                   sizeof harmonic_names == HARMONIC_VALUES * sizeof(value_name),
               "every value has a name");
_Static_assert((int)EQUATORIAL_TERM_COUNT <= NAMED_VALUE_LIMIT,
               "a reader must have room for every term");

static const struct {
    const char *name, *y, *e, *description;
    int rank;
    value_list values;
} sheets[SHEET_COUNT] = {
    {"terms",
     "y",
     "e",
     "[spin, y, e, value]: the terms of the averaged equations",
     4,
     {term_names, EQUATORIAL_TERM_COUNT, .first_release_count = TIME_SHIFT + 1}},
    {"transformation",
     "transformation_y",
     "transformation_e",
     "[spin, transformation_y, transformation_e, k - 1, value]: amplitudes of cos(k q_r) and "
     "sin(k q_r) in Y, e X and Z = -(delta_t, delta_phi)",
     5,
     {harmonic_names, HARMONIC_VALUES, .first_release_count = HARMONIC_VALUES}}};

struct table_file {
    h5_file h5;
    sheet sheets[SHEET_COUNT];
    hid_t datasets[SHEET_COUNT];
    value_order orders[SHEET_COUNT]; /* of a file that is being read */
    file_stamp stamp;
    double nodes[]; /* room for an axis, in a file that is being written */
};

static void shape_of(const sheet *self, int rows, int columns, hsize_t shape[5]) {
    const bool terms = self->kind == TERMS_SHEET;
    shape[0] = 1;
    shape[1] = (hsize_t)rows;
    shape[2] = (hsize_t)columns;
    shape[3] = (hsize_t)(terms ? self->values : self->values / HARMONIC_VALUES);
    shape[4] = HARMONIC_VALUES;
}

kerrnit_status table_file_close(table_file *file, kerrnit_error *error) {
    if (!file)
        return KERRNIT_OK;
    for (int kind = 0; kind < SHEET_COUNT; kind++)
        h5_close_dataset(&file->h5, file->datasets[kind]);
    const kerrnit_status status = file->h5.id > 0 ? h5_finish(&file->h5, error) : KERRNIT_OK;
    free(file);
    return status;
}

/* ---- Reading ---- */

static kerrnit_status read_grid(const h5_file *h5, table_header *header, kerrnit_error *error) {
    orbit_grid *grid = &header->grid;
    double a;
    TRY(h5_read_number(h5, "/", "a", &a, error));
    *grid = grid_at_one_spin(*grid, a);
    TRY(h5_read_number(h5, "/", "y_min", &grid->y_min, error));
    TRY(h5_read_number(h5, "/", "y_max", &grid->y_max, error));
    TRY(h5_read_number(h5, "/", "e_max", &grid->e_max, error));
    TRY(h5_read_integer(h5, "/", "n_y", &grid->n_y, error));
    TRY(h5_read_integer(h5, "/", "n_e", &grid->n_e, error));
    if (table_grid_check(*grid, error) != KERRNIT_OK) {
        error_add_context(error, "%s is inconsistent", h5->path);
        return KERRNIT_BAD_INPUT;
    }
    double spin;
    TRY(h5_read_array(h5, "spin", 1, (hsize_t[]){1}, &spin, error));
    hsize_t shape[5];
    TRY(h5_read_shape(h5, sheets[TRANSFORMATION_SHEET].name, 5, shape, error));
    if (!(fabs(spin) < 1) || spin != a || shape[1] < GRID_MINIMUM ||
        shape[1] > (hsize_t)grid->n_y || shape[2] < GRID_MINIMUM ||
        shape[2] > TRANSFORMATION_COLUMN_LIMIT || shape[3] < 1 || shape[3] > HARMONIC_LIMIT)
        return bad_input(error, "%s is inconsistent: its spin or its transformation does not fit",
                         h5->path);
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

static double node_of(const sheet *self, bool is_y, int index) {
    return is_y ? y_of_u(sheet_u(self, index)) : sheet_e(self, index);
}

/* The reader places the nodes by the attributes, so those must agree with the stored axes. */
static kerrnit_status check_axis(const h5_file *h5, const sheet *self, bool is_y,
                                 kerrnit_error *error) {
    const char *name = is_y ? sheets[self->kind].y : sheets[self->kind].e;
    const int count = is_y ? self->rows : self->columns;
    double *nodes = malloc((size_t)count * sizeof *nodes);
    if (!nodes)
        return out_of_memory(error);
    kerrnit_status status = h5_read_array(h5, name, 1, (hsize_t[]){(hsize_t)count}, nodes, error);
    for (int i = 0; status == KERRNIT_OK && i < count; i++)
        if (fabs(nodes[i] - node_of(self, is_y, i)) > 1e-12)
            status = bad_input(error, "%s is inconsistent: its axis %s is not that of its grid",
                               h5->path, name);
    free(nodes);
    return status;
}

static kerrnit_status open_sheet(table_file *self, sheet layout, kerrnit_error *error) {
    const sheet_kind kind = layout.kind;
    const int rank = sheets[kind].rank;
    self->sheets[kind] = layout;
    TRY(value_order_read(&self->h5, sheets[kind].name, sheets[kind].values, &self->orders[kind],
                         error));
    hsize_t shape[5];
    shape_of(&layout, layout.rows, layout.columns, shape);
    shape[rank - 1] = (hsize_t)self->orders[kind].stored;
    return h5_open_dataset(&self->h5, sheets[kind].name, rank, shape, &self->datasets[kind], error);
}

static kerrnit_status read_header(table_file *self, const char *path, table_header *header,
                                  kerrnit_error *error) {
    TRY(h5_open(path, &format, &self->h5, error));
    self->stamp = file_stamp_of(&self->h5);
    TRY(read_grid(&self->h5, header, error));
    TRY(read_force(&self->h5, header, error));
    for (sheet_kind kind = 0; kind < SHEET_COUNT; kind++)
        TRY(open_sheet(self, sheet_of(header, kind), error));
    TRY(check_axis(&self->h5, &self->sheets[TERMS_SHEET], true, error));
    return check_axis(&self->h5, &self->sheets[TERMS_SHEET], false, error);
}

kerrnit_status table_file_open(const char *path, table_header *header, table_file **file,
                               kerrnit_error *error) {
    table_file *self = calloc(1, sizeof *self);
    if (!self)
        return out_of_memory(error);
    const kerrnit_status status = read_header(self, path, header, error);
    if (status == KERRNIT_OK)
        *file = self;
    else
        table_file_close(self, NULL);
    return status;
}

bool table_file_reads_lazily(void) {
    hbool_t threadsafe = false;
    h5_lock();
    H5is_library_threadsafe(&threadsafe);
    h5_unlock();
    return threadsafe;
}

kerrnit_status table_file_read(const table_file *file, sheet_kind kind, int row, int column,
                               int rows, int columns, double *values, kerrnit_error *error) {
    hsize_t count[5];
    shape_of(&file->sheets[kind], rows, columns, count);
    const value_order *order = &file->orders[kind];
    count[sheets[kind].rank - 1] = (hsize_t)order->stored;
    const kerrnit_status status =
        h5_read_block(&file->h5, file->datasets[kind],
                      (hsize_t[5]){0, (hsize_t)row, (hsize_t)column}, count, values, error);
    TRY(file_stamp_check(&file->h5, file->stamp, error));
    TRY(status);
    value_order_apply(order, (size_t)(rows * columns * file->sheets[kind].values / order->known),
                      values);
    return KERRNIT_OK;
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
    h5_write_number(h5, "/", "a", header->grid.a_min);
    h5_write_number(h5, "/", "y_min", header->grid.y_min);
    h5_write_number(h5, "/", "y_max", header->grid.y_max);
    h5_write_number(h5, "/", "e_max", header->grid.e_max);
    h5_write_integer(h5, "/", "n_y", header->grid.n_y);
    h5_write_integer(h5, "/", "n_e", header->grid.n_e);
    h5_write_number(h5, "/", "interpolation_error", header->interpolation_error);
    h5_write_array(h5, "spin", "a, for the first axis", 1, (hsize_t[]){1}, &header->grid.a_min);
}

static void write_axis(h5_file *h5, const sheet *self, bool is_y, double *nodes) {
    const int count = is_y ? self->rows : self->columns;
    for (int i = 0; i < count; i++)
        nodes[i] = node_of(self, is_y, i);
    h5_write_array(h5, is_y ? sheets[self->kind].y : sheets[self->kind].e,
                   is_y ? "y = sqrt(p_sep(e)/p) of each row" : "e of each column", 1,
                   (hsize_t[]){(hsize_t)count}, nodes);
}

static void create_sheet(table_file *self, const sheet *layout) {
    const sheet_kind kind = layout->kind;
    write_axis(&self->h5, layout, true, self->nodes);
    write_axis(&self->h5, layout, false, self->nodes);
    hsize_t shape[5], chunk[5];
    shape_of(layout, layout->rows, layout->columns, shape);
    shape_of(layout, layout->tile_rows, layout->tile_columns, chunk);
    self->datasets[kind] = h5_create_dataset(&self->h5, sheets[kind].name, sheets[kind].description,
                                             h5_stored_double(), sheets[kind].rank, shape, chunk);
    value_list_write(&self->h5, sheets[kind].name, sheets[kind].values);
}

kerrnit_status table_file_create(const char *path, const char *name, table_file_sharing sharing,
                                 table_file **file, kerrnit_error *error) {
    table_file *self = calloc(1, sizeof *self + GRID_AXIS_LIMIT * sizeof *self->nodes);
    const kerrnit_status status =
        self ? h5_create(path, name, &format, sharing.access, &self->h5, error)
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

void table_file_describe(table_file *file, const table_header *header) {
    write_header(&file->h5, header);
    for (sheet_kind kind = 0; kind < SHEET_COUNT; kind++) {
        file->sheets[kind] = sheet_of(header, kind);
        create_sheet(file, &file->sheets[kind]);
    }
}

void table_file_write(table_file *file, sheet_kind kind, size_t block, const double *values) {
    const sheet *layout = &file->sheets[kind];
    const int row = (int)block * layout->tile_rows, left = layout->rows - row;
    hsize_t count[5];
    shape_of(layout, left < layout->tile_rows ? left : layout->tile_rows, layout->columns, count);
    const double nothing = 0;
    count[0] = values != NULL;
    h5_write_block(&file->h5, file->datasets[kind], h5_native_double(),
                   (hsize_t[5]){0, (hsize_t)row}, count, values ? values : &nothing);
}
