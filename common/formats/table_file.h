/* A file of tables, which stays open and is read in parts. Version 1 holds a force's tiles, and
   version 2 the invariant splines. */
#ifndef KERRNIT_COMMON_FORMATS_TABLE_FILE_H
#define KERRNIT_COMMON_FORMATS_TABLE_FILE_H

#include "common/error.h"

#define TABLES_FORMAT_NAME "kerrnit tables"
enum { TILES_VERSION = 1, SPLINES_VERSION = 2 };

typedef struct table_file table_file;

/* Close the file after a failure too. */
kerrnit_status table_file_open(const char *path, table_file **file, kerrnit_error *error);
int table_file_version(const table_file *file);

/* Whether parts may be read later, while other threads use HDF5. */
bool table_file_reads_lazily(void);

/* Frees the file, and reports whether every write succeeded. Accepts NULL. */
kerrnit_status table_file_close(table_file *file, kerrnit_error *error);

#endif
