/* The interface behind which every kind of tables stands. Tables cover one spin or a range, and
   threads share them. A run binds them to what it holds fixed, and gets a source of terms. */
#ifndef KERRNIT_ONLINE_TABLES_TABLES_H
#define KERRNIT_ONLINE_TABLES_TABLES_H

#include "common/averaging/terms.h"
#include "common/averaging/transformation.h"
#include "common/formats/table_file.h"
#include "common/grid/axes.h"
#include "common/grid/boxes.h"
#include "common/voices/harmonic.h"

typedef struct term_source term_source;

typedef struct {
    /* Gives F1_U and F2_U, and 0 for each term that the tables lack. The place comes in parts,
       which stay in registers. */
    kerrnit_status (*terms)(term_source *self, double u, double e, double x,
                            double terms[PADDED_TERM_COUNT], kerrnit_error *error);

    kerrnit_status (*transformation)(term_source *self, orbit_place at,
                                     transformation_series *series, kerrnit_error *error);

    /* Only with surfaces. It rises through 0 as an inspiral passes surface `index`, and gives the
       jump of u, e and x that a crossing at this place and these phases would make. */
    double (*surface)(term_source *self, int index, orbit_place place, triple phases,
                      double mass_ratio, double jump[ELEMENT_COUNT]);
} term_source_methods;

enum { SURFACE_LIMIT = 8 };

/* The first member of its kind's own struct. One thread uses it at a time, so it may cache. */
struct term_source {
    const term_source_methods *methods;
    double u_slack, e_slack; /* how far past the edges a solver's trial steps may look */
    int surfaces;            /* at which the elements jump, as at a resonance */
};

typedef struct {
    size_t size; /* of the kind's own struct */

    /* Reads the file's header into a struct of zeros. Sets the grid, the boxes, and what they do
       not give of the info. */
    kerrnit_status (*open)(kerrnit_tables *self, kerrnit_error *error);

    /* Sums out what a run from this orbit holds fixed. The orbit's a and x, and the choice, have
       been checked. The source is one block of memory. */
    kerrnit_status (*bind)(const kerrnit_tables *self, kerrnit_orbit orbit,
                           kerrnit_term_choice choice, term_source **source, kerrnit_error *error);

    /* Reads whatever opening left in the file. */
    kerrnit_status (*load)(const kerrnit_tables *self, kerrnit_error *error);

    /* Frees what those have allocated, after a failure too. */
    void (*release)(kerrnit_tables *self);
} tables_methods;

extern const tables_methods tiled_tables, invariant_tables;

/* The first member of its kind's own struct. */
struct kerrnit_tables {
    const tables_methods *methods;
    table_file *file;
    kerrnit_tables_info info;
    node_grid grid;
    box_list boxes;
    char warning[128];
};

static inline kerrnit_domain tables_domain(const kerrnit_tables *tables) {
    return grid_domain(&tables->grid);
}

/* Refuses an a or x that the tables lack, and gives the valid range. */
kerrnit_status tables_check_fixed(const kerrnit_tables *tables, kerrnit_orbit orbit,
                                  kerrnit_error *error);

/* Binds the tables to the orbit's a and x, where a NaN spin is the tables' own. Refuses a choice
   that is out of range, or whose terms the tables lack. Release the source with free, before or
   after the tables are closed. */
kerrnit_status term_source_open(const kerrnit_tables *tables, kerrnit_orbit orbit,
                                kerrnit_term_choice choice, term_source **source,
                                kerrnit_error *error);

static inline kerrnit_status source_terms(term_source *source, orbit_place at,
                                          double terms[PADDED_TERM_COUNT], kerrnit_error *error) {
    return source->methods->terms(source, at.u, at.e, at.x, terms, error);
}

static inline kerrnit_status source_transformation(term_source *source, orbit_place at,
                                                   transformation_series *series,
                                                   kerrnit_error *error) {
    return source->methods->transformation(source, at, series, error);
}

#endif
