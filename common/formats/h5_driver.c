#include "common/formats/h5_driver.h"

#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    H5FD_t base; /* HDF5's part */
    h5_driver *driver;
    int descriptor;
    haddr_t allocated, size; /* HDF5's "end of addresses" and "end of file" */
} open_file;

static void note_failure(const open_file *self) {
    if (self->driver->cause == 0)
        self->driver->cause = errno;
}

static H5FD_t *file_open(const char *path, unsigned flags, hid_t access, haddr_t limit) {
    (void)limit;
    h5_driver *const *driver = (h5_driver *const *)H5Pget_driver_info(access);
    const int mode = (flags & H5F_ACC_RDWR ? O_RDWR : O_RDONLY) |
                     (flags & H5F_ACC_CREAT ? O_CREAT : 0) | (flags & H5F_ACC_TRUNC ? O_TRUNC : 0);
    const int descriptor = driver ? open(path, mode | O_CLOEXEC, 0666) : -1;
    if (descriptor < 0)
        return NULL;
    struct stat status;
    open_file *self = fstat(descriptor, &status) == 0 ? malloc(sizeof *self) : NULL;
    if (!self) {
        close(descriptor);
        return NULL;
    }
    *self =
        (open_file){.driver = *driver, .descriptor = descriptor, .size = (haddr_t)status.st_size};
    return &self->base;
}

static herr_t file_close(H5FD_t *file) {
    open_file *self = (open_file *)file;
    if (close(self->descriptor) != 0)
        note_failure(self);
    free(self);
    return 0;
}

/* Those of HDF5's default driver, so that a file is laid out as by that. */
static herr_t file_features(const H5FD_t *file, unsigned long *flags) {
    (void)file;
    *flags = H5FD_FEAT_AGGREGATE_METADATA | H5FD_FEAT_ACCUMULATE_METADATA | H5FD_FEAT_DATA_SIEVE |
             H5FD_FEAT_AGGREGATE_SMALLDATA;
    return 0;
}

static haddr_t file_allocated(const H5FD_t *file, H5FD_mem_t kind) {
    (void)kind;
    return ((const open_file *)file)->allocated;
}

static herr_t file_allocate(H5FD_t *file, H5FD_mem_t kind, haddr_t end) {
    (void)kind;
    ((open_file *)file)->allocated = end;
    return 0;
}

static haddr_t file_size(const H5FD_t *file, H5FD_mem_t kind) {
    (void)kind;
    return ((const open_file *)file)->size;
}

static herr_t file_descriptor(H5FD_t *file, hid_t access, void **handle) {
    (void)access;
    *handle = &((open_file *)file)->descriptor;
    return 0;
}

/* HDF5 expects zeros past the end of the file. */
static herr_t file_read(H5FD_t *file, H5FD_mem_t kind, hid_t transfer, haddr_t start, size_t size,
                        void *data) {
    (void)kind, (void)transfer;
    const open_file *self = (open_file *)file;
    for (size_t done = 0; done < size;) {
        char *rest = (char *)data + done;
        const ssize_t part = pread(self->descriptor, rest, size - done, (off_t)(start + done));
        if (part > 0) {
            done += (size_t)part;
        } else if (part == 0) {
            memset(rest, 0, size - done);
            break;
        } else if (errno != EINTR) {
            note_failure(self);
            return -1;
        }
    }
    return 0;
}

static herr_t file_write(H5FD_t *file, H5FD_mem_t kind, hid_t transfer, haddr_t start, size_t size,
                         const void *data) {
    (void)kind, (void)transfer;
    open_file *self = (open_file *)file;
    for (size_t done = 0; done < size && self->driver->cause == 0;) {
        const ssize_t part =
            pwrite(self->descriptor, (const char *)data + done, size - done, (off_t)(start + done));
        if (part >= 0)
            done += (size_t)part;
        else if (errno != EINTR)
            note_failure(self);
    }
    if (start + size > self->size)
        self->size = start + size;
    return 0;
}

static herr_t file_truncate(H5FD_t *file, hid_t transfer, hbool_t closing) {
    (void)transfer, (void)closing;
    open_file *self = (open_file *)file;
    if (self->size != self->allocated && ftruncate(self->descriptor, (off_t)self->allocated) != 0)
        note_failure(self);
    self->size = self->allocated;
    return 0;
}

static const H5FD_class_t methods = {
#ifdef H5FD_CLASS_VERSION
    .version = H5FD_CLASS_VERSION,
    .value = H5_VFD_RESERVED, /* the first number for drivers that are private to a program */
#endif
    .name = "kerrnit",
    .maxaddr = INT64_MAX,
    .fc_degree = H5F_CLOSE_STRONG, /* nothing in the file outlives it, and so its driver */
    .fapl_size = sizeof(h5_driver *),
    .open = file_open,
    .close = file_close,
    .query = file_features,
    .get_eoa = file_allocated,
    .set_eoa = file_allocate,
    .get_eof = file_size,
    .get_handle = file_descriptor,
    .read = file_read,
    .write = file_write,
    .truncate = file_truncate,
    .fl_map = H5FD_FLMAP_DICHOTOMY};

h5_driver *h5_driver_create(hid_t access) {
    h5_driver *self = malloc(sizeof *self);
    if (!self)
        return NULL;
    *self = (h5_driver){.id = H5FDregister(&methods)};
    if (H5Pset_driver(access, self->id, (const void *)&self) >= 0)
        return self;
    h5_driver_free(self);
    return NULL;
}

void h5_driver_free(h5_driver *driver) {
    if (driver)
        H5FDunregister(driver->id);
    free(driver);
}
