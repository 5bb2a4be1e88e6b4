/* The window w of inner products. It is 0 outside a list of live intervals, and rises and falls as
   sin^2 inside each. Times are in seconds. */
#ifndef KERRNIT_ONLINE_PRODUCTS_WINDOW_H
#define KERRNIT_ONLINE_PRODUCTS_WINDOW_H

#include "online/detector/lisa.h"

/* The model switches on abruptly at the barycentre, and that click has passed LISA by this time. */
#define FIRST_LIVE 600.0

typedef struct {
    double start, stop;
} time_span;

typedef struct {
    double start, stop;
    double rise, fall; /* how long its two ramps last */
} live_interval;

/* All zeros is 0 everywhere. */
typedef struct {
    size_t count;
    live_interval *live; /* in order, and apart */
} window;

/* Of data from t = 0 to `duration`, whose gaps are in order. Close it after a failure too. */
kerrnit_status window_open(const kerrnit_lisa *lisa, double duration, size_t gap_count,
                           const time_span *gaps, window *self, kerrnit_error *error);
void window_close(window *self);

double window_at(const window *self, double t);

/* Multiplies values at the times start, start + step, ... by it. */
void window_multiply(const window *self, double start, double step, size_t count, double *values);

/* Whether it is 1 throughout. */
bool window_is_flat(const window *self, double from, double to);

/* A time in which the window is smooth. */
typedef struct {
    double stop;
    double ramp; /* the length of the ramp that it lies in, or infinity */
    bool is_live;
} window_piece;

window_piece window_piece_from(const window *self, double t);

/* The live interval that holds t, or the next one. After the last, it starts at infinity. */
time_span window_interval(const window *self, double t);

/* A window *breaks* at the data's ends, and at gaps of over a day. Shorter gaps only weight the
   blocks and panels. This is the same for the spans between breaks. */
time_span window_unbroken(const window *self, double t);

/* The first time after t at which a ramp beside a break starts or stops, or infinity. */
double window_next_break(const window *self, double t);

/* The weight of a product of two signals: w^2, times the share of it that is wanted. */
typedef struct {
    const window *data;
    const window *share; /* NULL for all of it */
} weighting;

double weighting_at(weighting self, double t);
window_piece weighting_piece_from(weighting self, double t);

/* Its integrals times 1, x and x^2, where x goes from -1 at `from` to 1 at `to`. */
void weighting_moments(weighting self, double from, double to, double moments[3]);

/* The integral of w^2. */
double window_power(const window *self, double from, double to);

#endif
