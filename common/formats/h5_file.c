/* What reading and writing share. */
#include <errno.h>
#include <string.h>

#include "common/formats/h5.h"

kerrnit_status h5_write_status(const h5_file *file, kerrnit_error *error) {
    if (!file->failed)
        return KERRNIT_OK;
    const int cause = file->cause;
    const bool known = cause == ENOSPC || cause == EDQUOT || cause == EFBIG || cause == EIO;
    return failure(error, "cannot write %s: %s", file->path,
                   known ? strerror(cause) : "HDF5 failed; is the disk full?");
}

hid_t h5_check(h5_file *file, hid_t outcome) {
    const int cause = file->driver ? file->driver->cause : 0;
    if ((outcome < 0 || cause != 0) && !file->failed) {
        file->failed = true;
        file->cause = cause != 0 ? cause : errno;
        kerrnit_error error;
        h5_write_status(file, &error);
        if (file->on_failure.handle)
            file->on_failure.handle(file->on_failure.context, &error);
    }
    return outcome;
}

hid_t h5_access_list(h5_file *file, hid_t base) {
    HOLD_H5_LOCK;
    const hid_t access = base == H5P_DEFAULT ? H5Pcreate(H5P_FILE_ACCESS) : H5Pcopy(base);
    /* Chunks are read and written whole, so a cache would only copy them. */
    H5Pset_cache(access, 0, 1, 0, 1);
    if (base != H5P_DEFAULT)
        return access;
    file->driver = h5_driver_create(access);
    if (file->driver)
        return access;
    H5Pclose(access);
    return H5I_INVALID_HID;
}

void h5_close_dataset(h5_file *file, hid_t dataset) {
    HOLD_H5_LOCK;
    if (dataset > 0)
        h5_check(file, H5Dclose(dataset));
}

void h5_close(h5_file *file) {
    HOLD_H5_LOCK;
    if (file->id > 0)
        h5_check(file, H5Fclose(file->id));
    h5_driver_free(file->driver);
    file->id = H5I_INVALID_HID;
    file->driver = NULL;
}
