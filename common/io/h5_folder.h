/* Data that may be one HDF5 file, or a folder of them. */
#ifndef KERRNIT_COMMON_IO_H5_FOLDER_H
#define KERRNIT_COMMON_IO_H5_FOLDER_H

#include "common/error.h"

typedef kerrnit_status (*file_action)(const char *path, void *context, kerrnit_error *error);

/* Acts on `path` if it is no folder, or else on each of its .h5 files, in the order of their names,
   until one fails. `kind` says what they should hold, such as "a survey". */
kerrnit_status for_each_h5_file(const char *path, const char *kind, file_action act, void *context,
                                kerrnit_error *error);

/* Whether a file of this name, without its folder, would be one of those. */
bool is_h5_name(const char *name);

#endif
