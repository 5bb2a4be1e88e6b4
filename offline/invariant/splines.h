/* From the values at the sites to the splines of the invariant tables, and their file. */
#ifndef KERRNIT_OFFLINE_INVARIANT_SPLINES_H
#define KERRNIT_OFFLINE_INVARIANT_SPLINES_H

#include "offline/invariant/builder.h"

/* Writes the file from the sheets of all spins, and sets the header's interpolation_error. */
kerrnit_status invariant_splines_write(invariant_builder *self, const double *sheets,
                                       const char *path, const char *name, kerrnit_error *error);

#endif
