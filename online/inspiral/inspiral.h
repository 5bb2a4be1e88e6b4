#ifndef KERRNIT_ONLINE_INSPIRAL_INSPIRAL_H
#define KERRNIT_ONLINE_INSPIRAL_INSPIRAL_H

#include "common/error.h"

/* kerrnit_inspiral_final, which also gives the stop without the cost of `info`. */
kerrnit_status inspiral_whole(const kerrnit_inspiral_parameters *parameters, kerrnit_state *last,
                              kerrnit_stop *stop, kerrnit_inspiral_info *info,
                              kerrnit_error *error);

#endif
