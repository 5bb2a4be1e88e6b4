/* What reading and writing share. */
#include "common/formats/h5_lock.h"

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
