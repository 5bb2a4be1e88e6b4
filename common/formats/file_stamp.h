/* Notices that a file which is read in parts has been written to in between. One that is renamed
   over or deleted has not changed: its reader keeps the old contents. */
#ifndef KERRNIT_COMMON_FORMATS_FILE_STAMP_H
#define KERRNIT_COMMON_FORMATS_FILE_STAMP_H

#include <sys/types.h>
#include <time.h>

#include "common/formats/h5.h"

typedef struct {
    int descriptor; /* HDF5's own */
    off_t size;
    struct timespec modified;
} file_stamp;

file_stamp file_stamp_of(const h5_file *file);

/* Call it after a read, whether or not that succeeded. */
kerrnit_status file_stamp_check(const h5_file *file, file_stamp stamp, kerrnit_error *error);

#endif
