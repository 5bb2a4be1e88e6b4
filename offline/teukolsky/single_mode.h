/* One (m, n) of an orbit, in double-double, for those who ask for a mode by its indices. */
#ifndef KERRNIT_OFFLINE_TEUKOLSKY_SINGLE_MODE_H
#define KERRNIT_OFFLINE_TEUKOLSKY_SINGLE_MODE_H

#include "offline/teukolsky/batch.h"

typedef struct {
    source_orbit *orbit;
    void *solver;
    int m, n; /* those of the mirror image, if m was negative */
} single_mode;

/* Refuses indices out of range. After a failure there is nothing to close. */
kerrnit_status single_mode_open(double a, double p, double e, int l, int m, int n,
                                single_mode *mode, kerrnit_error *error);
void single_mode_close(single_mode *mode);

/* Every lane gets the mode of this j. */
kerrnit_status single_mode_solve(single_mode *mode, int j, mode_waves *waves, kerrnit_error *error);

#endif
