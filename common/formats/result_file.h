/* Results in HDF5: each column is a dataset of the root, and each key an attribute. */
#ifndef KERRNIT_COMMON_FORMATS_RESULT_FILE_H
#define KERRNIT_COMMON_FORMATS_RESULT_FILE_H

#include "common/io/column_file.h"

enum { RESULT_COLUMN_LIMIT = 32 };

/* clang-format off */
#define RESULT_FORMAT {"kerrnit result", 1}
/* clang-format on */

typedef struct {
    char name[32];
    const char *const *labels; /* if not NULL, the values are indices into these words */
} result_column;

typedef struct result_file result_file;

/* Messages call the file `name`. */
kerrnit_status result_file_create(const char *path, const char *name, result_file **file,
                                  kerrnit_error *error);
void result_file_text(result_file *file, const char *key, const char *value);
void result_file_number(result_file *file, const char *key, double value);

/* The columns must outlive the file. */
void result_file_columns(result_file *file, int count, const result_column *columns);
kerrnit_status result_file_append(result_file *file, size_t rows, const double *const *columns,
                                  kerrnit_error *error);

/* Frees `file`, and returns the first failure. */
kerrnit_status result_file_close(result_file *file, kerrnit_status status, kerrnit_error *error);

/* Reads such a file, also one that another program wrote, for column_file_read. */
kerrnit_status result_file_read(const char *path, const table_request *request, size_t row_limit,
                                column_file *file, kerrnit_error *error);

/* Writes such a file's columns as CSV. Each value of one that is not numeric is the word "text". */
kerrnit_status result_file_print(const char *path, FILE *text, kerrnit_error *error);

#endif
