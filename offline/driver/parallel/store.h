/* The results that one rank has finished: in memory, in the checkpoint, or in both. */
#ifndef KERRNIT_DRIVER_STORE_H
#define KERRNIT_DRIVER_STORE_H

#include "offline/driver/parallel/work.h"

/* With `gathered`, each result lies at its item's place in that array and is saved at once.
   Without, the store allocates the results and saves them as seldom as it safely can. */
kerrnit_status work_store_create(const work_plan *plan, void *gathered, work_store **store,
                                 kerrnit_error *error);

/* Gives the place of an item's result: as loaded from the checkpoint, or zeroed for computing. */
kerrnit_status work_store_open(work_store *store, size_t item, void **result, bool *loaded,
                               kerrnit_error *error);

/* The item opened last is finished. */
kerrnit_status work_store_keep(work_store *store, kerrnit_error *error);

/* Saves every finished result that is not yet in the checkpoint. */
kerrnit_status work_store_save(work_store *store, kerrnit_error *error);

#endif
