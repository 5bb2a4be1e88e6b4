#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for dladdr */
#include "common/sources/shipped_data.h"

#include <dlfcn.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char data_folder[] = "share/kerrnit";

/* Looks in the folder of `binary` and in the three above it. */
static bool find_near(const char *binary, const char *name, char path[SHIPPED_PATH_SIZE]) {
    char resolved[PATH_MAX];
    if (!realpath(binary, resolved))
        return false;
    char *folder = resolved;
    for (int level = 0; level < 4; level++) {
        folder = dirname(folder);
        snprintf(path, SHIPPED_PATH_SIZE, "%s/%s/%s", folder, data_folder, name);
        if (access(path, F_OK) == 0)
            return true;
    }
    return false;
}

kerrnit_status shipped_data_find(const char *name, char path[SHIPPED_PATH_SIZE],
                                 kerrnit_error *error) {
    const char *folder = getenv("KERRNIT_DATA_DIR");
    Dl_info library;
    if (folder && *folder)
        snprintf(path, SHIPPED_PATH_SIZE, "%s/%s", folder, name);
    else if (!(dladdr(data_folder, &library) && strchr(library.dli_fname, '/') &&
               find_near(library.dli_fname, name, path)) &&
             !find_near("/proc/self/exe", name, path))
        return failure(error,
                       "cannot find %s/%s near the program; set KERRNIT_DATA_DIR to the folder "
                       "that holds it",
                       data_folder, name);
    return KERRNIT_OK;
}
