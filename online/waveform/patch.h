/* The Teukolsky waves of many nearby geodesics, each at one moment. Their amplitudes, and the
   wobbles that give their phases, are polynomials in u and e over a *patch*, a box that holds some
   of them. */
#ifndef KERRNIT_ONLINE_WAVEFORM_PATCH_H
#define KERRNIT_ONLINE_WAVEFORM_PATCH_H

#include "online/voices/blend.h"
#include "online/voices/spectra.h"
#include "online/waveform/wobble.h"

enum { PATCH_AXES = 2 };

typedef struct {
    double at[PATCH_AXES]; /* u and e */
    double q_r, phi;       /* in turns */
    double complex *h;     /* gets h_plus - i h_cross */
} orbit_sample;

typedef struct {
    spectra_source source;
    double a;
    double tolerance; /* of a patch's relative error */
    double aim;       /* the error for which its nodes are chosen */

    /* Over the samples so far. */
    double highest_frequency;
    mode_errors errors;

    wobble_term
        terms[RADIAL_SERIES_LIMIT * (BLEND_LIMIT + 1)]; /* of one patch, by n and by orbit */
} patch_work;

/* The source must be able to serve every sample. It reorders them. */
kerrnit_status patches_sum(patch_work *work, orbit_sample *samples, size_t count,
                           kerrnit_error *error);

#endif
