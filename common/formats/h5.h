/* What our HDF5 formats share. Each file names its format and version, checksums its data and
   metadata, and holds nothing that depends on when or on how many ranks it was written. HDF5's own
   error stack is never printed. Threads may call these functions at once, each on its own file. */
#ifndef KERRNIT_COMMON_FORMATS_H5_H
#define KERRNIT_COMMON_FORMATS_H5_H

#include <hdf5.h>

#include "common/error.h"
#include "common/formats/h5_driver.h"
#include "common/formats/h5_lock.h"

enum { H5_RANK_LIMIT = 6 };

typedef struct {
    const char *name; /* the root attribute "format", such as "kerrnit tables" */
    int version;      /* the root attribute "format_version": written, and the newest read */
} h5_format;

typedef struct {
    hid_t id;
    h5_driver *driver; /* NULL with MPI-IO */
    int version;       /* of the file's format */
    char path[256];    /* for messages; shortened if long */

    /* For writing. */
    hid_t transfer;             /* H5P_DEFAULT, or a collective list */
    bool follows;               /* whether another rank writes the arrays that all ranks hold */
    bool variable_strings;      /* h5py reads these as str, not bytes, but they have no checksum */
    bool failed;                /* whether any write has failed */
    int cause;                  /* errno of that write */
    failure_handler on_failure; /* optional: hears of that write at once */
} h5_file;

/* A new list for opening `file`: with our driver if `base` is H5P_DEFAULT, or else from `base`.
   Negative without memory. */
hid_t h5_access_list(h5_file *file, hid_t base);

/* Closes the file, with any datasets that are still open. One that was written needs h5_finish. */
void h5_close(h5_file *file);

/* Before the declaration of a file, which h5_open must follow at once. */
#define CLOSED_ON_RETURN __attribute__((cleanup(h5_close)))

/* Accepts a dataset that was never opened: zero, or negative. */
void h5_close_dataset(h5_file *file, hid_t dataset);

/* Below, `object` is the path of a group or dataset in the file, and "/" is the root. */

/* ---- Reading. Whatever is missing, misshapen, damaged or not finite is bad input. ---- */

/* A NULL format accepts any HDF5 file. */
kerrnit_status h5_open(const char *path, const h5_format *format, h5_file *file,
                       kerrnit_error *error);
kerrnit_status h5_check_format(h5_file *file, const h5_format *format, kerrnit_error *error);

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

/* The same, for what h5_write_packed wrote. */
kerrnit_status h5_read_packed(const h5_file *file, const char *name, hsize_t count,
                              uint32_t *values, kerrnit_error *error);

/* For many reads of one dataset that must have this shape. Close it with h5_close_dataset. */
kerrnit_status h5_open_dataset(const h5_file *file, const char *name, int rank,
                               const hsize_t *shape, hid_t *dataset, kerrnit_error *error);
kerrnit_status h5_read_block(const h5_file *file, hid_t dataset, const hsize_t *start,
                             const hsize_t *count, double *values, kerrnit_error *error);

/* Says why the dataset's values could not be read. */
kerrnit_status h5_refuse_unreadable(const h5_file *file, hid_t dataset, kerrnit_error *error);

/* ---- Writing. A failure is remembered, and h5_finish reports it. ---- */

/* Creates or truncates `path`, usually an atomic_file's temporary, which messages call `name`. It
   writes the format, its version and the provenance. `access` is H5P_DEFAULT, or selects MPI-IO. */
kerrnit_status h5_create(const char *path, const char *name, const h5_format *format, hid_t access,
                         h5_file *file, kerrnit_error *error);

/* Scalar attributes, groups and whole datasets. In parallel, every rank passes the same values. A
   description, if not NULL, becomes an attribute. */
void h5_write_number(h5_file *file, const char *object, const char *name, double value);
void h5_write_integer(h5_file *file, const char *object, const char *name, int value);
void h5_write_text(h5_file *file, const char *object, const char *name, const char *text);
void h5_write_array(h5_file *file, const char *name, const char *description, int rank,
                    const hsize_t *shape, const double *values);

/* A list of whole numbers that are mostly small, shuffled and deflated. Not with MPI-IO. */
void h5_write_packed(h5_file *file, const char *name, const char *description, hsize_t count,
                     const uint32_t *values);

/* A dataset of `type`, with a checksum on each chunk. An extent of H5S_UNLIMITED starts empty and
   can grow. Close it with h5_close_dataset. */
hid_t h5_create_dataset(h5_file *file, const char *name, const char *description, hid_t type,
                        int rank, const hsize_t *shape, const hsize_t *chunk);

void h5_resize_dataset(h5_file *file, hid_t dataset, const hsize_t *shape);

/* A rank with nothing to write passes count[0] = 0. */
void h5_write_block(h5_file *file, hid_t dataset, hid_t type, const hsize_t *start,
                    const hsize_t *count, const void *values);

/* Remembers a failure of a direct HDF5 call, and passes its result on. */
hid_t h5_check(h5_file *file, hid_t outcome);

/* Whether every write has succeeded so far. h5_finish closes the file first. */
kerrnit_status h5_write_status(const h5_file *file, kerrnit_error *error);
kerrnit_status h5_finish(h5_file *file, kerrnit_error *error);

#endif
