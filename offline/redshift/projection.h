/* Turns a batch of Teukolsky modes into its part of each spherical l-mode of the mean h_ab u^a u^b.
   Each side's solution is continued across the orbit, as for the force
   (offline/selfforce/fields.h), and each point of the mean has a better side and a worse one. */
#ifndef KERRNIT_OFFLINE_REDSHIFT_PROJECTION_H
#define KERRNIT_OFFLINE_REDSHIFT_PROJECTION_H

#include "offline/selfforce/mode_sum.h"
#include "offline/walk/walk.h"

enum { BETTER, WORSE, RANKINGS };

/* Sums of r^2 h_uu over the even and the odd points q_r = 2 pi i / samples, in any lanes. */
typedef struct {
    dd of[L_LIMIT + 1][RANKINGS][2];
} l_modes;

typedef struct {
    source_orbit *orbit;
    int l_max, l_both, samples;
    /* About how much of each l-mode reaches the result, in the unit of its error. */
    double weights[L_LIMIT + 1][RANKINGS];
} projection_plan;

typedef struct {
    void *(*create)(const projection_plan *plan); /* NULL if memory runs out */
    bool (*visit)(void *projector, const mode_batch *batch, batch_report *report);
    /* Adds the first `count` modes of the latest batch, with their mirror images. */
    void (*keep)(void *projector, const mode_batch *batch, int count, l_modes *sums);
    void (*destroy)(void *projector);
} projection_kernel;

extern const projection_kernel projection_kernel_double, projection_kernel_extended;

#endif
