/* Runs a command without its output, and prints its wall time, its core time, and the megabytes of
   its largest process. A child of Python's would start with all of Python's memory. */
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/benchmarks/clock.h"

static double seconds_of(struct timeval time) {
    return (double)time.tv_sec + 1e-6 * (double)time.tv_usec;
}

int main(int argc, char **argv) {
    const double started = now();
    const pid_t child = argc > 1 ? fork() : -1;
    if (child == 0) {
        if (freopen("/dev/null", "w", stdout))
            execvp(argv[1], argv + 1);
        perror(argv[1]);
        _exit(1);
    }
    int status;
    struct rusage used;
    if (child < 0 || wait4(child, &status, 0, &used) < 0 || status != 0)
        return 1;
    printf("%g %g %g\n", now() - started, seconds_of(used.ru_utime) + seconds_of(used.ru_stime),
           (double)used.ru_maxrss * 1024e-6);
    return 0;
}
