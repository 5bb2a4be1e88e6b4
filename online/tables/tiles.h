/* Tables that hold one spin's terms at the nodes of a grid. Tiles of nodes are read from the file
   when a look-up first needs them. */
#ifndef KERRNIT_ONLINE_TABLES_TILES_H
#define KERRNIT_ONLINE_TABLES_TILES_H

#include <pthread.h>
#include <stdatomic.h>

#include "common/formats/table_file.h"
#include "online/tables/tables.h"

/* In memory, a node's terms are padded with zeros to whole vectors of four. */
enum { NODE_TERMS = (EQUATORIAL_TERM_COUNT + 3) / 4 * 4 };

typedef struct {
    sheet layout;
    size_t node_size, row_size; /* in doubles */
    double *nodes;
    int tiles_across;
    atomic_bool *loaded; /* for each tile */
    void *memory;
} loaded_sheet;

/* Runs change nothing in it but under the lock. */
typedef struct {
    term_source base;
    table_header header;
    loaded_sheet sheets[SHEET_COUNT];
    double transformation_xi[TRANSFORMATION_COLUMN_LIMIT];
    table_file *file;
    pthread_mutex_t loading;
} tile_store;

typedef struct {
    term_source base;
    tile_store *store;
} tile_source;

kerrnit_status tiled_tables_open(const char *path, kerrnit_tables **tables, kerrnit_error *error);

/* Makes sure that the nodes under two stencils are in memory. */
kerrnit_status tiles_load(tile_store *store, sheet_kind kind, const stencil *down,
                          const stencil *across, kerrnit_error *error);

/* The methods of a tile_store. They hold to about one node spacing past the table's edges. */
kerrnit_status tiles_terms(term_source *base, double u, double e, double terms[PADDED_TERM_COUNT],
                           kerrnit_error *error);
kerrnit_status tiles_transformation(term_source *base, double u, double e,
                                    transformation_series *series, kerrnit_error *error);

#endif
