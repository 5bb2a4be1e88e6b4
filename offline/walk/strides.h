/* Sums a line from every second, fourth, ... n, and fills in only where that is not enough.

   An eccentric orbit radiates in bursts at periapsis, so its spectrum is smooth in n. By Poisson's
   formula, every s-th term times s gives the sum but for the burst's overlap with itself at a lag
   of 1 / s periods. The samples show the larger overlap at half that lag, as their alternating
   part. */
#ifndef KERRNIT_OFFLINE_WALK_STRIDES_H
#define KERRNIT_OFFLINE_WALK_STRIDES_H

#include "offline/walk/line_table.h"

/* n = low, low + stride, ..., high. */
typedef struct {
    int low, high, stride;
} lattice;

/* A power of two to start with, for a line of about this size, which is infinite if unknown. */
int strides_choose(const line_table *table, double expected_size);

/* Adds the line to the totals. Its modes on the lattice are known, and those outside it count as 0.
 */
void strides_sum(line_table *table, lattice known);

#endif
