#ifndef KERRNIT_ONLINE_INSPIRAL_INSPIRAL_H
#define KERRNIT_ONLINE_INSPIRAL_INSPIRAL_H

#include "common/error.h"

/* kerrnit_inspiral_final, without the cost of the start's frequencies in `info`. */
kerrnit_status inspiral_whole(const kerrnit_inspiral_parameters *parameters, kerrnit_state *last,
                              kerrnit_inspiral_info *info, kerrnit_error *error);

#endif
