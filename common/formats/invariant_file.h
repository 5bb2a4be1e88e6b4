/* Version 2 of the tables' format, which docs/invariant.md describes. */
#ifndef KERRNIT_COMMON_FORMATS_INVARIANT_FILE_H
#define KERRNIT_COMMON_FORMATS_INVARIANT_FILE_H

#include "common/tables/invariant_layout.h"

typedef struct invariant_file invariant_file;

/* Tables of version 1 are table_file_open's: for those this succeeds, and gives NULL. */
kerrnit_status invariant_file_open(const char *path, invariant_header *header,
                                   invariant_file **file, kerrnit_error *error);

/* Accepts NULL. */
void invariant_file_close(invariant_file *file);

/* Reads a box of coefficients, as [u][e][spin][value]. It fails if the file has been written to
   since it was opened. */
kerrnit_status invariant_file_read(const invariant_file *file, layer_kind layer,
                                   const int start[SPLINE_AXES], const int count[SPLINE_AXES],
                                   double *values, kerrnit_error *error);

/* All of them, as [u][e][spin][value]. */
kerrnit_status invariant_file_read_ripples(const invariant_file *file,
                                           const invariant_header *header, double *values,
                                           kerrnit_error *error);

/* At most. */
double invariant_file_bytes(const invariant_header *header);

/* Writes to `path`, which messages call `name`. Each layer is [u][e][spin][value]. */
kerrnit_status invariant_file_write(const char *path, const char *name,
                                    const invariant_header *header,
                                    double *const values[LAYER_COUNT], const double *ripples,
                                    kerrnit_error *error);

#endif
