/* Finds the data files that ship with kerrnit. */
#ifndef KERRNIT_COMMON_SOURCES_SHIPPED_DATA_H
#define KERRNIT_COMMON_SOURCES_SHIPPED_DATA_H

#include <limits.h>

#include "common/error.h"

enum { SHIPPED_PATH_SIZE = PATH_MAX + 64 };

/* The path of `name` in KERRNIT_DATA_DIR if that is set, or else in share/kerrnit near the library
   or the program. No path is compiled in, so that an installation can move. */
kerrnit_status shipped_data_find(const char *name, char path[SHIPPED_PATH_SIZE],
                                 kerrnit_error *error);

#endif
