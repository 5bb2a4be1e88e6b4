/* Most builds of HDF5 are not thread-safe, so each function of h5.h holds one lock. Hold it too
   around any direct use of HDF5, which includes constants such as H5T_NATIVE_DOUBLE, and while
   reading a part of a file that threads share. It is recursive. */
#ifndef KERRNIT_COMMON_FORMATS_H5_LOCK_H
#define KERRNIT_COMMON_FORMATS_H5_LOCK_H

#include <stdbool.h>

void h5_lock(void);
void h5_unlock(void);

static inline void h5_unlock_on_return(const bool *held) {
    (void)held;
    h5_unlock();
}

/* Holds the lock until the enclosing function returns. */
#define HOLD_H5_LOCK                                                                               \
    __attribute__((cleanup(h5_unlock_on_return), unused)) const bool h5_held = (h5_lock(), true)

#endif
