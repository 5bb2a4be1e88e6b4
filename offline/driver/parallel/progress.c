#include "offline/driver/parallel/progress.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

#include "common/text/words.h"
#include "offline/driver/parallel/clock.h"

enum { BAR_WIDTH = 16, LINE_SIZE = 256 };

progress progress_start(const char *name, size_t count, double cost) {
    progress self = {.name = name, .count = count, .cost = cost, .started = clock_seconds()};
    self.on_terminal = name && isatty(STDERR_FILENO);
    self.next_report = self.started + (self.on_terminal ? 0.5 : 2);
    return self;
}

void progress_add(progress *self, double cost, bool computed) {
    self->finished++;
    self->finished_cost += cost;
    if (computed) {
        self->computed++;
        self->computed_cost += cost;
    }
}

static void append_duration(char line[LINE_SIZE], double seconds) {
    if (seconds < 100)
        append(line, LINE_SIZE, "%.0f s", ceil(seconds));
    else if (seconds < 6000)
        append(line, LINE_SIZE, "%.0f min", seconds / 60);
    else
        append(line, LINE_SIZE, "%.1f h", seconds / 3600);
}

static void append_rate(char line[LINE_SIZE], double per_second) {
    if (per_second >= 1)
        append(line, LINE_SIZE, ", %.1f/s", per_second);
    else if (per_second >= 1.0 / 60)
        append(line, LINE_SIZE, ", %.1f/min", per_second * 60);
    else
        append(line, LINE_SIZE, ", %.2f/h", per_second * 3600);
}

static void report(progress *self, double elapsed) {
    const double share = self->cost > 0 ? self->finished_cost / self->cost : 0;
    char line[LINE_SIZE] = "";
    if (self->on_terminal) {
        const int filled = (int)(share * BAR_WIDTH + 1e-6);
        append(line, sizeof line, "\r[%.*s%*s] ", filled, "################", BAR_WIDTH - filled,
               "");
    }
    append(line, sizeof line, "%zu of %zu %s (%.0f%%)", self->finished, self->count, self->name,
           floor(100 * share + 1e-6));
    if (self->computed > 0)
        append_rate(line, (double)self->computed / elapsed);
    if (self->finished == self->count) {
        append(line, sizeof line, ", took ");
        append_duration(line, elapsed);
    } else if (self->computed_cost > 0) {
        append(line, sizeof line, ", about ");
        append_duration(line, elapsed * (self->cost - self->finished_cost) / self->computed_cost);
        append(line, sizeof line, " left");
    }
    fprintf(stderr, "%s%s", line, self->on_terminal ? "\033[K" : "\n");
    self->shown = true;
}

void progress_update(progress *self) {
    const double now = clock_seconds(), elapsed = now - self->started;
    if (!self->name || now < self->next_report)
        return;
    report(self, elapsed);
    self->next_report = now + (self->on_terminal ? 0.2 : fmin(fmax(elapsed, 5), 600));
}

void progress_end(progress *self) {
    if (!self->shown)
        return;
    report(self, clock_seconds() - self->started);
    if (self->on_terminal)
        fputc('\n', stderr);
}
