/* All roots of two functions of two variables, in a box. */
#ifndef KERRNIT_COMMON_MATH_PLANE_ROOTS_H
#define KERRNIT_COMMON_MATH_PLANE_ROOTS_H

#include <stdbool.h>

typedef struct {
    double at[2], f[2];
    bool wanted; /* a cell is left out if none of its samples is */
} plane_sample;

typedef struct {
    /* Fills in f and `wanted`. f is NaN where it has no value. */
    void (*sample)(void *context, plane_sample *sample);

    /* Hears of each point where Newton's method came to rest: a root, maybe more than once, or else
       the nearest that it got to one. */
    void (*found)(void *context, const plane_sample *sample);

    void *context;
    double tolerance;       /* a root has |f[0]| + |f[1]| below this */
    double low[2], high[2]; /* the box; nothing outside it is sampled */
    int cells[2];           /* to begin with. Nine samples in each must show how f varies there */
} plane_search;

/* Goes from the high end of the first axis to the low. */
void find_plane_roots(const plane_search *search);

#endif
