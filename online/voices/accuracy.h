/* Every tolerance that depends on the user's choice of accuracy. */
#ifndef KERRNIT_ONLINE_VOICES_ACCURACY_H
#define KERRNIT_ONLINE_VOICES_ACCURACY_H

#include "kerrnit.h"

typedef struct {
    double step;  /* between nodes, relative to the default's; the error goes as its fourth power */
    double floor; /* as in spectra_request */

    /* Nodes are added while the cubics' estimated relative error is above this anywhere. */
    double interpolation_error;
} chorus_density;

typedef struct {
    double tolerance; /* of a block's model, relative to the rms; 0 refuses every block */
    double omitted;   /* as in section_rule */
    int sixteenths;   /* H / N: 11 gives edges good to 2e-4, and 8 to 1e-6 */
} synthesis_precision;

/* Errors relative to the norm of h. */
typedef struct {
    double block;  /* of each block's linear amplitudes and quadratic phases */
    double voice;  /* a voice with less than this in a block is left out of it */
    double tail;   /* and so is a bin with less than this */
    double filter; /* of taking the filter as a factor: at each break, and in all the blocks */
    double beats;  /* the part of <h|h> that one beat may miss */
} template_precision;

/* Of a likelihood near a reference. Its errors grow with the distance from that, not with the SNR.
 */
typedef struct {
    double voice; /* a segment leaves out a voice that would add less to the norm in all of them */
    double pair;  /* and so is a beat that changes less than this part of a segment's power */
} near_precision;

typedef struct {
    chorus_density density;
    synthesis_precision samples;

    /* Below LISA's band, its noise magnifies the small jumps between blocks a thousandfold. */
    synthesis_precision slow_samples;

    /* Of a likelihood's reference, whose errors along itself would bias the distance. */
    synthesis_precision reference_samples;

    template_precision products;
    template_precision snr; /* without data, errors enter only through the norm */
    near_precision near;
    double fisher_omitted; /* the part of the SNR^2 that a Fisher matrix leaves out */
} accuracy_row;

const accuracy_row *accuracy_of(kerrnit_accuracy accuracy);

/* The error of a likelihood grows with the SNR. This says whether that of an accuracy would pass
   0.1. `loose` is taken at its word. */
bool accuracy_is_too_coarse(kerrnit_accuracy accuracy, double snr);

/* Then this gives the precision that keeps it under 0.1, and raises the accuracy of the rest. */
template_precision accuracy_refine(kerrnit_accuracy *accuracy, double snr);

#endif
