#include <pthread.h>

#include "common/formats/h5.h"

/* It guards HDF5's global state, and holds none of ours. */
static pthread_mutex_t library = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local int depth;

void h5_lock(void) {
    if (depth++ > 0)
        return;
    pthread_mutex_lock(&library);
    /* In a thread-safe HDF5, each thread has this setting for itself. */
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

void h5_unlock(void) {
    if (--depth == 0)
        pthread_mutex_unlock(&library);
}
