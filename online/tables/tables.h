/* The interface behind which every kind of tables stands. Tables cover one spin or a range, and
   threads share them. A run binds them to what it holds fixed, and gets a source of terms. */
#ifndef KERRNIT_ONLINE_TABLES_TABLES_H
#define KERRNIT_ONLINE_TABLES_TABLES_H

#include "common/averaging/terms.h"
#include "common/averaging/transformation.h"
#include "common/geodesic/grid.h"
#include "common/grid/boxes.h"
#include "common/voices/harmonic.h"

/* What is constant along a run. Only invariant tables take a chi2 or a pn_order other than 0. */
typedef struct {
    double a;
    double chi2;     /* the secondary's spin, from -1 to 1 */
    double pn_order; /* of the fluxes' correction: 2.5, 3, 3.5 or 4; 0 stands for 4 */
} term_choice;

typedef struct term_source term_source;

/* A look-up is at u = ln(p / p_sep - 1) and e. */
typedef struct {
    /* Gives F1_U and F2_U, and 0 for each term that the tables lack. */
    kerrnit_status (*terms)(term_source *self, double u, double e, double terms[PADDED_TERM_COUNT],
                            kerrnit_error *error);

    kerrnit_status (*transformation)(term_source *self, double u, double e,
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
    /* The choice has been checked. */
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
    kerrnit_tables_info info; /* whose a is NaN if there is an axis in the spin */
    orbit_grid grid;          /* whose a_min and a_max are the range of that axis */

    /* The gauge-invariant model. It has no osculating elements, and no parts to scale. */
    bool invariant;

    /* What the tables leave out of the grid's box. A run that gets there stops as `domain`. Trial
       steps may look anywhere in the box. */
    orbit_corner left_out;

    /* Where the post-adiabatic terms are only continued: at every spin, and where the redshift is
       poor past one. See tables_continued_at. */
    orbit_corner continued[2], poor_redshift;
    double poor_redshift_a;

    box_list boxes;

    bool shipped; /* it was opened as the tables that ship, and not by a path */
    char warning[128];
};

static inline bool tables_have_spin_axis(const kerrnit_tables *tables) {
    return tables->grid.n_a > 1;
}

/* Where the post-adiabatic terms are only continued at this spin, so that a run should warn. */
static inline void tables_continued_at(const kerrnit_tables *tables, double a,
                                       orbit_corner corners[2]) {
    corners[0] = tables->continued[0];
    corners[1] = a > tables->poor_redshift_a ? tables->poor_redshift : tables->continued[1];
}

/* The invariant tables that ship, for kerrnit_tables_close to close. */
kerrnit_status tables_open_shipped(kerrnit_tables **tables, kerrnit_error *error);

static inline kerrnit_domain tables_domain(const kerrnit_tables *tables) {
    return grid_domain(tables->grid);
}

/* Refuses a spin that the tables lack, or NaN, and gives the valid range. */
kerrnit_status tables_check_spin(const kerrnit_tables *tables, double a, kerrnit_error *error);

/* Binds the tables to the orbit's a and x, where a NaN spin is the tables' own. Refuses a choice
   that is out of range, or whose terms the tables lack. Release the source with free, before or
   after the tables are closed. */
kerrnit_status term_source_open(const kerrnit_tables *tables, kerrnit_orbit orbit,
                                term_choice choice, term_source **source, kerrnit_error *error);

static inline kerrnit_status source_terms(term_source *source, orbit_place at,
                                          double terms[PADDED_TERM_COUNT], kerrnit_error *error) {
    return source->methods->terms(source, at.u, at.e, terms, error);
}

static inline kerrnit_status source_transformation(term_source *source, orbit_place at,
                                                   transformation_series *series,
                                                   kerrnit_error *error) {
    return source->methods->transformation(source, at.u, at.e, series, error);
}

/* A source may be part of its tables, so how to release it is kept apart. */
typedef struct {
    term_source *source;
    void (*release)(term_source *self);
} term_binding;

/* Refuses a choice that is out of range, or whose terms the tables lack. */
kerrnit_status tables_bind(const kerrnit_tables *tables, term_choice choice, term_binding *binding,
                           kerrnit_error *error);

/* Accepts all zeros. */
void term_binding_release(term_binding binding);

#endif
