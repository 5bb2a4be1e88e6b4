/* The file format of self-force models, which docs/models.md describes. */
#ifndef KERRNIT_COMMON_FORMATS_MODEL_FILE_H
#define KERRNIT_COMMON_FORMATS_MODEL_FILE_H

#include "common/model/model.h"

enum { RECORD_POINTS = 128 };

/* The records hold only doubles, and a file stores them in this order. */
typedef struct {
    double p, e, error, l_max, points, U1, U1_error;
    double samples[RECORD_POINTS]
                  [4]; /* a_t, a_r, a_phi and h_uu, at q_r = 2 pi i / RECORD_POINTS */
} orbit_record;

typedef struct {
    double p, e, Edot_inf, Edot_H, Ldot_inf, Ldot_H, Edot_radial, error;
} flux_record;

/* What a model is fitted to: records on the Gauss nodes of two grids over the same orbits. */
typedef struct {
    node_grid orbit_nodes, flux_nodes;
    orbit_record *orbits;
    flux_record *fluxes;
    char made_by[256]; /* the version and commit that computed the records */
} model_data;

/* The caller frees the arrays, after a failure too. */
kerrnit_status model_file_read_fit(const char *path, model_fit *fit, kerrnit_error *error);
kerrnit_status model_file_read_data(const char *path, model_data *data, kerrnit_error *error);

/* Writes to `path`, which messages call `name`. `settings` is kept as an attribute. */
kerrnit_status model_file_write(const char *path, const char *name, const model_data *data,
                                const model_fit *fit, const char *settings, kerrnit_error *error);

#endif
