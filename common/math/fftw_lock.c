#include "common/math/fftw_lock.h"

#include <pthread.h>

/* It guards FFTW's global state, and holds none of ours. */
static pthread_mutex_t planner = PTHREAD_MUTEX_INITIALIZER;

void fftw_planner_lock(void) {
    pthread_mutex_lock(&planner);
}

void fftw_planner_unlock(void) {
    pthread_mutex_unlock(&planner);
}
