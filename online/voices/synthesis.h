/* Sums a chorus at evenly spaced times, by one FFT for each block of samples: see chirp.h. The
   blocks depend only on the run and the spacing, so any range of samples, on any number of threads,
   has the same bits. */
#ifndef KERRNIT_ONLINE_VOICES_SYNTHESIS_H
#define KERRNIT_ONLINE_VOICES_SYNTHESIS_H

#include "online/voices/section.h"
#include "online/voices/sink.h"

/* What stands between the source and the samples, such as a detector. Its times are in M. Threads
   call it at once. */
typedef struct {
    const void *context;

    /* The source's time that is heard at t. It must grow smoothly with t. */
    double (*source_time)(const void *context, double t);

    /* Turns the U and V of `count` groups, at the source's `moment`, into those that are heard at
       t. They are taken as linear within a block, which is shortened where the strongest group's
       are not. */
    void (*respond)(const void *context, double t, const chorus_moment *moment, size_t count,
                    const voice_group *groups, voice_floats *amplitudes);

    voice_weight weight; /* for the choice of voices and blocks; it may be all zeros */
} listener;

/* The accuracy's precision for samples, or for slow ones if the run's Omega_phi stays under `slow`.
 */
synthesis_precision synthesis_precision_for(const chorus *voices, kerrnit_accuracy accuracy,
                                            double slow);

typedef struct {
    const chorus *voices;
    const listener *through; /* or NULL */
    double step;             /* sample i is at t = i step, in M */
    synthesis_precision precision;
    int threads; /* at least 1 */
} synthesis_plan;

/* One thread uses it at a time. What the plan points to must outlive it. */
typedef struct synthesis synthesis;

kerrnit_status synthesis_open(const synthesis_plan *plan, synthesis **opened, kerrnit_error *error);
void synthesis_close(synthesis *self);

/* The samples first ... first + count - 1, from the start of the sink. Those whose source time is
   outside the run are 0. */
kerrnit_status synthesis_write(synthesis *self, size_t first, size_t count, sample_sink sink,
                               stop_poll *stop, kerrnit_error *error);

/* The same at any times, voice by voice. */
kerrnit_status synthesis_at(synthesis *self, size_t count, const double *times, sample_sink sink,
                            stop_poll *stop, kerrnit_error *error);

#endif
