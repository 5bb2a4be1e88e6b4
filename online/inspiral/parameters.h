/* Turns the parameters that a user gives into those that a method takes. */
#ifndef KERRNIT_ONLINE_INSPIRAL_PARAMETERS_H
#define KERRNIT_ONLINE_INSPIRAL_PARAMETERS_H

#include "common/error.h"

/* Checks what the runs of a batch share, and resolves the defaults. */
kerrnit_status parameters_check_shared(kerrnit_inspiral_parameters *parameters,
                                       kerrnit_error *error);

/* Checks the rest, and finds p0 and e0 from a duration or from frequencies. */
kerrnit_status parameters_find_start(kerrnit_inspiral_parameters *parameters, bool *twin_orbit,
                                     kerrnit_error *error);

kerrnit_status find_start_of_duration(kerrnit_inspiral_parameters *parameters,
                                      kerrnit_error *error);
kerrnit_status find_start_of_frequencies(kerrnit_inspiral_parameters *parameters, bool *twin_orbit,
                                         kerrnit_error *error);

#endif
