#ifndef KERRNIT_ONLINE_INSPIRAL_INSPIRAL_H
#define KERRNIT_ONLINE_INSPIRAL_INSPIRAL_H

#include "common/error.h"

/* kerrnit_inspiral_final, where the start's frequencies in `info` are optional, as they cost extra.
 */
kerrnit_status inspiral_whole(const kerrnit_inspiral_parameters *parameters, bool needs_frequencies,
                              kerrnit_state *last, kerrnit_inspiral_info *info,
                              kerrnit_error *error);

#endif
