/* The derivatives g = da - i a dPhi of each voice at one time, along each slow variable. The Fisher
   matrix is half the sum over whitened voices, A and E of the integral of Re(g_i conj(g_j)) dt,
   plus the cross terms of beats.h. */
#ifndef KERRNIT_ONLINE_INFERENCE_GRADIENT_H
#define KERRNIT_ONLINE_INFERENCE_GRADIENT_H

#include "online/detector/heard.h"
#include "online/inference/information.h"
#include "online/inference/variations.h"

typedef struct {
    const heard_source *run;
    const varied_chorus *varied;
    bool moves_on_the_sky; /* if not, those two columns are 0 */
    antenna moved_ear[2];  /* by a small step in qS and in phiS */

    section chosen; /* the voices of one interval between nodes, with their reach */
    varied_section voices;
    size_t rows;     /* each voice gives the real and imaginary parts of A and of E */
    double *columns; /* of the latest g, one for each slow variable */
} voice_gradient;

/* The run is that of the neighbourhood's centre. Both of the first two must outlive the result. */
voice_gradient gradient_of(const heard_source *run, const varied_chorus *varied,
                           const neighbourhood *sources);
void gradient_free(voice_gradient *self);

/* Leaves out the weakest voices while they hold less than `omitted` of what the interval can tell.
   False if memory has run out. */
bool gradient_select(voice_gradient *self, size_t interval, double omitted);

/* The row of the real part of a voice's A. Its other three follow, FLOATS apart. */
static inline size_t gradient_row(size_t place) {
    return place / FLOATS * 4 * FLOATS + place % FLOATS;
}

/* At low frequencies, TDI takes this many derivatives of the strain. */
static inline int tdi_order(const kerrnit_lisa *lisa) {
    return lisa->parameters.generation + 1;
}

/* Finds g at the time t, without the window. With a spacing of 0, it is whitened, and a voice of
   negative frequency gives its conjugate. Otherwise it is that of a signal which gives the channels
   after tdi_order differences, over so many seconds. */
void gradient_at(voice_gradient *self, double t, double spacing);

/* Of the latest whitened g: the sum over voices of Re(g_i conj(g_j)) / 2, times so many seconds,
   and the same for the errors of each g_i. */
void gradient_squares(const voice_gradient *self, double seconds, slow_form *form,
                      double rounding[SLOW_VARIABLES]);

#endif
