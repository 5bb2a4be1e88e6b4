/* A NIT table in memory. Tiles are read from the file when a look-up first needs them. */
#ifndef KERRNIT_ONLINE_TABLES_TABLES_H
#define KERRNIT_ONLINE_TABLES_TABLES_H

#include <pthread.h>
#include <stdatomic.h>

#include "common/formats/table_file.h"

/* In memory, the rates of u = ln(p / p_sep - 1) stand in place of those of p, so that an inspiral
   never looks for the separatrix. A node is padded to whole vectors. */
enum { F1_U = F1_P, F2_U = F2_P, NODE_SIZE = 12 };

typedef struct {
    sheet layout;
    size_t node_size, row_size; /* in doubles */
    double *nodes;
    int tiles_across;
    atomic_bool *loaded; /* for each tile */
    void *memory;
} loaded_sheet;

struct kerrnit_tables {
    table_header header;
    kerrnit_domain domain;
    loaded_sheet sheets[SHEET_COUNT];
    double transformation_xi[TRANSFORMATION_COLUMN_LIMIT];
    char warning[128];
    table_file *file;
    pthread_mutex_t *loading;
};

/* Makes sure that the nodes under two stencils are in memory. */
kerrnit_status tables_load(const kerrnit_tables *tables, sheet_kind kind, const stencil *down,
                           const stencil *across, kerrnit_error *error);

/* The two look-ups hold to about one node spacing past the table's edges. */
kerrnit_status tables_terms(const kerrnit_tables *tables, double u, double e,
                            double terms[NODE_SIZE], kerrnit_error *error);
kerrnit_status tables_transformation(const kerrnit_tables *tables, double u, double e,
                                     transformation_series *series, kerrnit_error *error);

/* dp/dlambda from du/dlambda and de/dlambda / e, and the reverse. */
static inline double rate_of_p(double rate_u, double rate_e_over_e, double u, double e,
                               dual p_sep) {
    return p_sep.v * exp(u) * rate_u + (1 + exp(u)) * p_sep.de * e * rate_e_over_e;
}

static inline double rate_of_u(double rate_p, double rate_e_over_e, double exp_u, double e,
                               dual p_sep) {
    return (rate_p - (1 + exp_u) * p_sep.de * e * rate_e_over_e) / (p_sep.v * exp_u);
}

#endif
