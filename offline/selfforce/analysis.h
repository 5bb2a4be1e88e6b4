/* From the l-modes of the metric to the regularised force, its averages and its error. */
#ifndef KERRNIT_OFFLINE_SELFFORCE_ANALYSIS_H
#define KERRNIT_OFFLINE_SELFFORCE_ANALYSIS_H

#include "offline/selfforce/mode_sum.h"
#include "offline/selfforce/selfforce.h"

/* False if memory runs out. */
bool analyse_modes(const field_request *request, const field_modes *modes, self_force *result);

#endif
