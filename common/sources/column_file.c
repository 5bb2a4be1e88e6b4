#include "common/io/column_file.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/formats/inspect.h"
#include "common/formats/result_file.h"
#include "common/text/words.h"

static kerrnit_status grow(const wanted_column *columns, size_t capacity, column_file *file,
                           kerrnit_error *error) {
    for (int i = 0; columns[i].name; i++) {
        if (file->header.columns[i].place < 0)
            continue;
        double *grown = realloc(file->values[i], capacity * sizeof *grown);
        if (!grown)
            return out_of_memory(error);
        file->values[i] = grown;
    }
    return KERRNIT_OK;
}

static kerrnit_status read_row(const char *path, const text_table *table,
                               const wanted_column *columns, column_file *file,
                               kerrnit_error *error) {
    for (int i = 0; columns[i].name; i++) {
        const found_column *first = &file->header.columns[i];
        const found_column *now = &text_table_header(table)->columns[i];
        double value;
        TRY(text_table_number(table, i, &value, error));
        if (isnan(value) != !file->values[i])
            return bad_input(error, "%s, line %ld: %s is in some rows and not in others", path,
                             text_table_line(table), columns[i].name);
        if (now->name != first->name || now->unit.in_seconds != first->unit.in_seconds)
            return bad_input(error, "%s, line %ld: a second header gave %s another name or unit",
                             path, text_table_line(table), columns[i].name);
        if (file->values[i])
            file->values[i][file->rows] = value;
    }
    return KERRNIT_OK;
}

static kerrnit_status read_rows(const char *path, text_table *table, const wanted_column *columns,
                                size_t row_limit, column_file *file, kerrnit_error *error) {
    for (size_t capacity = 0;; file->rows++) {
        bool found;
        TRY(text_table_next(table, &found, error));
        if (!found)
            return file->rows ? KERRNIT_OK : bad_input(error, "%s has no rows", path);
        if (file->rows == row_limit)
            return bad_input(error, "%s is past the limit of %zu rows", path, row_limit);
        if (file->rows == 0)
            file->header = *text_table_header(table);
        if (file->rows == capacity) {
            capacity = 2 * capacity + 1024;
            TRY(grow(columns, capacity, file, error));
        }
        TRY(read_row(path, table, columns, file, error));
    }
}

/* The name by which HDF5 can open the file, or NULL if it is text. */
static const char *hdf5_name(const char *path) {
    const char *name = strcmp(path, "-") == 0 ? "/dev/stdin" : path;
    return is_hdf5_file(name) || has_extension(name, ".h5") ? name : NULL;
}

kerrnit_status column_file_read(const char *path, const table_request *request, size_t row_limit,
                                column_file *file, kerrnit_error *error) {
    memset(file, 0, sizeof *file);
    const char *hdf5 = hdf5_name(path);
    if (hdf5)
        return result_file_read(hdf5, request, row_limit, file, error);
    text_table *table;
    TRY(text_table_open(path, NULL, request, &table, error));
    const kerrnit_status status = read_rows(path, table, request->columns, row_limit, file, error);
    for (int key = 0; key < TABLE_KEY_LIMIT; key++)
        snprintf(file->keys[key], sizeof file->keys[key], "%s", text_table_key(table, key));
    text_table_close(table);
    return status;
}

void column_file_free(column_file *file) {
    for (int i = 0; i < WANTED_COLUMN_LIMIT; i++)
        free(file->values[i]);
}

kerrnit_status column_file_open(const char *path, const table_request *request, text_table **table,
                                kerrnit_error *error) {
    const char *hdf5 = hdf5_name(path);
    if (!hdf5)
        return text_table_open(path, NULL, request, table, error);
    FILE *text = tmpfile();
    kerrnit_status status = text ? result_file_print(hdf5, text, error) : KERRNIT_OK;
    if (status == KERRNIT_OK && (!text || ferror(text) || fseek(text, 0, SEEK_SET) != 0))
        status = failure(error, "cannot write a temporary copy of %s: %s", path, strerror(errno));
    if (status == KERRNIT_OK)
        return text_table_open(path, text, request, table, error);
    if (text)
        fclose(text);
    return status;
}
