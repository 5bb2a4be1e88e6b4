#include "online/voices/block_fit.h"

/* A block that chirps by more than this, in the rms of b, costs more than its two halves. */
static const double widest_chirp = 25;

HOT_KERNEL void section_amplitudes(const synthesis_plan *plan, const section *voices, size_t groups,
                                   const block_moment *at, voice_floats *amplitudes) {
    const float x = (float)(at->source.place - (double)voices->interval);
    for (size_t i = 0; i < groups; i++)
        amplitudes[i] = group_amplitudes(&voices->group[i], x);
    if (plan->through)
        plan->through->respond(plan->through->context, at->t, &at->source, groups, voices->group,
                               amplitudes);
}

bool is_within_section(const synthesis_plan *plan, const block_moment at[BLOCK_MOMENTS]) {
    const double interval = (double)chorus_interval(plan->voices, at[2].source.place);
    return side_of_run(plan, &at[0]) == 0 && side_of_run(plan, &at[BLOCK_MOMENTS - 1]) == 0 &&
           at[0].source.place > interval - 0.25 &&
           at[BLOCK_MOMENTS - 1].source.place < interval + 1.25;
}

static double worse(double a, double b) {
    return fabs(a) > fabs(b) ? a : b;
}

/* The error of each phase's quadratic, at the worse quarter point. */
static triple phase_errors(const block_moment at[BLOCK_MOMENTS]) {
    triple miss[2];
    for (int late = 0; late < 2; late++) {
        const triple middle = at[2].source.Phi;
        const triple near = triple_minus(at[late ? 4 : 0].source.Phi, middle),
                     far = triple_minus(at[late ? 0 : 4].source.Phi, middle),
                     quarter = triple_minus(at[late ? 3 : 1].source.Phi, middle);
        miss[late] = triple_plus(triple_plus(quarter, -3.0 / 8, near), 1.0 / 8, far);
    }
    return (triple){worse(miss[0].phi, miss[1].phi), worse(miss[0].z, miss[1].z),
                    worse(miss[0].r, miss[1].r)};
}

/* The square of how far the strongest group's amplitudes, as heard, are from a line. */
HOT_KERNEL static double heard_bend(const synthesis_plan *plan, const section *voices,
                                    const block_moment at[BLOCK_MOMENTS]) {
    voice_floats heard[BLOCK_MOMENTS];
    float power = 0, worst = 0;
    for (int i = 0; i < BLOCK_MOMENTS; i++) {
        section_amplitudes(plan, voices, 1, &at[i], &heard[i]);
        power = fmaxf(power, floats_sum(group_power(heard[i])));
    }
    const voice_floats change = voices_plus(heard[BLOCK_MOMENTS - 1], -1, heard[0]);
    for (int i = 1; i < BLOCK_MOMENTS - 1; i++) {
        const voice_floats line = voices_plus(heard[0], (float)i / (BLOCK_MOMENTS - 1), change);
        worst = fmaxf(worst, floats_sum(group_power(voices_plus(heard[i], -1, line))));
    }
    return power > 0 ? worst / power : 0;
}

bool model_fits(const synthesis_plan *plan, const block_moment at[BLOCK_MOMENTS],
                block_model *model) {
    const section *voices = model->voices;
    const double widening = 16.0 / plan->precision.sixteenths;
    model->phases = block_phases_of(at[0].source.Phi, at[2].source.Phi, at[4].source.Phi, widening);
    if (voices->voices == 0)
        return true;
    /* A line misses a voice's cubic because that is curved in place, and place in time. */
    const double first = at[0].source.place, last = at[4].source.place;
    const double sag = (last - first) * (last - first) / 4,
                 skew = at[2].source.place - (first + last) / 2;
    const double square = (section_square(voices, phase_errors(at)) +
                           voices->curvature * sag * sag + voices->steepness * skew * skew) /
                          voices->total;
    const triple_floats b = model->phases.b;
    const double allowed = model->tolerance * model->tolerance;
    return square < allowed &&
           section_square(voices, (triple){b.phi, b.z, b.r}) <
               voices->total * widest_chirp * widest_chirp &&
           (!plan->through || square + heard_bend(plan, voices, at) < allowed);
}
