/* A source's whitened signal h, as inner products take it. Most of h is summed in blocks, where the
   filter is only a factor of each voice. That fails where a voice changes quickly, and above all in
   the fade. So the *ending* of h is made as samples, and filtered as the data were. */
#ifndef KERRNIT_ONLINE_PRODUCTS_TEMPLATE_H
#define KERRNIT_ONLINE_PRODUCTS_TEMPLATE_H

#include "online/detector/heard.h"
#include "online/products/grid.h"
#include "online/products/observation.h"

/* Sums over a node's voices, in parts of the whole SNR^2 a second. */
typedef struct {
    double t; /* when it is heard, in seconds */
    double power;
    double roughness; /* see observation.h */
    double chirp_2;   /* the same, with each voice weighted by (d omega / dt)^2 */
    double chirp_4;   /* and by its fourth power */
} node_loudness;

/* The ending takes over from the blocks in this many equal pieces. */
enum { HANDOVER_PIECES = 16 };

typedef struct {
    size_t start, stop; /* in samples; both are 0 if all of h is its ending */
    int level;          /* of a piece */
} handover;

/* It must stay where it was opened. */
typedef struct {
    const observation *seen;
    kerrnit_model model;
    template_precision precision;
    stop_poll stop;

    heard_source heard;
    node_loudness *node;
    double power; /* the integral of the voices' audible power; 0 if nothing is heard */
    double norm;  /* about sqrt(<h|h>); the blocks give h over this */

    bool has_ending;
    handover ending; /* without one, both its ends are past the last sample */
} signal_template;

/* A NULL model stands for the defaults. Close it after a failure too. */
kerrnit_status template_open(const observation *seen, const kerrnit_source *source,
                             const kerrnit_model *model, signal_template *self,
                             kerrnit_error *error);
void template_close(signal_template *self);

/* Lets the ending take over by the time t, in seconds. */
void template_end_by(signal_template *self, double t);

/* The ending's part of h at a sample: sin^2 at the ends of the pieces, and linear between them. */
double template_ending_part(const signal_template *self, double sample);

/* The integral of (d^2 g / dt^2 / 2)^2, for a g that rises as sin^2 in that time. */
static inline double rise_curvature(double time) {
    return M_PI * M_PI * M_PI * M_PI / (32 * time * time * time);
}

#endif
