#include "common/io/same_file.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/io/atomic_file.h"
#include "common/io/h5_folder.h"

static bool find_regular_file(const char *path, int stream, struct stat *file) {
    return path && (strcmp(path, "-") == 0 ? fstat(stream, file) : stat(path, file)) == 0 &&
           S_ISREG(file->st_mode);
}

static bool is_same(const struct stat *one, const struct stat *other) {
    return one->st_dev == other->st_dev && one->st_ino == other->st_ino;
}

kerrnit_status refuse_output_onto_file(const char *output, const char *input,
                                       kerrnit_error *error) {
    struct stat written, read;
    if (!find_regular_file(input, STDIN_FILENO, &read) ||
        !find_regular_file(output, STDOUT_FILENO, &written) || !is_same(&written, &read))
        return KERRNIT_OK;
    return bad_input(error,
                     "cannot write %.200s: it is also an input (%.200s); choose another name",
                     strcmp(output, "-") == 0 ? "to standard output" : output,
                     strcmp(input, "-") == 0 ? "standard input" : input);
}

static kerrnit_status refuse_as_output(const char *input, void *output, kerrnit_error *error) {
    return refuse_output_onto_file(*(const char **)output, input, error);
}

kerrnit_status refuse_output_onto_input(const char *output, const char *input,
                                        kerrnit_error *error) {
    struct stat folder, parent;
    if (!output || !input || stat(input, &folder) != 0 || !S_ISDIR(folder.st_mode))
        return refuse_output_onto_file(output, input, error);
    const char *slash = strrchr(output, '/'), *name = slash ? slash + 1 : output;
    char above[PATH_SIZE];
    snprintf(above, sizeof above, "%.*s.", (int)(name - output), output);
    if (is_h5_name(name) && stat(above, &parent) == 0 && is_same(&parent, &folder))
        return bad_input(error,
                         "cannot write %.200s: each HDF5 file in the folder %.200s is an input; "
                         "choose another folder",
                         output, input);
    return for_each_h5_file(input, "input", refuse_as_output, &output, error);
}
