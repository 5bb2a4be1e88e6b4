/* The coefficients of the invariant tables. They are read from the file when a run first needs
   them, in cubes. */
#ifndef KERRNIT_ONLINE_TABLES_CUBES_H
#define KERRNIT_ONLINE_TABLES_CUBES_H

#include <stdatomic.h>

#include "common/formats/invariant_file.h"

/* A cube is [u][e][spin][value], and NULL until it is read. Zeros pad it, and MAIN_VALUES more
   follow it. The ripples are one cube, of their own size. */
typedef _Atomic(double *) cube_slot;

typedef struct {
    invariant_header header;
    table_file *file;
    node_grid tiling; /* whose nodes count the cubes of a layer */
    size_t per_layer, count;
    cube_slot *cubes;
} cube_store;

/* Free the store after a failure too. */
kerrnit_status cube_store_open(cube_store *store, table_file *file, kerrnit_error *error);
void cube_store_free(cube_store *store);

/* Reads the cube of this place in `cubes`, unless another thread has. */
kerrnit_status cube_load(const cube_store *store, size_t slot, kerrnit_error *error);

/* The layer's cube of this number on the tiling. */
static inline kerrnit_status cube_find(const cube_store *store, layer_kind layer, size_t number,
                                       const double **cube, kerrnit_error *error) {
    const size_t slot = layer * store->per_layer + number;
    if (!atomic_load_explicit(&store->cubes[slot], memory_order_acquire))
        TRY(cube_load(store, slot, error));
    *cube = atomic_load_explicit(&store->cubes[slot], memory_order_acquire);
    return KERRNIT_OK;
}

#endif
