/* The survey as smooth functions of (a, p, e). Threads may share a fit. */
#ifndef KERRNIT_OFFLINE_SURVEY_FIT_H
#define KERRNIT_OFFLINE_SURVEY_FIT_H

#include "offline/survey/nodes.h"

typedef struct survey_fit survey_fit;

/* The most Chebyshev terms to keep in each variable of each block; 0 keeps all. The redshift's one
   series spans two blocks in u and in e, and keeps twice as many in those. */
typedef struct {
    int a, u, e;
} fit_terms;

/* Reads a survey's file or folder. Every node of its blocks must be there. */
kerrnit_status survey_fit_open(const char *path, fit_terms terms, survey_fit **fit,
                               kerrnit_error *error);
void survey_fit_close(survey_fit *fit);

/* The box around a quantity's blocks, whose `nodes` are 0. All is 0 if the survey lacks it. */
survey_block survey_fit_extent(const survey_fit *fit, survey_quantity quantity);

/* Totals over both boundaries, positive when carried away. */
typedef struct {
    double Ldot;
    double radial_over_e2; /* (Edot - Omega_phi Ldot) / e^2, which is finite at e = 0 */
} fitted_fluxes;

/* SURVEY_FLUXES or SURVEY_SPIN_FLUXES. Each block has its own series, so values jump between blocks
   by the fit's error. Outside all blocks the nearest series is continued. That is meant for e down
   to 0, and for the fluxes up to e = 0.99; anywhere else it soon means nothing. */
fitted_fluxes survey_fit_fluxes(const survey_fit *fit, survey_quantity quantity,
                                survey_orbit orbit);

/* U1, from one series over all blocks. It is smooth, and even in e at fixed p, but
   for a slope at e = 0 that is of the size of the fit's error. */
double survey_fit_redshift(const survey_fit *fit, survey_orbit orbit);

/* That series, for callers that need its derivatives. With z = <dtau/dt> and H1 = -z^2 U1 / 2, it
   is H1 / (1 - z), as the sum of coefficients[i][j][k] T_i T_j T_k in the block_variables of `box`.
 */
typedef struct {
    survey_block box; /* whose `nodes` are the numbers of terms, and whose e starts at 0 */
    const double *coefficients;
} redshift_series;

redshift_series survey_fit_redshift_series(const survey_fit *fit);

#endif
