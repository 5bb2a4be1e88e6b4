/* The file format of NIT tables, which docs/tables.md describes. */
#ifndef KERRNIT_COMMON_FORMATS_TABLE_FILE_H
#define KERRNIT_COMMON_FORMATS_TABLE_FILE_H

#include <stdint.h>

#include "common/tables/layout.h"

typedef struct table_file table_file;

kerrnit_status table_file_open(const char *path, table_header *header, table_file **file,
                               kerrnit_error *error);

/* Whether tiles may be read later, while other threads use HDF5. */
bool table_file_reads_lazily(void);

/* Reads `rows` by `columns` nodes, from node (row, column), with their values in our order. It
   fails if the file has been written to since it was opened. */
kerrnit_status table_file_read(const table_file *file, sheet_kind kind, int row, int column,
                               int rows, int columns, double *values, kerrnit_error *error);

/* HDF5's property lists for writing in parallel. All zeros serve one process. */
typedef struct {
    int64_t access, transfer;
    bool follows; /* on every rank but one */
    failure_handler on_failure;
} table_file_sharing;

/* Starts the file `path`, which messages call `name`. In parallel, this and the calls below are
   collective. */
kerrnit_status table_file_create(const char *path, const char *name, table_file_sharing sharing,
                                 table_file **file, kerrnit_error *error);

/* Writes all but the sheets' values. */
void table_file_describe(table_file *file, const table_header *header);

/* A rank with nothing to write passes NULL values. */
void table_file_write(table_file *file, sheet_kind kind, size_t block, const double *values);

/* Frees the file, and reports whether every write succeeded. Accepts NULL. */
kerrnit_status table_file_close(table_file *file, kerrnit_error *error);

#endif
