#include "common/formats/h5.h"
#include "common/threads/lock.h"

/* It guards HDF5's global state, and the slots of what is read late. */
static pthread_mutex_t library = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local int depth;

void h5_lock(void) {
    if (depth++ > 0)
        return;
    lock_take(&library);
    /* In a thread-safe HDF5, each thread has this setting for itself. */
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

void h5_unlock(void) {
    if (--depth == 0)
        lock_release(&library);
}
