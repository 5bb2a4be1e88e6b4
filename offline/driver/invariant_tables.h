/* What `tables` does with a config that names a survey. */
#ifndef KERRNIT_DRIVER_INVARIANT_TABLES_H
#define KERRNIT_DRIVER_INVARIANT_TABLES_H

#include "common/tables/invariant_layout.h"
#include "offline/driver/long_job.h"

typedef struct {
    const char *survey;
    int terms[AXES];
    double redshift_y;
    text_list marks[AXES], ripple_marks[AXES];
    double left_out_e, left_out_y, poor_a, poor_e, poor_y;
} invariant_settings;

/* Collective. */
kerrnit_status invariant_tables_build(job *ranks, const long_job_options *options,
                                      const invariant_settings *settings, kerrnit_error *error);

#endif
