/* Reads the columns of a result, or of a file like one that another program wrote. */
#include <stdlib.h>
#include <string.h>

#include "common/formats/h5.h"
#include "common/formats/result_file.h"

enum { NAME_LIMIT = 256, NAME_SIZE = 128, PRINTED_ROW_LIMIT = 100000000 };

typedef struct {
    h5_file *h5;
    int count;
    char *names[NAME_LIMIT];
    char storage[NAME_LIMIT][NAME_SIZE];
} listed_file;

static kerrnit_status list_names(listed_file *self, kerrnit_error *error) {
    static const h5_format format = RESULT_FORMAT;
    if (h5_has_attribute(self->h5, "/", "format_version"))
        TRY(h5_check_format(self->h5, &format, error));
    HOLD_H5_LOCK;
    H5G_info_t root;
    if (H5Gget_info(self->h5->id, &root) < 0)
        return bad_input(error, "%s is damaged: its datasets cannot be listed", self->h5->path);
    if (root.nlinks > NAME_LIMIT)
        return bad_input(error, "%s is past the limit of %d datasets", self->h5->path, NAME_LIMIT);
    for (self->count = 0; self->count < (int)root.nlinks; self->count++) {
        char *name = self->names[self->count] = self->storage[self->count];
        if (H5Lget_name_by_idx(self->h5->id, "/", H5_INDEX_NAME, H5_ITER_INC, (hsize_t)self->count,
                               name, NAME_SIZE, H5P_DEFAULT) < 0)
            return bad_input(error, "%s is damaged: its datasets cannot be listed", self->h5->path);
    }
    return KERRNIT_OK;
}

/* `rows` is 0 before the first column. */
static kerrnit_status measure_column(const h5_file *h5, const char *name, size_t row_limit,
                                     size_t *rows, kerrnit_error *error) {
    hsize_t length;
    TRY(h5_read_shape(h5, name, 1, &length, error));
    if (length == 0 || length > row_limit)
        return bad_input(error, "%s: %s has %llu rows; need from 1 to %zu", h5->path, name,
                         (unsigned long long)length, row_limit);
    if (*rows && length != *rows)
        return bad_input(error, "%s: %s has %llu rows, and the columns before it %zu", h5->path,
                         name, (unsigned long long)length, *rows);
    *rows = length;
    return KERRNIT_OK;
}

/* A dataset's unit, where Astropy and most others keep it. */
static bool find_unit(const h5_file *h5, const char *name, char text[NAME_SIZE]) {
    return h5_read_text(h5, name, "unit", text, NAME_SIZE, NULL) == KERRNIT_OK ||
           h5_read_text(h5, name, "units", text, NAME_SIZE, NULL) == KERRNIT_OK;
}

static kerrnit_status read_column(const listed_file *self, const wanted_column *wanted,
                                  size_t row_limit, int index, column_file *file,
                                  kerrnit_error *error) {
    found_column *found = &file->header.columns[index];
    const char *name = self->names[found->place];
    char given[NAME_SIZE];
    if (find_unit(self->h5, name, given))
        TRY_IN(header_set_unit(wanted, given, found, error), error, "%s", self->h5->path);
    TRY(measure_column(self->h5, name, row_limit, &file->rows, error));
    double *values = file->values[index] = malloc(file->rows * sizeof *values);
    if (!values)
        return out_of_memory(error);
    TRY(h5_read_array(self->h5, name, 1, (hsize_t[]){file->rows}, values, error));
    for (size_t row = 0; found->unit.factor != 1 && row < file->rows; row++)
        values[row] *= found->unit.factor;
    return KERRNIT_OK;
}

static kerrnit_status read_key(const h5_file *h5, const char *key, char value[TABLE_KEY_SIZE],
                               kerrnit_error *error) {
    double number;
    if (!h5_has_attribute(h5, "/", key))
        return KERRNIT_OK;
    if (h5_read_number(h5, "/", key, &number, NULL) != KERRNIT_OK)
        return h5_read_text(h5, "/", key, value, TABLE_KEY_SIZE, error);
    number_format_short(number, value);
    return KERRNIT_OK;
}

kerrnit_status result_file_read(const char *path, const table_request *request, size_t row_limit,
                                column_file *file, kerrnit_error *error) {
    CLOSED_ON_RETURN h5_file h5;
    TRY(h5_open(path, NULL, &h5, error));
    listed_file list = {.h5 = &h5};
    TRY(list_names(&list, error));
    TRY_IN(header_read(list.names, list.count, request->columns, &file->header, error), error,
           "%s, whose datasets are its columns", h5.path);
    for (int i = 0; request->columns[i].name; i++)
        if (file->header.columns[i].place >= 0)
            TRY(read_column(&list, &request->columns[i], row_limit, i, file, error));
    for (int key = 0; key < TABLE_KEY_LIMIT && request->keys[key]; key++)
        TRY(read_key(&h5, request->keys[key], file->keys[key], error));
    return KERRNIT_OK;
}

/* Unlike h5_read_array it takes NaN, as in a batch's failed rows. Text leaves `values` NULL. */
static kerrnit_status read_any_column(listed_file *self, const char *name, size_t *rows,
                                      double **values, kerrnit_error *error) {
    TRY(measure_column(self->h5, name, PRINTED_ROW_LIMIT, rows, error));
    HOLD_H5_LOCK;
    const hid_t dataset = H5Dopen2(self->h5->id, name, H5P_DEFAULT), type = H5Dget_type(dataset);
    kerrnit_status status = KERRNIT_OK;
    if (H5Tget_class(type) != H5T_STRING) {
        *values = malloc(*rows * sizeof **values);
        if (!*values)
            status = out_of_memory(error);
        else if (H5Dread(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, *values) < 0)
            status = h5_refuse_unreadable(self->h5, dataset, error);
    }
    H5Tclose(type);
    h5_close_dataset(self->h5, dataset);
    return status;
}

static void print_name(const listed_file *self, int index, FILE *text) {
    char name[2 * NAME_SIZE + 4], given[NAME_SIZE];
    if (find_unit(self->h5, self->names[index], given))
        snprintf(name, sizeof name, "%s [%s]", self->names[index], given);
    else
        snprintf(name, sizeof name, "%s", self->names[index]);
    for (char *c = name; (c = strpbrk(c, "\"\r\n#"));)
        *c = ' ';
    fprintf(text, "\"%s\"%c", name, index + 1 < self->count ? ',' : '\n');
}

static kerrnit_status print_columns(listed_file *self, double **values, FILE *text,
                                    kerrnit_error *error) {
    TRY(list_names(self, error));
    size_t rows = 0;
    for (int i = 0; i < self->count; i++) {
        TRY(read_any_column(self, self->names[i], &rows, &values[i], error));
        print_name(self, i, text);
    }
    for (size_t row = 0; row < rows; row++)
        for (int i = 0; i < self->count; i++) {
            const char end = i + 1 < self->count ? ',' : '\n';
            if (values[i])
                fprintf(text, "%.17g%c", values[i][row], end);
            else
                fprintf(text, "text%c", end);
        }
    return KERRNIT_OK;
}

kerrnit_status result_file_print(const char *path, FILE *text, kerrnit_error *error) {
    CLOSED_ON_RETURN h5_file h5;
    TRY(h5_open(path, NULL, &h5, error));
    double *values[NAME_LIMIT] = {0};
    const kerrnit_status status = print_columns(&(listed_file){.h5 = &h5}, values, text, error);
    for (int i = 0; i < NAME_LIMIT; i++)
        free(values[i]);
    return status;
}
