/* Version 2 of the tables' format, which docs/invariant.md describes. */
#ifndef KERRNIT_COMMON_FORMATS_INVARIANT_FILE_H
#define KERRNIT_COMMON_FORMATS_INVARIANT_FILE_H

#include "common/formats/table_file.h"
#include "common/tables/invariant_layout.h"

/* Free the header after a failure too. */
kerrnit_status invariant_file_read_header(table_file *file, invariant_header *header,
                                          kerrnit_error *error);

/* Reads a box of coefficients, with their values in our order. Hold the lock of HDF5, since the
 * first read of a layer opens it. */
kerrnit_status invariant_file_read(table_file *file, const invariant_header *header,
                                   layer_kind layer, const int start[AXES], const int count[AXES],
                                   double *values, kerrnit_error *error);

/* At most. */
double invariant_file_bytes(const invariant_header *header);

/* Writes to `path`, which messages call `name`. */
kerrnit_status invariant_file_write(const char *path, const char *name,
                                    const invariant_header *header,
                                    double *const values[LAYER_COUNT], kerrnit_error *error);

#endif
