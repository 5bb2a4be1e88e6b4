/* The gauge-invariant tables, which cover a range of spins. Cubes of their coefficients are read
   from the file when a run first needs them. */
#ifndef KERRNIT_ONLINE_TABLES_INVARIANT_H
#define KERRNIT_ONLINE_TABLES_INVARIANT_H

#include <pthread.h>
#include <stdatomic.h>

#include "common/formats/invariant_file.h"
#include "online/tables/tables.h"

/* A cube is [u][e][spin][value], and NULL until it is read. Zeros pad it, and MAIN_VALUES more
 * follow it. */
typedef _Atomic(double *) cube_slot;

/* Runs change nothing in it but under the lock. */
typedef struct {
    invariant_header header;
    spline_cell *cells[SPLINE_AXES];
    size_t cubes_along[SPLINE_AXES], cube_count;
    cube_slot *cubes; /* [layer][u][e][spin] */
    spline_cell *ripple_cells[SPLINE_AXES];
    cube_slot ripples; /* all of them */
    invariant_file *file;
    pthread_mutex_t loading;
} cube_store;

/* Succeeds, and gives NULL, for the tables of a force. */
kerrnit_status invariant_tables_open(const char *path, kerrnit_tables **tables,
                                     kerrnit_error *error);

/* Reads the cube of this place in `cubes`, unless another thread has. */
kerrnit_status cube_load(cube_store *store, size_t slot, kerrnit_error *error);

kerrnit_status ripples_load(cube_store *store, kerrnit_error *error);

/* A run's own source of terms. */
kerrnit_status invariant_source_open(cube_store *store, term_choice choice, term_source **source,
                                     kerrnit_error *error);

#endif
