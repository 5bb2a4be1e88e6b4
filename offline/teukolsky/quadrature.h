/* Plans a source integral over a grid's s: how many points it needs, and how much of the orbit. */
#ifndef KERRNIT_OFFLINE_TEUKOLSKY_QUADRATURE_H
#define KERRNIT_OFFLINE_TEUKOLSKY_QUADRATURE_H

#include "offline/teukolsky/orbit.h"

/* The modes of a line, or of a lower j, whose |omega| grows from n = slow_n to n = fast_n. */
typedef struct {
    mode_line line;
    int slow_n, fast_n;
} mode_band;

typedef struct {
    int count;  /* of the grid */
    int points; /* that are used, from periapsis on */

    /* If those end before apoapsis, a window falls from 1 to 0 between these two values of the
       source's slowest phase, in turns. */
    double window_start, window_end, window_digits;
} quadrature;

/* Over the whole orbit, on a multiple of `unit` points, to `epsilon` of the integrand. */
quadrature quadrature_of_orbit(const source_orbit *orbit, mode_band band, double epsilon, int unit);

/* The same, but it ends early where that saves points. */
quadrature quadrature_with_window(const source_orbit *orbit, mode_band band, double epsilon,
                                  int unit);

/* The weights of the rule's points, each of which stands for its mirror image too. Returns how
   many points are left once those of no weight are dropped. */
int quadrature_weights(const source_orbit *orbit, const source_grid *grid, mode_band band,
                       const quadrature *rule, double *weights);

/* How long the orbit stays within `factor` times its least radius, as a share of its period. */
double share_near_periapsis(const source_orbit *orbit, double factor);

/* The reverse: the factor within which it stays for this share of its period. */
double factor_near_periapsis(const source_orbit *orbit, double share);

#endif
