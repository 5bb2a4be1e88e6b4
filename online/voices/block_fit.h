/* The voices as a synthesis hears them, and whether a block's model follows them. */
#ifndef KERRNIT_ONLINE_VOICES_BLOCK_FIT_H
#define KERRNIT_ONLINE_VOICES_BLOCK_FIT_H

#include "online/voices/block.h"

/* What stands between the source and the samples, such as a detector. Its times are in M. Threads
   call it at once. */
typedef struct {
    const void *context;

    /* The source's time that is heard at t. It must grow smoothly with t. NULL gives t itself. */
    double (*source_time)(const void *context, double t);

    /* Turns the U and V of `count` groups, at the source's `moment`, into those that are heard at
       t. They are taken as linear within a block, which is shortened where the strongest group's
       are not. */
    void (*respond)(const void *context, double t, const chorus_moment *moment, size_t count,
                    const voice_group *groups, voice_floats *amplitudes);

    voice_weight weight; /* for the choice of voices and blocks; it may be all zeros */
} listener;

typedef struct {
    const chorus *voices;
    const listener *through; /* or NULL */
    double step;             /* sample i is at t = i step, in M */
    synthesis_precision precision;
    int threads; /* at least 1 */
} synthesis_plan;

/* A time, as it is heard. */
typedef struct {
    double t;
    chorus_moment source;
} block_moment;

static inline block_moment moment_at(const synthesis_plan *plan, double t) {
    const listener *through = plan->through;
    const bool is_delayed = through && through->source_time;
    return (block_moment){
        t, chorus_at(plan->voices, is_delayed ? through->source_time(through->context, t) : t)};
}

/* -1 before the run, 1 after it, and 0 within it, or past its end by rounding alone. */
static inline int side_of_run(const synthesis_plan *plan, const block_moment *at) {
    const double end = plan->voices->end, t = plan->step < 0 ? -at->source.t : at->source.t;
    return t < 0 ? -1 : t > fabs(end) * (1 + 1e-15);
}

/* Those of a section's first groups. */
void section_amplitudes(const synthesis_plan *plan, const section *voices, size_t groups,
                        const block_moment *at, voice_floats *amplitudes);

/* A block is judged at its ends, its middle and its quarters. */
enum { BLOCK_MOMENTS = 5 };

/* Whether one section's cubics can serve all of a block. None can across a break. */
bool is_within_section(const synthesis_plan *plan, const block_moment at[BLOCK_MOMENTS]);

/* Fills in the model's phases, and says whether it meets the tolerance. */
bool model_fits(const synthesis_plan *plan, const block_moment at[BLOCK_MOMENTS],
                block_model *model);

#endif
