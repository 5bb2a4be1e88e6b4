/* Keeps an output from replacing an input. Files are compared, not their names, so a link or
   another spelling of the path is found too. */
#ifndef KERRNIT_COMMON_IO_SAME_FILE_H
#define KERRNIT_COMMON_IO_SAME_FILE_H

#include "common/error.h"

/* Bad input if both are one regular file. Either may be NULL or absent. The input "-" is standard
   input, and the output "-" standard output. */
kerrnit_status refuse_output_onto_file(const char *output, const char *input, kerrnit_error *error);

/* The same for an input that may be a folder of HDF5 files. A new one there is refused too, since
   the next run would read it. */
kerrnit_status refuse_output_onto_input(const char *output, const char *input,
                                        kerrnit_error *error);

#endif
