#include "online/products/band.h"

#include <stdio.h>

#define LOSS_TO_WARN 0.01

/* An orbit that is faster than this many times f_min has no loud voice under the band. */
#define FAST_ORBIT 5.0

void heard_warn_of_f_min(const heard_source *run, kerrnit_source_outcome *outcome) {
    const kerrnit_lisa *lisa = run->ear.lisa;
    const chorus *voices = &run->source.voices;
    const double hertz = 1 / (2 * M_PI * run->source.time_unit), foot = lisa->filter.foot;
    if (!outcome || hertz * fabs(voices->node->omega.phi) > FAST_ORBIT * foot)
        return;
    double kept = 0, lost = 0;
    for (size_t node = 0; node < voices->nodes; node++) {
        const voice_spectrum *spectrum = &voices->spectrum[node];
        const chorus_moment *now = &voices->node[node];
        const double span = chorus_node_weight(voices, node);
        for (harmonic_cursor at = cursor_over(&spectrum->harmonics); next_harmonic(&at);) {
            const double f = fabs(hertz * harmonic_dot(at.index, now->omega));
            const double power = span * voice_power(spectrum->voices[at.number]);
            kept += power * whitening_audibility(&lisa->filter, f);
            if (f > foot / 100 && f < 2 * foot) {
                const noise_parts noise = noise_at(&lisa->noise, f);
                const double band = smooth_rise(f - foot, foot);
                lost += power * (1 - band * band) * 2 * noise.q_squared * mean_response(f) /
                        lisa_noise_of_A(lisa, f, noise) / lisa->filter.unit / lisa->filter.unit;
            }
        }
    }
    const double loss = 1 - sqrt(kept / (kept + lost));
    if (!(loss > LOSS_TO_WARN))
        return;
    char message[200];
    (void)snprintf(message, sizeof message,
                   "f_min = %g Hz costs about %.0f%% of this source's SNR. A lower one would count "
                   "that, but LISA's noise under 1e-4 Hz is an extrapolation",
                   foot, 100 * loss);
    outcome_warn(outcome, message);
}
