#include "common/math/fftw_lock.h"

#include "common/threads/lock.h"

enum { PLANNER_ROOM = 1 << 17 }; /* complex numbers, for the planner itself */

/* It guards FFTW's global state, and holds none of ours. */
static pthread_mutex_t planner = PTHREAD_MUTEX_INITIALIZER;

void fftw_planner_lock(void) {
    lock_take(&planner);
}

void fftw_planner_unlock(void) {
    lock_release(&planner);
}

fftw_plan fft_plan(size_t size, int count, double complex *in, double complex *out, int sign) {
    /* FFTW aborts if it cannot allocate, so this first asks for more than it will. */
    double complex *room = in && out ? fftw_alloc_complex(2 * size + PLANNER_ROOM) : NULL;
    if (!room)
        return NULL;
    const int n = (int)size;
    fftw_planner_lock();
    fftw_free(room);
    fftw_plan plan =
        fftw_plan_many_dft(1, &n, count, in, NULL, 1, n, out, NULL, 1, n, sign, FFTW_ESTIMATE);
    fftw_planner_unlock();
    return plan;
}

void fft_plan_free(fftw_plan plan) {
    fftw_planner_lock();
    fftw_destroy_plan(plan);
    fftw_planner_unlock();
}
