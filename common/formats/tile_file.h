/* Version 1 of the tables' format, which docs/tables.md describes. */
#ifndef KERRNIT_COMMON_FORMATS_TILE_FILE_H
#define KERRNIT_COMMON_FORMATS_TILE_FILE_H

#include <stdint.h>

#include "common/formats/table_file.h"
#include "common/tables/layout.h"

kerrnit_status tile_file_read_header(table_file *file, table_header *header, kerrnit_error *error);

/* Reads `rows` by `columns` nodes, from node (row, column), with their values in our order. */
kerrnit_status tile_file_read(const table_file *file, const sheet *layout, int row, int column,
                              int rows, int columns, double *values, kerrnit_error *error);

/* HDF5's property lists for writing in parallel. All zeros serve one process. */
typedef struct {
    int64_t access, transfer;
    bool follows; /* on every rank but one */
    failure_handler on_failure;
} table_file_sharing;

/* Starts the file `path`, which messages call `name`. In parallel, this and the calls below are
   collective, as is table_file_close. */
kerrnit_status tile_file_create(const char *path, const char *name, table_file_sharing sharing,
                                table_file **file, kerrnit_error *error);

/* Writes all but the sheets' values. */
void tile_file_describe(table_file *file, const table_header *header);

/* A rank with nothing to write passes NULL values. */
void tile_file_write(table_file *file, const sheet *layout, size_t block, const double *values);

#endif
