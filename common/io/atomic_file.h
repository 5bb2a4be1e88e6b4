/* A file that appears whole or not at all: it is written under a temporary name beside its
   destination, then synced and renamed. Each writer has its own temporary name, so of two jobs with
   one output the later replaces the earlier, whole. */
#ifndef KERRNIT_COMMON_IO_ATOMIC_FILE_H
#define KERRNIT_COMMON_IO_ATOMIC_FILE_H

#include "common/error.h"

enum { PATH_SIZE = 4096 };

/* Plain data, so that one rank can send it to the others. */
typedef struct {
    char path[PATH_SIZE];
    char temporary[PATH_SIZE]; /* "PATH.XXXXXX.partial": write here */
} atomic_file;

/* Creates the empty temporary file. A destination that cannot be written is bad input. */
kerrnit_status atomic_file_begin(const char *path, atomic_file *file, kerrnit_error *error);

/* If `status` is KERRNIT_OK, puts the temporary file, which must be closed, in place. Otherwise
   removes it. Returns the first failure. */
kerrnit_status atomic_file_end(const atomic_file *file, kerrnit_status status,
                               kerrnit_error *error);

/* Finds out now whether `path` can be written later, and leaves nothing behind. */
kerrnit_status atomic_file_probe(const char *path, atomic_file *file, kerrnit_error *error);

/* Waits until a file or folder is on the disk. */
bool sync_path(const char *path);

#endif
