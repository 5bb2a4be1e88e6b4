#include "common/io/same_file.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool find_regular_file(const char *path, int stream, struct stat *file) {
    return path && (strcmp(path, "-") == 0 ? fstat(stream, file) : stat(path, file)) == 0 &&
           S_ISREG(file->st_mode);
}

kerrnit_status refuse_output_onto_input(const char *output, const char *input,
                                        kerrnit_error *error) {
    struct stat written, read;
    if (!find_regular_file(input, STDIN_FILENO, &read) ||
        !find_regular_file(output, STDOUT_FILENO, &written) || written.st_dev != read.st_dev ||
        written.st_ino != read.st_ino)
        return KERRNIT_OK;
    return bad_input(error,
                     "cannot write %.200s: it is also an input (%.200s); choose another name",
                     strcmp(output, "-") == 0 ? "to standard output" : output,
                     strcmp(input, "-") == 0 ? "standard input" : input);
}
