#include "offline/driver/parallel/store.h"

#include <stdlib.h>
#include <string.h>

#include "common/cli/command.h"
#include "offline/driver/parallel/clock.h"

/* The most work that a killed rank loses of results that are saved late. */
static const double seconds_between_saves = 10;

typedef struct {
    size_t item;
    void *result; /* NULL if it is only in the checkpoint */
    bool saved;
} stored_result;

struct work_store {
    const char *name;
    const checkpoint *checkpoint;
    size_t result_size;
    char *gathered;
    void *passing; /* for results past the bound on memory */
    double last_save;
    size_t count, first_unsaved;
    stored_result results[]; /* after the finished ones comes the open one, if any */
};

kerrnit_status work_store_create(const work_plan *plan, void *gathered, work_store **store,
                                 kerrnit_error *error) {
    work_store *self = calloc(1, sizeof *self + (plan->count + 1) * sizeof *self->results);
    if (!self)
        return out_of_memory(error);
    self->name = plan->name;
    self->checkpoint = plan->checkpoint;
    self->result_size = plan->result_size;
    self->gathered = gathered;
    self->last_save = clock_seconds();
    *store = self;
    return KERRNIT_OK;
}

static void *place_for(work_store *self, size_t item) {
    if (self->gathered)
        return self->gathered + item * self->result_size;
    if ((self->count + 1) * self->result_size <= WORK_STORE_BYTES)
        return calloc(1, self->result_size);
    if (!self->passing)
        self->passing = malloc(self->result_size);
    return self->passing ? memset(self->passing, 0, self->result_size) : NULL;
}

kerrnit_status work_store_open(work_store *store, size_t item, void **result, bool *loaded,
                               kerrnit_error *error) {
    *result = place_for(store, item);
    if (!*result)
        return out_of_memory(error);
    const checkpoint_outcome outcome =
        store->checkpoint ? checkpoint_load(store->checkpoint, (checkpoint_item){store->name, item},
                                            *result, store->result_size)
                          : CHECKPOINT_ABSENT;
    if (outcome == CHECKPOINT_DAMAGED) {
        warn("item %zu of the %s in %s is damaged, and is computed again", item, store->name,
             store->checkpoint->folder);
        memset(*result, 0, store->result_size);
    }
    *loaded = outcome == CHECKPOINT_LOADED;
    store->results[store->count] =
        (stored_result){.item = item, .result = *result, .saved = *loaded || !store->checkpoint};
    return KERRNIT_OK;
}

/* Only results that are saved at once are dear enough to wait for the disk. If a loss of power
   tears another, its checksum tells. */
static kerrnit_status save(work_store *self, stored_result *stored, kerrnit_error *error) {
    if (!stored->saved)
        TRY(checkpoint_save(self->checkpoint, (checkpoint_item){self->name, stored->item},
                            stored->result, self->result_size, self->gathered != NULL, error));
    stored->saved = true;
    return KERRNIT_OK;
}

kerrnit_status work_store_save(work_store *store, kerrnit_error *error) {
    for (; store->first_unsaved < store->count; store->first_unsaved++)
        TRY(save(store, &store->results[store->first_unsaved], error));
    store->last_save = clock_seconds();
    return KERRNIT_OK;
}

kerrnit_status work_store_keep(work_store *store, kerrnit_error *error) {
    stored_result *stored = &store->results[store->count];
    if (stored->result == store->passing) {
        TRY(save(store, stored, error));
        stored->result = NULL;
    }
    store->count++;
    if (store->gathered || clock_seconds() - store->last_save >= seconds_between_saves)
        return work_store_save(store, error);
    return KERRNIT_OK;
}

size_t work_store_count(const work_store *store) {
    return store->count;
}

kerrnit_status work_store_get(work_store *store, size_t k, size_t *item, const void **result,
                              kerrnit_error *error) {
    const stored_result *stored = &store->results[k];
    *item = stored->item;
    *result = stored->result ? stored->result : store->passing;
    if (!stored->result &&
        checkpoint_load(store->checkpoint, (checkpoint_item){store->name, stored->item},
                        store->passing, store->result_size) != CHECKPOINT_LOADED)
        return failure(error,
                       "item %zu of the checkpoint's %s was lost or damaged; run the job again",
                       stored->item, store->name);
    return KERRNIT_OK;
}

void work_store_free(work_store *store) {
    if (!store)
        return;
    for (size_t k = 0; !store->gathered && k <= store->count; k++)
        if (store->results[k].result != store->passing)
            free(store->results[k].result);
    free(store->passing);
    free(store);
}
