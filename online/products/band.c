#include "online/products/band.h"

#include <stdio.h>

#define LOSS_TO_WARN 0.01

/* An orbit that is faster than this many times f_min has no loud voice under the band. */
#define FAST_ORBIT 5.0

/* As whitening_audibility, of what the band's foot takes away. */
static double lost_audibility(const void *context, double omega) {
    const heard_source *run = context;
    const kerrnit_lisa *lisa = run->ear.lisa;
    const double f = fabs(omega) / (2 * M_PI * run->source.time_unit), foot = lisa->filter.foot;
    if (f < foot / 100 || f > 2 * foot)
        return 0;
    const noise_parts noise = noise_at(&lisa->noise, f);
    const double band = smooth_rise(f - foot, foot), unit = lisa->filter.unit;
    return (1 - band * band) * 2 * noise.q_squared * mean_response(f) /
           (lisa_noise_of_A(lisa, f, noise) * unit * unit);
}

/* Of the SNR^2. */
static double part_below(const heard_source *run) {
    const chorus *voices = &run->source.voices;
    const audible_band band = {&run->ear.lisa->filter, 1 / (2 * M_PI * run->source.time_unit)};
    if (band.hertz * fabs(voices->node->omega.phi) > FAST_ORBIT * band.filter->foot)
        return 0;
    double kept = 0, lost = 0;
    for (size_t node = 0; node < voices->nodes; node++) {
        const double span = chorus_node_weight(voices, node);
        kept += span * node_power(voices, node, audible_weight(&band));
        lost += span * node_power(voices, node, (voice_weight){lost_audibility, run});
    }
    return lost / (kept + lost);
}

static void warn_of_loss(const char *edge, double f, double part, kerrnit_source_outcome *outcome) {
    const double loss = 1 - sqrt(1 - part);
    char message[200];
    (void)snprintf(message, sizeof message,
                   "%s = %g Hz costs about %.0f%% of this source's SNR: LISA's noise is known only "
                   "from 1e-4 to 1 Hz",
                   edge, f, 100 * loss);
    outcome_warn(outcome, loss > LOSS_TO_WARN ? message : NULL);
}

void heard_warn_of_band(const heard_source *run, kerrnit_source_outcome *outcome) {
    const whitening *filter = &run->ear.lisa->filter;
    if (!outcome)
        return;
    warn_of_loss("f_min", filter->foot, part_below(run), outcome);
    if (filter->top == kerrnit_lisa_defaults().f_max)
        warn_of_loss("f_max", filter->top, heard_part_above(run, filter->top / sqrt(TOP_RATIO)),
                     outcome);
}
