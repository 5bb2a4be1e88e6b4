/* The lock of h5.h, for functions that call HDF5 directly. */
#ifndef KERRNIT_COMMON_FORMATS_H5_LOCK_H
#define KERRNIT_COMMON_FORMATS_H5_LOCK_H

#include "common/formats/h5.h"

static inline void h5_unlock_on_return(const bool *held) {
    (void)held;
    h5_unlock();
}

/* Holds the lock until the enclosing function returns. */
#define HOLD_H5_LOCK                                                                               \
    __attribute__((cleanup(h5_unlock_on_return), unused)) const bool h5_held = (h5_lock(), true)

#endif
