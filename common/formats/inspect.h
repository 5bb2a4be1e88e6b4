/* What can be said of any HDF5 file, for code that does not include HDF5's headers. */
#ifndef KERRNIT_COMMON_FORMATS_INSPECT_H
#define KERRNIT_COMMON_FORMATS_INSPECT_H

#include "common/error.h"

/* For a program's first line. HDF5's exit handler takes time, and crashes on a file that MPI-IO
   failed to write. */
void disable_hdf5_exit_handler(void);

/* Whether it is a regular file that starts with HDF5's signature. */
bool is_hdf5_file(const char *path);

/* Writes the root's attributes as lines of "# key=value". */
kerrnit_status inspect_keys(const char *path, char *text, size_t size, kerrnit_error *error);

/* Reads every dataset, which tests its checksums, and writes a line "name,2x3" for each. */
kerrnit_status inspect_datasets(const char *path, char *text, size_t size, kerrnit_error *error);

#endif
