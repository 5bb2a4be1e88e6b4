/* The derivatives g = da - i a dPhi of each whitened voice at one time, along every parameter. The
   Fisher matrix is half the sum over voices, A and E of the integral of Re(g_i conj(g_j)) dt, plus
   the cross terms of beats.h. */
#ifndef KERRNIT_ONLINE_INFERENCE_GRADIENT_H
#define KERRNIT_ONLINE_INFERENCE_GRADIENT_H

#include "online/inference/neighbours.h"

/* The same voices of every run, in one interval between nodes. All zeros is an empty one. */
typedef struct {
    section centre, neighbour[KERRNIT_PARAMETERS][NEIGHBOURS];
} shared_voices;

/* Leaves out the weakest while they hold less than `omitted` of the SNR^2 there. False if memory
   has run out. */
bool shared_voices_select(shared_voices *self, const neighbourhood *runs, size_t interval,
                          double omitted);
void shared_voices_free(shared_voices *self);

/* Each voice gives the real and imaginary parts of A and of E. */
static inline size_t gradient_rows(const shared_voices *voices) {
    return (size_t)4 * FLOATS * voices->centre.groups;
}

/* The row of the real part of a voice's A. Its other three follow, FLOATS apart. */
static inline size_t gradient_row(size_t place) {
    return place / FLOATS * 4 * FLOATS + place % FLOATS;
}

/* Writes gain times g at the time t, as one column of gradient_rows for each parameter. A voice of
   negative frequency gives its conjugate. */
void gradient_at(const neighbourhood *runs, const shared_voices *voices, double t, double gain,
                 double *block);

#endif
