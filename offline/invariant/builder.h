/* The values of the invariant tables at their splines' sites, from a survey's fit. */
#ifndef KERRNIT_OFFLINE_INVARIANT_BUILDER_H
#define KERRNIT_OFFLINE_INVARIANT_BUILDER_H

#include "common/tables/invariant_layout.h"
#include "offline/survey/fit.h"

typedef struct {
    const survey_fit *fit;
    invariant_header header;
    double u_known; /* as in invariant_inputs */
} invariant_builder;

/* A site has the values of every layer, one layer after the other. */
enum { SITE_VALUES = MAIN_VALUES + ORDER_VALUES + SPIN_VALUES };

/* The doubles of one spin's sites, as [u][e][value]. */
static inline size_t invariant_sheet_size(const invariant_header *header) {
    return (size_t)header->grid.n_y * (size_t)header->grid.n_e * SITE_VALUES;
}

/* Completes a header that has its axes and corners, and refuses a survey that does not cover it. */
kerrnit_status invariant_builder_prepare(invariant_builder *self, kerrnit_error *error);

/* The values at one orbit, as the tables would hold them. */
kerrnit_status invariant_builder_site(const invariant_builder *self, survey_orbit orbit,
                                      double values[SITE_VALUES], kerrnit_error *error);

kerrnit_status invariant_builder_sheet(const invariant_builder *self, size_t spin, double *values,
                                       kerrnit_error *error);

/* Only F1_u and F1_e / e, which take less time. */
void invariant_builder_drift(const invariant_builder *self, survey_orbit orbit,
                             double values[RIPPLE_VALUES]);

#endif
