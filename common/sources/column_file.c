#include "common/io/column_file.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/formats/inspect.h"
#include "common/formats/result_file.h"
#include "common/text/words.h"

static kerrnit_status grow(const text_table *table, const wanted_column *columns, size_t capacity,
                           column_file *file, kerrnit_error *error) {
    for (int i = 0; columns[i].name; i++) {
        if (!text_table_has_column(table, i) && !file->values[i])
            continue;
        double *grown = realloc(file->values[i], capacity * sizeof *grown);
        if (!grown)
            return out_of_memory(error);
        file->values[i] = grown;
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
        if (file->rows == capacity) {
            capacity = 2 * capacity + 1024;
            TRY(grow(table, columns, capacity, file, error));
        }
        for (int i = 0; columns[i].name; i++) {
            double value;
            TRY(text_table_number(table, i, &value, error));
            if (isnan(value) != !file->values[i])
                return bad_input(error, "%s, line %ld: %s is in some rows and not in others", path,
                                 text_table_line(table), columns[i].name);
            if (file->values[i])
                file->values[i][file->rows] = value;
        }
    }
}

static kerrnit_status read_text(const char *path, const wanted_column *columns, size_t row_limit,
                                column_file *file, kerrnit_error *error) {
    text_table *table;
    TRY(text_table_open(path, columns, &table, error));
    const kerrnit_status status = read_rows(path, table, columns, row_limit, file, error);
    snprintf(file->keys, sizeof file->keys, "%s", text_table_keys(table));
    text_table_close(table);
    return status;
}

kerrnit_status column_file_read(const char *path, const wanted_column *columns, size_t row_limit,
                                column_file *file, kerrnit_error *error) {
    memset(file, 0, sizeof *file);
    if (is_hdf5_file(path) || has_extension(path, ".h5"))
        return result_file_read(path, columns, row_limit, file, error);
    return read_text(path, columns, row_limit, file, error);
}

bool column_file_key(const column_file *file, const char *key, char *value, size_t size) {
    for (const char *line = file->keys; *line;) {
        const size_t name_length = strcspn(line, "=\n"), length = strcspn(line, "\n");
        char name[64];
        snprintf(name, sizeof name, "%.*s", (int)name_length, line);
        if (name_length < length && same_name(name, key)) {
            snprintf(value, size, "%.*s", (int)(length - name_length - 1), line + name_length + 1);
            return true;
        }
        line += length + (line[length] != '\0');
    }
    return false;
}

void column_file_free(column_file *file) {
    for (int i = 0; i < WANTED_COLUMN_LIMIT; i++)
        free(file->values[i]);
}
