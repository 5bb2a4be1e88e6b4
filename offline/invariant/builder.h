/* The values of the invariant tables at their splines' sites, from a survey's fit. */
#ifndef KERRNIT_OFFLINE_INVARIANT_BUILDER_H
#define KERRNIT_OFFLINE_INVARIANT_BUILDER_H

#include "common/tables/invariant_layout.h"
#include "offline/survey/fit.h"

typedef struct {
    const survey_fit *fit;
    invariant_header header;
} invariant_builder;

/* A site has the values of every layer but the ripples, one layer after the other. */
enum { SITE_VALUES = MAIN_VALUES + ORDER_VALUES + SPIN_VALUES };

static inline size_t invariant_spins(const invariant_header *header) {
    return (size_t)header->main.grid.axes[AXIS_A].nodes;
}

/* The doubles of one spin's sites, each with its values. */
static inline size_t invariant_sheet_size(const invariant_header *header) {
    return grid_size(&header->main.grid) / invariant_spins(header) * SITE_VALUES;
}

/* Completes a header that has its knots and all boxes but BOX_CONTINUED, and refuses a survey that
 * does not cover it. */
kerrnit_status invariant_builder_prepare(invariant_builder *self, kerrnit_error *error);

/* The values at one orbit, as the tables would hold them. */
kerrnit_status invariant_builder_site(const invariant_builder *self, orbit_place at,
                                      double values[SITE_VALUES], kerrnit_error *error);

kerrnit_status invariant_builder_sheet(const invariant_builder *self, size_t spin, double *values,
                                       kerrnit_error *error);

/* Only F1_u and F1_e / e, which take less time. */
void invariant_builder_drift(const invariant_builder *self, orbit_place at,
                             double values[RIPPLE_VALUES]);

#endif
