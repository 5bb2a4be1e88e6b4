#include "common/io/atomic_file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

/* A link is followed, so that the file behind it is replaced and the link stays. */
static kerrnit_status find_destination(const char *path, atomic_file *file, kerrnit_error *error) {
    if (!*path || strlen(path) > PATH_SIZE - 600)
        return bad_input(error, "an output's path needs from 1 to %d bytes", PATH_SIZE - 600);
    struct stat existing;
    if (stat(path, &existing) == 0) {
        if (!S_ISREG(existing.st_mode))
            return bad_input(error, "cannot write %s: it is not a regular file", path);
        if (access(path, W_OK) != 0)
            return bad_input(error, "cannot write %s: %s", path, strerror(errno));
    }
    const bool is_link = lstat(path, &existing) == 0 && S_ISLNK(existing.st_mode);
    if (!is_link || !realpath(path, file->path))
        snprintf(file->path, sizeof file->path, "%s", path);
    return KERRNIT_OK;
}

kerrnit_status atomic_file_begin(const char *path, atomic_file *file, kerrnit_error *error) {
    TRY(find_destination(path, file, error));
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    for (unsigned attempt = 0; attempt < 100; attempt++) {
        const unsigned tag = ((unsigned)now.tv_nsec ^ (unsigned)getpid() << 8) + attempt;
        snprintf(file->temporary, sizeof file->temporary, "%.4000s.%06x.partial", file->path,
                 tag & 0xFFFFFF);
        const int descriptor = open(file->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (descriptor >= 0) {
            close(descriptor);
            return KERRNIT_OK;
        }
        if (errno != EEXIST)
            break;
    }
    return bad_input(error, "cannot write %s: %s", path, strerror(errno));
}

bool sync_path(const char *path) {
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    const bool synced = fsync(descriptor) == 0 || errno == EINVAL;
    close(descriptor);
    return synced;
}

kerrnit_status atomic_file_end(const atomic_file *file, kerrnit_status status,
                               kerrnit_error *error) {
    if (status == KERRNIT_OK &&
        (!sync_path(file->temporary) || rename(file->temporary, file->path) != 0))
        status = failure(error, "cannot write %s: %s", file->path, strerror(errno));
    if (status != KERRNIT_OK) {
        unlink(file->temporary);
        return status;
    }
    atomic_file copy = *file;
    sync_path(dirname(copy.path));
    return KERRNIT_OK;
}

kerrnit_status atomic_file_probe(const char *path, atomic_file *file, kerrnit_error *error) {
    TRY(atomic_file_begin(path, file, error));
    unlink(file->temporary);
    return KERRNIT_OK;
}
