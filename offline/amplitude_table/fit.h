/* From a piece's solved orbits to its terms: the Chebyshev series through each c_lm,kappa, rounded.
 */
#ifndef KERRNIT_OFFLINE_AMPLITUDE_TABLE_FIT_H
#define KERRNIT_OFFLINE_AMPLITUDE_TABLE_FIT_H

#include "offline/amplitude_table/lines.h"

/* Takes every line of the piece. Free the terms after a failure too. */
kerrnit_status piece_fit(const piece_settings *piece, const solved_line *lines, piece_terms *terms,
                         kerrnit_error *error);

#endif
