#include "common/formats/result_file.h"

#include <stdlib.h>
#include <string.h>

#include "common/formats/h5.h"

/* With larger chunks, HDF5's buffers go back to the system and return as page faults. */
enum { BUFFERED_ROWS = 8192, LABEL_SIZE = 16 };

static const h5_format format = RESULT_FORMAT;

struct result_file {
    h5_file h5;
    int count;
    const result_column *columns;
    hid_t datasets[RESULT_COLUMN_LIMIT], label_type;
    size_t written, buffered;
    double buffer[RESULT_COLUMN_LIMIT][BUFFERED_ROWS];
    char labels[BUFFERED_ROWS][LABEL_SIZE];
};

kerrnit_status result_file_create(const char *path, const char *name, result_file **file,
                                  kerrnit_error *error) {
    result_file *self = calloc(1, sizeof *self);
    if (!self)
        return out_of_memory(error);
    const kerrnit_status status = h5_create(path, name, &format, H5P_DEFAULT, &self->h5, error);
    if (status != KERRNIT_OK) {
        free(self);
        return status;
    }
    self->h5.variable_strings = true;
    HOLD_H5_LOCK;
    self->label_type = H5Tcopy(H5T_C_S1);
    H5Tset_size(self->label_type, LABEL_SIZE);
    *file = self;
    return KERRNIT_OK;
}

void result_file_text(result_file *file, const char *key, const char *value) {
    h5_write_text(&file->h5, "/", key, value);
}

void result_file_number(result_file *file, const char *key, double value) {
    h5_write_number(&file->h5, "/", key, value);
}

void result_file_columns(result_file *file, int count, const result_column *columns) {
    file->count = count;
    file->columns = columns;
}

static void flush_column(result_file *self, int index) {
    HOLD_H5_LOCK;
    const result_column *column = &self->columns[index];
    const hid_t type = column->labels ? self->label_type : H5T_NATIVE_DOUBLE;
    const hsize_t start = self->written, count = self->buffered, end = start + count;
    if (!self->datasets[index]) /* a short result takes one short chunk */
        self->datasets[index] =
            h5_create_dataset(&self->h5, column->name, NULL, type, 1, (hsize_t[]){H5S_UNLIMITED},
                              (hsize_t[]){count > 0 ? count : 1});
    for (size_t row = 0; column->labels && row < count; row++)
        strncpy(self->labels[row], column->labels[(int)self->buffer[index][row]], LABEL_SIZE - 1);
    h5_resize_dataset(&self->h5, self->datasets[index], &end);
    h5_write_block(&self->h5, self->datasets[index], type, &start, &count,
                   column->labels ? (void *)self->labels : self->buffer[index]);
}

static void flush(result_file *self) {
    for (int index = 0; index < self->count; index++)
        flush_column(self, index);
    self->written += self->buffered;
    self->buffered = 0;
}

kerrnit_status result_file_append(result_file *file, size_t rows, const double *const *columns,
                                  kerrnit_error *error) {
    for (size_t done = 0; done < rows;) {
        const size_t room = BUFFERED_ROWS - file->buffered;
        const size_t part = rows - done < room ? rows - done : room;
        for (int index = 0; index < file->count; index++)
            memcpy(file->buffer[index] + file->buffered, columns[index] + done,
                   part * sizeof(double));
        done += part;
        file->buffered += part;
        if (file->buffered == BUFFERED_ROWS)
            flush(file);
    }
    return h5_write_status(&file->h5, error);
}

kerrnit_status result_file_close(result_file *file, kerrnit_status status, kerrnit_error *error) {
    if (status == KERRNIT_OK)
        flush(file);
    for (int index = 0; index < file->count; index++)
        h5_close_dataset(&file->h5, file->datasets[index]);
    HOLD_H5_LOCK;
    H5Tclose(file->label_type);
    const kerrnit_status closed = h5_finish(&file->h5, status == KERRNIT_OK ? error : NULL);
    free(file);
    return status == KERRNIT_OK ? closed : status;
}
