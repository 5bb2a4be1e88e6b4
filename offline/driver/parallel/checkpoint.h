/* A folder of finished work items, one checksummed file each, which any rank reads and writes.
   A file appears by renaming, so a killed job leaves only whole ones. */
#ifndef KERRNIT_DRIVER_CHECKPOINT_H
#define KERRNIT_DRIVER_CHECKPOINT_H

#include <stdint.h>

#include "common/io/atomic_file.h"

enum { CHECKPOINT_FORMAT_VERSION = 1, CHECKPOINT_DESCRIPTION_SIZE = 16384 };

typedef struct {
    char folder[PATH_SIZE - 512]; /* leaves room for the names inside it */
    uint64_t identity;            /* a hash of the description */
} checkpoint;

typedef struct {
    const char *stage; /* the name of the work plan */
    size_t index;
} checkpoint_item;

typedef enum { CHECKPOINT_ABSENT, CHECKPOINT_DAMAGED, CHECKPOINT_LOADED } checkpoint_outcome;

/* Names the checkpoint of the file `output`, and touches no file. The description has a line for
   each setting that the items depend on. */
kerrnit_status checkpoint_name(checkpoint *self, const char *output, const char *description,
                               kerrnit_error *error);

/* The path of the file `name` in the folder. */
void checkpoint_path(const checkpoint *self, const char *name, char path[PATH_SIZE]);

/* Refuses a folder that holds items of another description or format version. */
kerrnit_status checkpoint_check(const checkpoint *self, const char *description,
                                kerrnit_error *error);

/* Records the description in the folder. One rank calls it. */
kerrnit_status checkpoint_describe(const checkpoint *self, const char *description,
                                   kerrnit_error *error);

/* With `durable`, the item is on the disk when this returns, and survives a loss of power. */
kerrnit_status checkpoint_save(const checkpoint *self, checkpoint_item item, const void *data,
                               size_t size, bool durable, kerrnit_error *error);

/* `data` is undefined unless the item was loaded. */
checkpoint_outcome checkpoint_load(const checkpoint *self, checkpoint_item item, void *data,
                                   size_t size);

/* How many items the folder holds, of all stages. */
size_t checkpoint_count(const checkpoint *self);

/* Deletes the files named *.partial, which a stopped job leaves. */
void checkpoint_tidy(const checkpoint *self);

/* Deletes the items and their description, and no file that a user put there. */
void checkpoint_clear(const checkpoint *self);

#endif
