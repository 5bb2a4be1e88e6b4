/* The losses of an orbit on which Omega_z : Omega_r is a ratio of whole numbers, where modes of one
   frequency interfere (Flanagan, Hughes and Ruangsri, arXiv:1208.3906). */
#ifndef KERRNIT_OFFLINE_FLUXES_RESONANCE_H
#define KERRNIT_OFFLINE_FLUXES_RESONANCE_H

#include "offline/teukolsky/request.h"

/* `ratio` is as in "3:2". The request's p is not read. The tolerance bounds each term's error, over
   the mean loss of its kind. */
kerrnit_status resonance_sum(const solver_request *request, const char *ratio,
                             kerrnit_resonance *result, kerrnit_error *error);

#endif
