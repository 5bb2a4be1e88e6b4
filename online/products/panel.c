#include "online/products/panel.h"

void panel_weights(const window *w, double from, double to, double seconds[PANEL_POINTS]) {
    double start = from;
    for (int j = 0; j < PANEL_POINTS; j++) {
        const double stop = start + GAUSS_WEIGHTS[j] * (to - from);
        seconds[j] = window_power(w, start, stop);
        start = stop;
    }
}

static double before_the_end(const heard_source *run, double fades) {
    return antenna_arrival_time(&run->ear, run->end - fades * run->ear.lisa->parameters.fade);
}

double fade_start(const heard_source *run) {
    return before_the_end(run, 1);
}

double run_next_break(const heard_source *run, double t) {
    const chorus *voices = &run->source.voices;
    for (size_t i = 1; i < voices->pieces; i++) {
        const double tau = voices->node[voices->piece[i].first_node].t * run->source.time_unit;
        const double heard = antenna_arrival_time(&run->ear, tau);
        if (heard > t)
            return heard;
    }
    return INFINITY;
}

double run_next_bend(const heard_source *run, double t) {
    const double start = fade_start(run), middle = before_the_end(run, 0.5);
    return fmin(run_next_break(run, t), t < start ? start : t < middle ? middle : INFINITY);
}
