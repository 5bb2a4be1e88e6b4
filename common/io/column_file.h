/* Reads whole columns of numbers from a delimited text file or an HDF5 result, such as a
   waveform. */
#ifndef KERRNIT_COMMON_IO_COLUMN_FILE_H
#define KERRNIT_COMMON_IO_COLUMN_FILE_H

#include "common/text/text_table.h"

/* Columns and keys are in the order asked for. */
typedef struct {
    size_t rows;
    double *values[WANTED_COLUMN_LIMIT]; /* times their units' factors; NULL if absent */
    header_map header;
    char keys[TABLE_KEY_LIMIT][TABLE_KEY_SIZE]; /* from comments or root attributes; "" if absent */
} column_file;

/* Every value is finite, and there are from 1 to `row_limit` rows. */
kerrnit_status column_file_read(const char *path, const table_request *request, size_t row_limit,
                                column_file *file, kerrnit_error *error);

/* Call it after a failed read too. */
void column_file_free(column_file *file);

/* Opens either kind of file to read it row by row, as text_table_open does. */
kerrnit_status column_file_open(const char *path, const table_request *request, text_table **table,
                                kerrnit_error *error);

#endif
