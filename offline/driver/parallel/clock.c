#include "offline/driver/parallel/clock.h"

#include <math.h>
#include <time.h>

double clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double poll_interval(double since) {
    return fmin(fmax((clock_seconds() - since) / 32, 5e-5), 0.02);
}

void sleep_seconds(double seconds) {
    const double whole = floor(seconds);
    nanosleep(&(struct timespec){(time_t)whole, (long)(1e9 * (seconds - whole))}, NULL);
}
