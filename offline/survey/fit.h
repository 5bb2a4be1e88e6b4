/* The survey as smooth functions of (a, p, e). Threads may share a fit. */
#ifndef KERRNIT_OFFLINE_SURVEY_FIT_H
#define KERRNIT_OFFLINE_SURVEY_FIT_H

#include "offline/survey/nodes.h"

typedef struct survey_fit survey_fit;

/* Reads a survey's file or folder. Every node of its blocks must be there. `terms` are the most to
   keep along each axis of each block, where 0 keeps all. The redshift's one series spans two blocks
   in y and in e, and keeps twice as many in those. */
kerrnit_status survey_fit_open(const char *path, const int terms[AXES], survey_fit **fit,
                               kerrnit_error *error);
void survey_fit_close(survey_fit *fit);

/* The box around a quantity's blocks, whose nodes mean nothing. Its e_max is 0 if there are none.
 */
node_grid survey_fit_extent(const survey_fit *fit, survey_quantity quantity);

/* A number that tells two surveys apart. */
double survey_fit_checksum(const survey_fit *fit);

/* Totals over both boundaries, positive when carried away. */
typedef struct {
    double Ldot;
    double radial_over_e2; /* (Edot - Omega_phi Ldot) / e^2, which is finite at e = 0 */
} fitted_fluxes;

/* SURVEY_FLUXES or SURVEY_SPIN_FLUXES. Each block has its own series, so values jump between blocks
   by the fit's error. Outside all blocks the nearest series is continued. That is meant for e down
   to 0, and for the fluxes up to e = 0.99; anywhere else it soon means nothing. */
fitted_fluxes survey_fit_fluxes(const survey_fit *fit, survey_quantity quantity, orbit_place at);

/* One series over all blocks, of H1 / (1 - z), with z = <dtau/dt> and H1 = -z^2 U1 / 2. It is
   smooth, and even in e at fixed p, but for a slope at e = 0 that is of the size of the fit's
   error. It has no coefficients if the survey has no redshift. */
const chebyshev_series *survey_fit_redshift_series(const survey_fit *fit);

#endif
