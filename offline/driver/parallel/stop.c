#include "offline/driver/parallel/stop.h"

#include <signal.h>
#include <stdatomic.h>

#include "offline/driver/parallel/clock.h"

static const struct {
    int number;
    const char *name;
} signals[] = {{SIGTERM, "SIGTERM"}, {SIGUSR1, "SIGUSR1"}, {SIGINT, "SIGINT"}};
enum { SIGNALS = sizeof signals / sizeof *signals };

/* Atomic, since any thread may take the signal. */
static atomic_int received;

static void note_signal(int number) {
    received = number;
}

void stop_catch_signals(void) {
    struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    for (int i = 0; i < SIGNALS; i++)
        sigaction(signals[i].number, &action, NULL);
}

const char *stop_cause(const job *self) {
    for (int i = 0; i < SIGNALS; i++)
        if (received == signals[i].number)
            return signals[i].name;
    return clock_seconds() >= self->deadline ? "--wall-time" : NULL;
}
