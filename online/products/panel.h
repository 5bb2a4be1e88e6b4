/* The panels of an integral over a source in a window. Times are in seconds. */
#ifndef KERRNIT_ONLINE_PRODUCTS_PANEL_H
#define KERRNIT_ONLINE_PRODUCTS_PANEL_H

#include "online/detector/heard.h"
#include "online/products/gauss.h"
#include "online/products/window.h"

/* Each point's weight: the integral of w^2 over its cell, which holds its Gauss weight. */
void panel_weights(const window *w, double from, double to, double seconds[PANEL_POINTS]);

/* When the start of the fade is heard. */
double fade_start(const heard_source *run);

/* When the first break of the run after t is heard, or infinity. */
double run_next_break(const heard_source *run, double t);

/* The same, or the start or the middle of the fade. */
double run_next_bend(const heard_source *run, double t);

/* The first time after t that no panel may span, or infinity. */
static inline double panel_next_break(const heard_source *run, const window *w, double t) {
    return fmin(window_next_break(w, t), run_next_bend(run, t));
}

#endif
