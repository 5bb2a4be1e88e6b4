/* What a call on a source in FastEMRIWaveforms' terms says of its run. */
#ifndef KERRNIT_ONLINE_SOURCE_SOURCE_H
#define KERRNIT_ONLINE_SOURCE_SOURCE_H

#include "online/voices/chorus.h"

/* Starts an outcome with a finished run's end and warnings, and no samples. */
void outcome_of_run(kerrnit_source_outcome *self, const trajectory *path, double time_unit);

/* Adds a warning, unless it is NULL or the outcome is full. */
void outcome_warn(kerrnit_source_outcome *self, const char *warning);

#endif
