#ifndef KERRNIT_OFFLINE_BLAME_ORBIT_H
#define KERRNIT_OFFLINE_BLAME_ORBIT_H

#include "common/error.h"

/* Says of a status other than KERRNIT_OK on which of a job's orbits it came. */
static inline kerrnit_status blame_orbit(kerrnit_status status, kerrnit_orbit orbit,
                                         kerrnit_error *error) {
    if (status != KERRNIT_OK)
        error_add_context(error, "at a = %.10g, p = %.10g, e = %.10g", orbit.a, orbit.p, orbit.e);
    return status;
}

#endif
