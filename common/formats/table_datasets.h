/* What the two versions of a table_file share: datasets of named values, read a block at a time. */
#ifndef KERRNIT_COMMON_FORMATS_TABLE_DATASETS_H
#define KERRNIT_COMMON_FORMATS_TABLE_DATASETS_H

#include <sys/stat.h>

#include "common/formats/named_values.h"
#include "common/formats/table_file.h"

enum { TABLE_DATASET_LIMIT = 4 };

struct table_file {
    h5_file h5;
    hid_t datasets[TABLE_DATASET_LIMIT];

    /* Of a file that is being read. */
    value_order orders[TABLE_DATASET_LIMIT];
    int descriptor; /* HDF5's own */
    struct stat as_opened;
};

/* The last of the `rank` lengths is that of the values, and is set here. */
kerrnit_status table_dataset_open(table_file *file, int slot, const char *name, value_list values,
                                  int rank, hsize_t *shape, kerrnit_error *error);

/* Gives the values in the list's order, and sets the last count. It fails if the file has been
   written to since it was opened. One that is renamed over or deleted keeps its old contents. */
kerrnit_status table_dataset_read(const table_file *file, int slot, int rank, const hsize_t *start,
                                  hsize_t *count, double *values, kerrnit_error *error);

#endif
