#include "common/cli/result.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/cli/shared_options.h"
#include "common/formats/result_file.h"
#include "common/io/atomic_file.h"
#include "common/text/number.h"
#include "common/text/words.h"

struct result {
    FILE *text;        /* for CSV, */
    result_file *hdf5; /* or else this */
    bool to_file;
    atomic_file file;
    int column_count;
    result_column columns[RESULT_COLUMN_LIMIT];
    bool begun; /* whether the header is written */
    size_t rows;
};

static kerrnit_status open_file(result *self, const char *path, kerrnit_error *error) {
    const bool is_hdf5 = has_extension(path, ".h5") || has_extension(path, ".hdf5");
    if (!is_hdf5 && !has_extension(path, ".csv"))
        return bad_input(error, "-o %s: the name must end in .csv or .h5", path);
    TRY(atomic_file_begin(path, &self->file, error));
    self->to_file = true;
    if (is_hdf5)
        return result_file_create(self->file.temporary, path, &self->hdf5, error);
    self->text = fopen(self->file.temporary, "w");
    return self->text ? KERRNIT_OK : failure(error, "cannot write %s: %s", path, strerror(errno));
}

kerrnit_status result_open(const char *path, result **out, kerrnit_error *error) {
    result *self = calloc(1, sizeof *self);
    if (!self)
        return out_of_memory(error);
    const kerrnit_status status = path ? open_file(self, path, error) : KERRNIT_OK;
    if (status != KERRNIT_OK) {
        if (self->to_file)
            atomic_file_end(&self->file, status, error);
        free(self);
        return status;
    }
    if (!path)
        self->text = stdout;
    *out = self;
    return KERRNIT_OK;
}

void result_key(result *out, const char *key, const char *value) {
    if (out->hdf5) {
        result_file_text(out->hdf5, key, value);
        return;
    }
    fprintf(out->text, "# %s=", key);
    for (; *value; value++)
        fputc((unsigned char)*value < ' ' ? ' ' : *value, out->text);
    fputc('\n', out->text);
}

void result_key_number(result *out, const char *key, double value) {
    char text[NUMBER_TEXT_SIZE];
    if (out->hdf5)
        result_file_number(out->hdf5, key, value);
    else
        result_key(out, key, number_format_short(value, text));
}

void result_force_keys(result *out, const char *spec, const char *description, kerrnit_part part) {
    result_key(out, "force", spec);
    result_key(out, "force_description", description);
    result_key(out, "part", part_names[part]);
}

void result_columns(result *out, const char *names) {
    while (*names && out->column_count < RESULT_COLUMN_LIMIT) {
        const int length = (int)strcspn(names, ",");
        result_column *column = &out->columns[out->column_count++];
        snprintf(column->name, sizeof column->name, "%.*s", length, names);
        names += length + (names[length] != '\0');
    }
}

void result_label_column(result *out, const char *name, const char *const *labels) {
    result_columns(out, name);
    out->columns[out->column_count - 1].labels = labels;
}

static void begin_rows(result *self) {
    if (self->begun)
        return;
    self->begun = true;
    if (self->hdf5)
        result_file_columns(self->hdf5, self->column_count, self->columns);
    for (int i = 0; self->text && i < self->column_count; i++)
        fprintf(self->text, "%s%c", self->columns[i].name, i + 1 < self->column_count ? ',' : '\n');
}

static kerrnit_status text_failure(const result *self, kerrnit_error *error) {
    return failure(error, "cannot write %s: %s",
                   self->to_file ? self->file.path : "to standard output", strerror(errno));
}

kerrnit_status result_rows(result *out, size_t count, const double *const *columns,
                           kerrnit_error *error) {
    out->rows += count;
    if ((double)out->rows > RESULT_ROW_LIMIT)
        return bad_input(error, "the result is past the limit of %g rows", RESULT_ROW_LIMIT);
    begin_rows(out);
    if (out->hdf5)
        return result_file_append(out->hdf5, count, columns, error);
    for (size_t row = 0; row < count; row++)
        for (int i = 0; i < out->column_count; i++) {
            const char end = i + 1 < out->column_count ? ',' : '\n';
            if (out->columns[i].labels)
                fprintf(out->text, "%s%c", out->columns[i].labels[(int)columns[i][row]], end);
            else /* adding 0 turns -0 into 0 */
                fprintf(out->text, "%.17g%c", columns[i][row] + 0.0, end);
        }
    return ferror(out->text) ? text_failure(out, error) : KERRNIT_OK;
}

kerrnit_status result_row(result *out, const double *values, kerrnit_error *error) {
    const double *columns[RESULT_COLUMN_LIMIT];
    for (int i = 0; i < RESULT_COLUMN_LIMIT; i++)
        columns[i] = values + (i < out->column_count ? i : 0);
    return result_rows(out, 1, columns, error);
}

kerrnit_status result_close(result *out, kerrnit_status status, kerrnit_error *error) {
    if (status == KERRNIT_OK)
        begin_rows(out);
    if (out->hdf5) {
        status = result_file_close(out->hdf5, status, error);
    } else {
        const bool damaged = ferror(out->text);
        const bool flushed = (out->to_file ? fclose(out->text) : fflush(out->text)) == 0;
        if (status == KERRNIT_OK && (damaged || !flushed))
            status = text_failure(out, error);
    }
    if (out->to_file)
        status = atomic_file_end(&out->file, status, error);
    free(out);
    return status;
}

kerrnit_status result_coefficients(result *out, const kerrnit_coefficients *coefficients,
                                   kerrnit_error *error) {
    const kerrnit_coefficients c = *coefficients;
    result_columns(out, "upsilon_r,upsilon_t,upsilon_phi,F1_p,F1_e,f1_r,F2_p,F2_e,s1_t,s1_phi,"
                        "Y_p,Y_e,dE_dt,dL_dt");
    return result_row(out,
                      (double[]){c.upsilon_r, c.upsilon_t, c.upsilon_phi, c.F1_p, c.F1_e, c.f1_r,
                                 c.F2_p, c.F2_e, c.s1_t, c.s1_phi, c.Y_p, c.Y_e, c.dE_dt, c.dL_dt},
                      error);
}
