#include "common/math/fftw_lock.h"

#include "common/threads/lock.h"

/* It guards FFTW's global state, and holds none of ours. */
static pthread_mutex_t planner = PTHREAD_MUTEX_INITIALIZER;

void fftw_planner_lock(void) {
    lock_take(&planner);
}

void fftw_planner_unlock(void) {
    lock_release(&planner);
}
