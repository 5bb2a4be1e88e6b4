/* Reads whole columns of numbers from a delimited text file or an HDF5 result, such as a
   waveform. */
#ifndef KERRNIT_COMMON_IO_COLUMN_FILE_H
#define KERRNIT_COMMON_IO_COLUMN_FILE_H

#include "common/text/text_table.h"

typedef struct {
    size_t rows;
    double *values[WANTED_COLUMN_LIMIT]; /* in the order asked for; NULL if optional and absent */
    char keys[8192];                     /* lines of "key=value" */
} column_file;

/* Every value is finite, and there are from 1 to `row_limit` rows. */
kerrnit_status column_file_read(const char *path, const wanted_column *columns, size_t row_limit,
                                column_file *file, kerrnit_error *error);

/* Copies the value of a "# key=value" line or root attribute, if there is one. */
bool column_file_key(const column_file *file, const char *key, char *value, size_t size);

/* Call it after a failed read too. */
void column_file_free(column_file *file);

#endif
