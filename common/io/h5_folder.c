#include "common/io/h5_folder.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/io/atomic_file.h"
#include "common/text/words.h"

bool is_h5_name(const char *name) {
    return name[0] != '.' && (has_extension(name, ".h5") || has_extension(name, ".hdf5"));
}

static int is_hdf5(const struct dirent *entry) {
    return is_h5_name(entry->d_name);
}

kerrnit_status for_each_h5_file(const char *path, const char *kind, file_action act, void *context,
                                kerrnit_error *error) {
    struct dirent **entries;
    const int count = scandir(path, &entries, is_hdf5, alphasort);
    if (count < 0)
        return act(path, context, error);
    kerrnit_status status =
        count > 0 ? KERRNIT_OK
                  : bad_input(error, "the folder %s holds no .h5 file of %s", path, kind);
    for (int i = 0; i < count; i++) {
        char file[PATH_SIZE];
        snprintf(file, sizeof file, "%s/%s", path, entries[i]->d_name);
        if (status == KERRNIT_OK)
            status = act(file, context, error);
        free(entries[i]);
    }
    free(entries);
    return status;
}
