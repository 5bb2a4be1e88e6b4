/* What every sum over an orbit's modes is asked for, and the range in which it can answer. */
#ifndef KERRNIT_OFFLINE_TEUKOLSKY_REQUEST_H
#define KERRNIT_OFFLINE_TEUKOLSKY_REQUEST_H

#include "common/solver_limits.h"
#include "common/threads/team.h"

#define TIGHTEST_TOLERANCE 1e-12
#define LOOSEST_TOLERANCE 0.1

/* A result is the same, bit for bit, for a team of any size. */
typedef struct {
    kerrnit_orbit orbit;
    double tolerance; /* each sum says what it bounds */
    team team;        /* shares the modes */
} solver_request;

/* The largest |a| and e, and the tightest tolerance. */
typedef struct {
    const char *subject; /* such as "the redshift" */
    double spin, e, tolerance;
    bool is_equatorial;
} solver_range;

kerrnit_status solver_check(const solver_request *request, const solver_range *range,
                            kerrnit_error *error);

#endif
