/* The interface behind which every kind of tables stands. Tables cover one spin or a range, and
   threads share them. A run binds them to what it holds fixed, and gets a source of terms. */
#ifndef KERRNIT_ONLINE_TABLES_TABLES_H
#define KERRNIT_ONLINE_TABLES_TABLES_H

#include "common/averaging/terms.h"
#include "common/averaging/transformation.h"
#include "common/geodesic/grid.h"

/* What is constant along a run. */
typedef struct {
    double a;
} term_choice;

typedef struct term_source term_source;

/* A look-up is at u = ln(p / p_sep - 1) and e. */
typedef struct {
    /* Gives F1_U and F2_U, and 0 for each term that the tables lack. */
    kerrnit_status (*terms)(term_source *self, double u, double e, double terms[PADDED_TERM_COUNT],
                            kerrnit_error *error);

    kerrnit_status (*transformation)(term_source *self, double u, double e,
                                     transformation_series *series, kerrnit_error *error);

    /* Optional. It must not touch the tables: users close those and their runs in either order. */
    void (*release)(term_source *self);
} term_source_methods;

/* The first member of its kind's own struct. One thread uses it at a time, so it may cache. */
struct term_source {
    const term_source_methods *methods;
    double u_slack, e_slack; /* how far past the edges a solver's trial steps may look */
};

typedef struct {
    /* The spin has been checked. */
    kerrnit_status (*bind)(const kerrnit_tables *self, term_choice choice, term_source **source,
                           kerrnit_error *error);

    /* Optional: reads whatever opening left in the file. */
    kerrnit_status (*load)(const kerrnit_tables *self, kerrnit_error *error);

    /* Frees the tables. */
    void (*close)(kerrnit_tables *self);
} tables_methods;

/* The first member of its kind's own struct. */
struct kerrnit_tables {
    const tables_methods *methods;
    kerrnit_tables_info info;
    orbit_grid grid;
    char warning[128];
};

/* A source may be part of its tables, so how to release it is kept apart. */
typedef struct {
    term_source *source;
    void (*release)(term_source *self);
} term_binding;

kerrnit_status tables_bind(const kerrnit_tables *tables, term_choice choice, term_binding *binding,
                           kerrnit_error *error);

/* Accepts all zeros. */
void term_binding_release(term_binding binding);

#endif
