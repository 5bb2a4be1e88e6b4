/* What the Python package needs in C, beyond kerrnit.h. It includes nothing of Python's, so that
   one wheel serves every version. */
#include <time.h>

#include "common/text/time_value.h"

/* Python's own functions, and when they were last called. */
typedef struct {
    int (*take_lock)(void);
    int (*check_signals)(void);
    void (*clear_error)(void);
    void (*release_lock)(int state);
    long last_check;
} signal_watch;

KERRNIT_API bool kerrnit_python_should_stop(void *context);
KERRNIT_API kerrnit_status kerrnit_python_time(const char *text, double mass, double *value,
                                               kerrnit_error *error);

/* Lets Ctrl-C end a long run. Taking the GIL can wait on other threads, so it does so seldom. */
bool kerrnit_python_should_stop(void *context) {
    signal_watch *self = context;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    const long tenths = now.tv_sec * 10 + now.tv_nsec / 100000000;
    if (tenths == self->last_check)
        return false;
    self->last_check = tenths;
    const int state = self->take_lock();
    const bool raised = self->check_signals() != 0;
    self->clear_error();
    self->release_lock(state);
    return raised;
}

kerrnit_status kerrnit_python_time(const char *text, double mass, double *value,
                                   kerrnit_error *error) {
    time_value time;
    TRY(time_parse(text, &time, error));
    if (time.in_seconds && !(mass > 0))
        return bad_input(error, "a time with a unit needs mass, the primary's in solar masses");
    return time_in_M(time, mass, value, error);
}
