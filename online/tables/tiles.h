/* The nodes of a force's tables. They are read from the file when a look-up first needs them, in
   tiles. */
#ifndef KERRNIT_ONLINE_TABLES_TILES_H
#define KERRNIT_ONLINE_TABLES_TILES_H

#include <stdatomic.h>

#include "common/formats/tile_file.h"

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

typedef struct {
    table_header header;
    const table_file *file;
    loaded_sheet sheets[SHEET_COUNT];
    generic_dual *separatrix; /* of each column of terms, once a tile has needed it */
} tile_store;

/* Free the store after a failure too. */
kerrnit_status tile_store_open(tile_store *store, table_file *file, kerrnit_error *error);
void tile_store_free(tile_store *store);

/* Makes sure that the nodes under two stencils are in memory. */
kerrnit_status tiles_load(const tile_store *store, sheet_kind kind, const stencil *down,
                          const stencil *across, kerrnit_error *error);

#endif
