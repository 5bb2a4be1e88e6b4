/* A source in FastEMRIWaveforms' terms, as a run and its voices. */
#ifndef KERRNIT_ONLINE_SOURCE_SOURCE_H
#define KERRNIT_ONLINE_SOURCE_SOURCE_H

#include "online/voices/chorus.h"

/* It must stay where it was opened. */
typedef struct {
    double time_unit;    /* M, in seconds */
    double scale;        /* mu / D, which the voices leave out */
    const char *warning; /* of the source's own numbers, or NULL */
    kerrnit_inspiral *run;
    trajectory path;
    chorus voices; /* of the strain at the barycentre, with the polarisation angle included */
} voiced_source;

/* Follows the source for `duration` seconds, or to its end if that is sooner. The model must be
   valid, and have Teukolsky amplitudes. Close it after a failure too. */
kerrnit_status voiced_source_open(const kerrnit_source *source, const kerrnit_model *model,
                                  double duration, chorus_density density, voiced_source *self,
                                  kerrnit_error *error);
void voiced_source_close(voiced_source *self);

/* Starts an outcome with a finished run's end and warnings, and no samples. */
void outcome_of_run(kerrnit_source_outcome *self, const trajectory *path, double time_unit);

/* Adds a warning, unless it is NULL or the outcome is full. */
void outcome_warn(kerrnit_source_outcome *self, const char *warning);

#endif
