/* Complex sums of samples against each voice of a template, segment by segment:

       M_j = the integral of d l_j exp(-i Phi) dt,

   where d is a channel and l_j the cubic of gauss.h. For any amplitudes b that are cubics in the
   segment, the product of d with the voices b exp(-i Phi) is the sum of Re(b_j M_j). */
#ifndef KERRNIT_ONLINE_PRODUCTS_SEGMENTS_H
#define KERRNIT_ONLINE_PRODUCTS_SEGMENTS_H

#include "online/products/blocks.h"
#include "online/products/panel.h"
#include "online/products/spectra.h"

/* A panel of whole samples. */
typedef struct {
    double from, to;    /* in seconds */
    size_t start, stop; /* in samples */
} time_segment;

/* The first segment from the time t, which is 0 or the last one's `to`. It lasts for up to so many
   seconds. It ends at the sample of a break of the run or the window, and of the fade's start,
   middle and end. False if nothing more is heard. */
bool segment_from(const signal_template *h, double t, double seconds, time_segment *found);

typedef struct {
    block_walk walk;
    spectra_reader reader;
} segment_sums;

/* The store only lends its transforms. False if memory has run out; close it then too. All zeros
   may be closed. */
bool segment_sums_open(segment_sums *self, const signal_template *h, spectra_store *store);
void segment_sums_close(segment_sums *self);

typedef struct {
    channel_floats at[PANEL_POINTS];
} group_moments;

/* Writes the M_j of each group of any voices of positive frequency. The pairs are the segment's
   samples, times the root of their spacing. `strain` is the square of the norm by which the blocks
   miss the template there. False if memory has run out. */
bool segment_sums_in(segment_sums *self, const time_segment *part, const section *voices,
                     const float *pairs, group_moments *moments, double *strain);

#endif
