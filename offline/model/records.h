/* Computes what a model is fitted to, one node at a time. */
#ifndef KERRNIT_OFFLINE_MODEL_RECORDS_H
#define KERRNIT_OFFLINE_MODEL_RECORDS_H

#include "common/formats/model_file.h"

typedef struct {
    node_grid orbit_nodes, flux_nodes;
    double tolerance, flux_tolerance;
    int l_limit;
} record_plan;

/* These have the signatures of a work_plan's, with a record_plan as the context. */
kerrnit_status orbit_record_compute(void *plan, size_t node, void *record, kerrnit_error *error);
kerrnit_status flux_record_compute(void *plan, size_t node, void *record, kerrnit_error *error);
double orbit_record_seconds(const void *plan, size_t node);
double flux_record_seconds(const void *plan, size_t node);

#endif
