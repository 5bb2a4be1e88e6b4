/* A file names its grid in attributes of its root: NAME for a fixed axis, and otherwise NAME_min
   and NAME_max. One that names no x has one node there, at 1. */
#ifndef KERRNIT_COMMON_FORMATS_GRID_ATTRIBUTES_H
#define KERRNIT_COMMON_FORMATS_GRID_ATTRIBUTES_H

#include "common/formats/h5.h"
#include "common/grid/axes.h"

/* What else a format has: n_NAME for each axis that is not fixed, and e_min, which is else 0. */
enum { WITH_NODES = 1, WITH_E_MIN = 2 };

/* The grid comes blank. An axis is fixed if its limits allow only one node. */
kerrnit_status grid_read(const h5_file *file, const axis_limits limits[AXES], unsigned extras,
                         node_grid *grid, kerrnit_error *error);
void grid_write(h5_file *file, const node_grid *grid, unsigned extras);

/* Says of a status other than KERRNIT_OK that the file is at fault. */
kerrnit_status blame_file(const h5_file *file, kerrnit_status status, kerrnit_error *error);

#endif
