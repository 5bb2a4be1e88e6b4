/* From the l-modes of the metric to the regularised force, its averages and its error. */
#ifndef KERRNIT_OFFLINE_SELFFORCE_ANALYSIS_H
#define KERRNIT_OFFLINE_SELFFORCE_ANALYSIS_H

#include "offline/selfforce/fields.h"
#include "offline/selfforce/selfforce.h"

/* The error falls tenfold over this many l. It is slow where periapsis is near the light ring. */
static inline double l_per_digit(const source_orbit *orbit) {
    return 1.9 + 5.4 * log(orbit->periapsis_u_t);
}

/* False if memory runs out. */
bool analyse_modes(const field_request *request, const field_modes *modes, self_force *result);

#endif
