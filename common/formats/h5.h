/* What our HDF5 formats share. Each file names its format and version, checksums its data and
   metadata, and holds nothing that depends on when, where or on how many ranks it was written.
   HDF5's own error stack is never printed. */
#ifndef KERRNIT_COMMON_FORMATS_H5_H
#define KERRNIT_COMMON_FORMATS_H5_H

#include <hdf5.h>

#include "common/error.h"

enum { H5_RANK_LIMIT = 6 };

typedef struct {
    const char *name; /* the root attribute "format", such as "kerrnit tables" */
    int version;      /* the root attribute "format_version": written, and the newest read */
} h5_format;

typedef struct {
    hid_t id;
    int version;    /* of the file's format */
    bool failed;    /* whether any write has failed */
    int cause;      /* errno of that write */
    char path[256]; /* for messages; shortened if long */
} h5_file;

/* Below, `object` is the path of a group or dataset in the file, and "/" is the root. */

/* ---- Reading. Whatever is missing, misshapen or damaged is bad input. ---- */

/* A NULL format accepts any HDF5 file. */
kerrnit_status h5_open(const char *path, const h5_format *format, h5_file *file,
                       kerrnit_error *error);
void h5_close(h5_file *file);

bool h5_has_attribute(const h5_file *file, const char *object, const char *name);
bool h5_has_dataset(const h5_file *file, const char *name);

/* Scalar attributes. A number may be infinite, but not NaN. */
kerrnit_status h5_read_number(const h5_file *file, const char *object, const char *name,
                              double *value, kerrnit_error *error);
kerrnit_status h5_read_integer(const h5_file *file, const char *object, const char *name,
                               int *value, kerrnit_error *error);
kerrnit_status h5_read_text(const h5_file *file, const char *object, const char *name, char *text,
                            size_t size, kerrnit_error *error);

/* The shape of a dataset that must have this rank. */
kerrnit_status h5_read_shape(const h5_file *file, const char *name, int rank, hsize_t *shape,
                             kerrnit_error *error);

/* Reads all of a dataset that must have this shape. */
kerrnit_status h5_read_array(const h5_file *file, const char *name, int rank, const hsize_t *shape,
                             double *values, kerrnit_error *error);

/* For many reads of one dataset that must have this shape. Close it with H5Dclose. */
kerrnit_status h5_open_dataset(const h5_file *file, const char *name, int rank,
                               const hsize_t *shape, hid_t *dataset, kerrnit_error *error);
kerrnit_status h5_read_block(const h5_file *file, hid_t dataset, const hsize_t *start,
                             const hsize_t *count, double *values, kerrnit_error *error);

/* ---- Writing. A failure is remembered and h5_finish reports it, so that in parallel all ranks
   go on making the same collective calls. ---- */

/* Creates or truncates `path`, usually an atomic_file's temporary, and writes the format, its
   version and the provenance: version, commit, compiler and libraries. `access` is H5P_DEFAULT,
   or a list that selects MPI-IO. */
kerrnit_status h5_create(const char *path, const h5_format *format, hid_t access, h5_file *file,
                         kerrnit_error *error);

/* Scalar attributes. In parallel, every rank writes the same value. */
void h5_write_number(h5_file *file, const char *object, const char *name, double value);
void h5_write_integer(h5_file *file, const char *object, const char *name, int value);
void h5_write_text(h5_file *file, const char *object, const char *name, const char *text);

void h5_create_group(h5_file *file, const char *name);

/* A whole dataset, from one process. A description, if not NULL, becomes an attribute. */
void h5_write_array(h5_file *file, const char *name, const char *description, int rank,
                    const hsize_t *shape, const double *values);

/* A dataset of `type`, such as H5T_IEEE_F64LE, with a checksum on each chunk. A first extent of
   H5S_UNLIMITED starts empty and can grow. Close it with h5_close_dataset. */
hid_t h5_create_dataset(h5_file *file, const char *name, const char *description, hid_t type,
                        int rank, const hsize_t *shape, const hsize_t *chunk);

/* `transfer` is H5P_DEFAULT or a collective list. A rank with nothing to write passes count[0] = 0.
 */
void h5_write_block(h5_file *file, hid_t dataset, hid_t transfer, const hsize_t *start,
                    const hsize_t *count, const double *values);
void h5_close_dataset(h5_file *file, hid_t dataset);

/* Remembers a failure of a direct HDF5 call, and passes its result on. */
hid_t h5_check(h5_file *file, hid_t outcome);

/* Closes the file, and reports whether every write succeeded. */
kerrnit_status h5_finish(h5_file *file, kerrnit_error *error);

#endif
