/* The checks of a run's parameters, as a user gives them. */
#ifndef KERRNIT_ONLINE_PLAN_PARAMETERS_H
#define KERRNIT_ONLINE_PLAN_PARAMETERS_H

#include "common/error.h"

/* Checks what the runs of a batch share. Parameters that need tables and have none get the shipped
   ones. The caller closes *shipped, which may be NULL, also after a failure. */
kerrnit_status parameters_prepare(kerrnit_inspiral_parameters *self, kerrnit_tables **shipped,
                                  kerrnit_error *error);

/* Checks the rest, but for where the start lies. */
kerrnit_status parameters_check_run(const kerrnit_inspiral_parameters *self, kerrnit_error *error);

#endif
