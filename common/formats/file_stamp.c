#include "common/formats/file_stamp.h"

#include <sys/stat.h>

static file_stamp stamp_now(int descriptor) {
    struct stat status = {0};
    if (fstat(descriptor, &status) != 0)
        status.st_size = -1;
    return (file_stamp){descriptor, status.st_size, status.st_mtim};
}

file_stamp file_stamp_of(const h5_file *file) {
    void *descriptor = NULL;
    h5_lock();
    H5Fget_vfd_handle(file->id, H5P_DEFAULT, &descriptor);
    h5_unlock();
    return stamp_now(descriptor ? *(int *)descriptor : -1);
}

kerrnit_status file_stamp_check(const h5_file *file, file_stamp stamp, kerrnit_error *error) {
    const file_stamp now = stamp_now(stamp.descriptor);
    if (now.size == stamp.size && now.modified.tv_sec == stamp.modified.tv_sec &&
        now.modified.tv_nsec == stamp.modified.tv_nsec)
        return KERRNIT_OK;
    return bad_input(error, "%s has changed since it was opened; open it again", file->path);
}
