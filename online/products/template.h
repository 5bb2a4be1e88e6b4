/* A source's whitened signal h, as inner products take it. Most of h is summed in blocks, where the
   filter and the window are only factors of each voice. That fails where a voice changes quickly:
   in the fade, and at a break of the window or of the run. So those stretches of h are made as
   samples, and filtered as the data were. Times are in seconds. */
#ifndef KERRNIT_ONLINE_PRODUCTS_TEMPLATE_H
#define KERRNIT_ONLINE_PRODUCTS_TEMPLATE_H

#include "online/products/observation.h"

/* Sums over a node's voices, in parts of the whole SNR^2 a second. */
typedef struct {
    double t; /* when it is heard */
    double power;
    double roughness; /* see observation.h */
    double chirp_2;   /* the same, with each voice weighted by (d omega / dt)^2 */
    double chirp_4;   /* and by its fourth power */
} node_loudness;

/* The least reach, in the filter's ringing times. */
#define LEAST_REACH 0.3

/* The samples have all of a product from its start to its stop, which may be infinite. Outside
   each, their share falls as sin^2, and the blocks have the rest. */
typedef struct {
    double start, stop;
    double handover; /* how long that takes */
    double reach;    /* how far the filter spreads its voices, within the precision */
} sampled_stretch;

/* It must stay where it was opened. */
typedef struct {
    kerrnit_source source;
    kerrnit_model model; /* loud data raise its accuracy */
    template_precision precision;
    stop_poll stop;
    heard_source heard;

    const observation *seen;
    node_loudness *node;
    double power; /* the integral of the voices' audible power; 0 if nothing is heard */
    double norm;  /* about sqrt(<h|h>); the blocks give h over this */

    size_t stretches;
    sampled_stretch *stretch; /* in order, and apart */
    window blocks;            /* the blocks' share */
} signal_template;

/* A NULL model stands for the defaults. Close it after a failure too. */
kerrnit_status template_open(const observation *seen, const kerrnit_source *source,
                             const kerrnit_model *model, signal_template *self,
                             kerrnit_error *error);

/* Its two steps, for an observation that depends on the source: following that for the duration,
   and then measuring it and choosing its sampled stretches. */
kerrnit_status template_follow(const kerrnit_lisa *lisa, double duration,
                               const kerrnit_source *source, const kerrnit_model *model,
                               signal_template *self, kerrnit_error *error);
kerrnit_status template_fit(signal_template *self, const observation *seen, kerrnit_error *error);

/* Opens it again, finely enough for that SNR. */
kerrnit_status template_refine(signal_template *self, double snr, kerrnit_error *error);
void template_close(signal_template *self);

/* Samples everything from the time t on. */
void template_sample_from(signal_template *self, double t);

/* What a beat may miss: see beats.h. */
static inline double template_missed(const signal_template *self) {
    return self->precision.beats * (self->heard.last - self->heard.first);
}

#endif
